//! Lets agreements produce the chains of works whose chains came from a CWR file.

use super::{Ledger, Outcome};
use crate::error::{Error, Result};
use crate::model::facts::{Difference, Facts};
use crate::model::text::count;
use crate::model::{Party, PartyKind, Work};
use std::collections::BTreeMap;
use std::sync::Arc;

impl Ledger {
    /// Lets agreements produce the chains of works whose chains came from a file. With no names, it is all such works.
    /// Gives the differences that this makes to the first of them.
    pub(crate) fn hand_over(
        &self,
        names: &[String],
        dry_run: bool,
    ) -> Result<(BTreeMap<String, Vec<Difference>>, Outcome)> {
        self.change("hand-over", dry_run, |session| {
            let mut ids = names.iter().map(|name| Ok(session.find_work(name)?.id)).collect::<Result<Vec<_>>>()?;
            if names.is_empty() {
                ids = session.db.works_touched_after(-1)?;
            }
            ids.sort_unstable();
            ids.dedup();
            let (mut previews, mut handed) = (BTreeMap::new(), 0);
            session.for_works("Handing over", &ids, |session, works| {
                let (deals, mut savings) = (session.deals()?, Vec::new());
                for stored in works.into_iter().filter(|stored| stored.work.fixed_chains && !stored.work.removed) {
                    let (work, atlas) = (entered_form(&stored.work), deals.atlas);
                    let claim = deals.claim(&work).map_err(|fault| Error::from(fault.of_work(work.number_text())))?;
                    if previews.len() < 50 {
                        let [before, after] = [&stored.work, &claim].map(|work| {
                            Facts::of_work(&Work { fixed_chains: true, ..work.clone() }, atlas, atlas.world())
                        });
                        previews.insert(work.number_text().to_owned(), before.differences(&after));
                    }
                    savings.push(session.by_person(Some(stored), work));
                }
                handed += savings.len();
                session.save_works(savings).map(drop)
            })?;
            if handed > 0 {
                session.did(format!("handed {} over to agreements", count(handed, "work")));
            }
            Ok(previews)
        })
    }
}

/// The work as a person would have entered it: each writer with a share and an original publisher.
fn entered_form(fixed: &Work) -> Work {
    let mut work = Work { fixed_chains: false, ..fixed.clone() };
    for writer in &mut work.writers {
        let head = writer
            .published_by
            .first()
            .and_then(|by| fixed.chains.get((by.chain as usize).wrapping_sub(1))?.links.first());
        // A 2.1 file does not say who publishes the writers that we do not control, only that somebody does.
        let is_published = writer.holding.ownership.is_some_and(|owned| owned.mr < owned.pr);
        let nobody = (!writer.controlled && is_published).then(|| Arc::new(Party::unknown(PartyKind::Publisher)));
        writer.publisher = head.map(|link| link.publisher.clone()).filter(|publisher| !publisher.ours).or(nobody);
    }
    work.clear_chains();
    work
}
