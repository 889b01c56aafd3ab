//! Things as history keeps them: JSON in which a party is only its number, since parties have their own history.

use std::sync::Arc;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sha2::{Digest, Sha256};

use super::Session;
use crate::error::{Error, Result};
use crate::model::{Agreement, Party, Work};
use crate::store::{Entity, Id};

pub fn digest(bytes: impl AsRef<[u8]>) -> i64 {
    Sha256::digest(bytes).first_chunk().map_or(0, |first| i64::from_be_bytes(*first))
}

pub fn json(document: &impl Serialize) -> String {
    serde_json::to_string(document).unwrap_or_default()
}

pub fn parse<T: DeserializeOwned>(snapshot: &str) -> Result<T> {
    serde_json::from_str(snapshot).map_err(|error| {
        Error::failed(format_args!("the ledger's history cannot be read: {error}")).with_hint("run `verify`")
    })
}

fn stub(party: &mut Arc<Party>) {
    if party.number.is_some() {
        *party = Arc::new(Party { kind: party.kind, number: party.number, ..Party::default() });
    }
}

pub fn of_work(work: &Work) -> String {
    let mut work = work.clone();
    work.parties_mut().for_each(stub);
    json(&work)
}

pub fn of_agreement(agreement: &Agreement) -> String {
    let mut agreement = agreement.clone();
    [&mut agreement.assignor, &mut agreement.acquirer].into_iter().for_each(stub);
    json(&agreement)
}

impl Session<'_> {
    /// Puts the parties, as they are today, in place of their numbers.
    fn unstub<'p>(&mut self, parties: impl Iterator<Item = &'p mut Arc<Party>>) -> Result<()> {
        let mut parties: Vec<_> = parties.collect();
        let missing = parties.iter().filter_map(|party| party.key()).filter(|key| self.directory.find(*key).is_none());
        let ids = self.db.parties_numbered(&missing.map(|(_, number)| number).collect::<Vec<_>>())?;
        self.db.load_parties(ids, &mut self.directory)?;
        for party in &mut parties {
            if let Some(stored) = party.key().and_then(|key| self.directory.find(key)) {
                **party = stored.party.clone();
            }
        }
        Ok(())
    }

    pub fn work_from(&mut self, snapshot: &str) -> Result<Work> {
        let mut work: Work = parse(snapshot)?;
        self.unstub(work.parties_mut()).map(|()| work)
    }

    pub fn agreement_from(&mut self, snapshot: &str) -> Result<Agreement> {
        let mut agreement: Agreement = parse(snapshot)?;
        self.unstub([&mut agreement.assignor, &mut agreement.acquirer].into_iter()).map(|()| agreement)
    }

    /// The present snapshots of those of these things that exist.
    pub fn snapshots(&mut self, entity: Entity, ids: &[Id]) -> Result<std::collections::HashMap<Id, String>> {
        let mut snapshots = std::collections::HashMap::new();
        match entity {
            Entity::Work => self.for_works("Reading works", ids, |_, works| {
                snapshots.extend(works.iter().map(|stored| (stored.id, of_work(&stored.work))));
                Ok(())
            })?,
            Entity::Party => {
                self.db.load_parties(ids.iter().copied(), &mut self.directory)?;
                snapshots.extend(ids.iter().filter_map(|id| Some((*id, json(&self.directory.get(*id)?.party)))));
            }
            Entity::Agreement => {
                let agreements = self.db.agreements(&mut self.directory)?;
                snapshots.extend(ids.iter().filter_map(|id| Some((*id, of_agreement(agreements.get(id)?)))));
            }
            Entity::Recipient => {
                snapshots.extend(ids.iter().filter_map(|id| Some((*id, json(self.recipient_by_id(Some(*id))?)))))
            }
            Entity::Release => {
                snapshots.extend(self.db.load_releases(ids)?.iter().map(|(id, release)| (*id, json(release))))
            }
        }
        Ok(snapshots)
    }
}
