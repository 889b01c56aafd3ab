//! Checks the tables against their history, the stored files against their hashes, and the states against the answers.

use serde::Serialize;

use super::{Ledger, Session, snapshot};
use crate::error::Result;
use crate::store::{Entity, Id};

#[derive(Debug, Default, Serialize)]
pub struct Verified {
    /// How many things of each kind were checked.
    pub checked: std::collections::BTreeMap<String, u64>,
    /// The first hundred.
    pub problems: Vec<String>,
}

impl Verified {
    fn problem(&mut self, problem: String) {
        if self.problems.len() < 100 {
            self.problems.push(problem);
        }
    }
}

impl Ledger {
    pub(crate) fn verify(&self) -> Result<Verified> {
        self.read(|session| {
            let mut verified = Verified { problems: session.db.damage()?, ..Verified::default() };
            for &entity in Entity::ALL {
                let mut after = 0;
                loop {
                    let ids = session.db.entity_ids(entity, after)?;
                    let Some(last) = ids.last() else { break };
                    after = *last;
                    session.trim()?;
                    session
                        .verify_entities(entity, &ids, &mut verified)
                        .unwrap_or_else(|error| verified.problem(format!("{entity} {} to {after}: {error}", ids[0])));
                }
            }
            for file in session.db.latest_files(u32::MAX, 0)? {
                *verified.checked.entry("file".to_owned()).or_default() += 1;
                if let Err(error) = session.db.copy_content(&file, &mut std::io::sink()) {
                    verified.problem(format!("file {}: {error}", file.name));
                }
            }
            if session.db.tallies()? != session.db.count_registrations()? {
                verified.problem("the totals by state do not match the registrations".to_owned());
            }
            Ok(verified)
        })
    }
}

impl Session<'_> {
    fn verify_entities(&mut self, entity: Entity, ids: &[Id], verified: &mut Verified) -> Result<()> {
        let (snapshots, changes) = (self.snapshots(entity, ids)?, self.db.last_changes(entity, ids, Id::MAX)?);
        *verified.checked.entry(entity.to_string()).or_default() += snapshots.len() as u64;
        for id in ids {
            let recorded = changes.iter().find(|change| change.entity_id == *id).and_then(|change| change.digest);
            if recorded != snapshots.get(id).map(snapshot::digest) {
                let number = snapshots.get(id).and_then(|snapshot| {
                    crate::iswc::text(&serde_json::from_str(snapshot).ok()?, &["number", "code", "barcode"])
                });
                verified.problem(format!(
                    "{entity} {} is not what its history says: it was changed outside this program",
                    number.unwrap_or(format!("with key {id}"))
                ));
            }
        }
        if entity == Entity::Work {
            let (mut expected, stored) = (self.fold(ids)?.0, self.db.registrations_of(ids)?);
            expected
                .sort_by(|a, b| (a.work_id, a.recipient_id, &a.society).cmp(&(b.work_id, b.recipient_id, &b.society)));
            *verified.checked.entry("registration".to_owned()).or_default() += stored.len() as u64;
            if let Some(odd) = expected
                .iter()
                .find(|it| !stored.contains(it))
                .or_else(|| stored.iter().find(|it| !expected.contains(it)))
            {
                let number =
                    self.db.numbers_of(&[odd.work_id])?.pop().map(|number| number.to_string()).unwrap_or_default();
                verified.problem(format!(
                    "the state of work {number} with {} does not follow from what was sent and answered",
                    odd.society
                ));
            }
        }
        Ok(())
    }
}
