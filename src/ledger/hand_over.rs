//! Lets agreements produce the chains of works whose chains came from a CWR file.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::{Ledger, Outcome};
use crate::error::Result;
use crate::model::facts::{Difference, Facts};
use crate::model::text::count;
use crate::model::{Atlas, Chain, Countries, Finding, Fraction, Party, PartyKey, PartyKind, Right, Work};

/// How many works have their differences spelt out.
const PREVIEWS: usize = 50;

impl Ledger {
    /// Hands over the works that are named or, with no names, all for which agreements give the same claim.
    /// Gives the differences that this makes to the first of them.
    pub(crate) fn hand_over(
        &self,
        names: &[String],
        dry_run: bool,
    ) -> Result<(BTreeMap<String, Vec<Difference>>, Outcome)> {
        let accept_changes = !names.is_empty();
        self.change("hand-over", dry_run, |session| {
            let mut ids = names.iter().map(|name| Ok(session.find_work(name)?.id)).collect::<Result<Vec<_>>>()?;
            if names.is_empty() {
                ids = session.db.works_touched_after(-1)?;
            }
            ids.sort_unstable();
            ids.dedup();
            let (mut previews, mut handed, mut changed) = (BTreeMap::new(), 0, 0);
            session.for_works("Handing over", &ids, |session, works| {
                let (deals, mut savings) = (session.deals()?, Vec::new());
                for stored in works.into_iter().filter(|stored| stored.work.fixed_chains && !stored.work.removed) {
                    let (work, atlas) = (entered_form(&stored.work), deals.atlas);
                    let claim = match deals.claim(&work) {
                        Ok(claim) => claim,
                        Err(fault) => {
                            session.findings.push(fault.of_work(work.number_text()));
                            continue;
                        }
                    };
                    if let Some(publisher) = first_to_collect_otherwise(&stored.work, &claim, atlas) {
                        let message =
                            format!("the agreements on file give {publisher} another claim than the file did");
                        let finding = match accept_changes {
                            true => {
                                Finding::warning(message).with_remedy("if that is wrong, `undo` and enter the deal")
                            }
                            false => Finding::error(format_args!("not handed over: {message}"))
                                .with_remedy("enter the deal that is missing, or name the work to accept the change"),
                        };
                        session.findings.push(finding.of_work(work.number_text()));
                        if !accept_changes {
                            continue;
                        }
                        changed += 1;
                    }
                    if previews.len() < PREVIEWS {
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
                session
                    .did(format!("handed {} over to agreements, {changed} with another claim", count(handed, "work")));
            }
            if handed > PREVIEWS {
                session.warn(format_args!("differences are shown for the first {PREVIEWS} of {handed} works"));
            }
            Ok(previews)
        })
    }
}

/// A publisher for which one version of a work claims something else than the other, in any country.
fn first_to_collect_otherwise(before: &Work, after: &Work, atlas: &Atlas) -> Option<String> {
    let [old, new] = [before, after].map(|work| {
        let links = work.links().filter(|link| link.controlled);
        let rows = links.flat_map(|link| link.holding.collection(atlas).into_iter().map(|row| (&link.publisher, row)));
        rows.filter(|(_, (_, row))| !row.unclaimed).collect::<Vec<_>>()
    });
    let areas = atlas.world().split_by(old.iter().chain(&new).map(|(_, (countries, _))| *countries));
    let differs = |publisher: Option<PartyKey>, area: Countries, right: Right| {
        let [old, new] = [&old, &new].map(|rows| {
            let here = rows.iter().filter(|(party, (countries, _))| party.key() == publisher && countries.meets(area));
            here.map(|(_, (_, row))| row.shares[right].hundredths()).sum::<u32>()
        });
        old.abs_diff(new) > ROUNDING
    };
    let mut publishers = old.iter().chain(&new).map(|(publisher, _)| publisher);
    publishers
        .find(|it| areas.iter().any(|area| Right::ALL.iter().any(|right| differs(it.key(), *area, *right))))
        .map(|publisher| publisher.full_name())
}

/// How many hundredths of a percent two ways of rounding one split may differ by.
const ROUNDING: u32 = 2;

/// The work as a person would have entered it: each writer with a share and an original publisher.
pub(super) fn entered_form(fixed: &Work) -> Work {
    let mut work = Work { fixed_chains: false, ..fixed.clone() };
    let head = |chain: &Chain| chain.links.first().map(|link| link.publisher.clone());
    // A 2.1 file does not say who publishes the writers that we do not control. One other publisher leaves no doubt.
    let others: Vec<_> = fixed.chains.iter().filter(|chain| chain.links.iter().all(|link| !link.controlled)).collect();
    let other = match others[..] {
        [only] => head(only),
        _ => Some(Arc::new(Party::unknown(PartyKind::Publisher))),
    };
    for writer in &mut work.writers {
        let cited = writer.published_by.first().and_then(|by| fixed.chains.get((by.chain as usize).wrapping_sub(1)));
        let is_published = writer.holding.ownership.is_some_and(|owned| owned.mr < owned.pr);
        let unlinked = other.clone().filter(|_| !writer.controlled && is_published);
        writer.publisher = cited.and_then(head).filter(|publisher| !publisher.ours).or(unlinked);
    }
    let simple: Option<Vec<_>> = work.writers.iter().map(|writer| simple_fraction(writer.share?)).collect();
    if let Some(simple) = simple.filter(|shares| Fraction::sum(shares.iter().copied()) == Ok(Fraction::ONE)) {
        work.writers.iter_mut().zip(simple).for_each(|(writer, share)| writer.share = Some(share));
    }
    work.clear_chains();
    work
}

/// The third, sixth or the like that a file's share was rounded from.
fn simple_fraction(share: Fraction) -> Option<Fraction> {
    let candidates = (1..=12).flat_map(|parts| (0..=parts).filter_map(move |taken| Fraction::new(taken, parts).ok()));
    candidates.into_iter().find(|simple| simple.hundredths().abs_diff(share.hundredths()) <= ROUNDING)
}
