//! Adding, changing and ending agreements. The works that they concern follow.

use std::collections::{BTreeMap, HashMap};

use chrono::NaiveDate;

use super::matcher::Source;
use super::{Ledger, LogEntry, Outcome, Session, snapshot};
use crate::error::{Error, Result};
use crate::model::derive::check_agreement;
use crate::model::{Agreement, Finding};
use crate::store::{Entity, Id};

pub struct AgreementView {
    pub agreement: Agreement,
    pub log: Vec<LogEntry>,
    pub version: i64,
}

impl Session<'_> {
    fn find_agreement(&mut self, number: &str) -> Result<(Id, Agreement)> {
        let found = self
            .db
            .agreements(&mut self.directory)?
            .into_iter()
            .find(|(_, agreement)| agreement.number.eq_ignore_ascii_case(number.trim()));
        found.ok_or_else(|| {
            Error::not_found(format_args!("there is no agreement '{number}'")).with_hint("see `agreement list`")
        })
    }

    /// Adds or replaces agreements, each with its row if it is from a sheet. They are checked as they will stand
    /// together, so their order does not matter. Gives how many changed, and why others were refused.
    pub fn save_agreements(&mut self, agreements: Vec<(Option<u64>, Agreement)>) -> Result<(usize, Vec<Finding>)> {
        if agreements.is_empty() {
            return Ok((0, Vec::new()));
        }
        self.flush_parties()?;
        let stored = self.db.agreements(&mut self.directory)?;
        let mut ids: HashMap<String, Id> =
            stored.iter().map(|(id, agreement)| (agreement.number.to_uppercase(), *id)).collect();
        let works = self.db.works_numbered(agreements.iter().flat_map(|(_, agreement)| agreement.works.clone()))?;
        let (mut next_id, mut new, mut refused) = (self.db.unused_id(Entity::Agreement)?, BTreeMap::new(), Vec::new());
        for (line, mut agreement) in agreements {
            if agreement.number.is_empty() {
                // A sheet without numbers names the same deal by its type, its parties and its start.
                let identity = |it: &Agreement| {
                    (it.kind, it.assignor.key(), it.acquirer.key(), it.start, it.territories.clone(), it.works.clone())
                };
                let known = stored.values().find(|known| line.is_some() && identity(known) == identity(&agreement));
                agreement.number = known.map_or_else(
                    || {
                        (next_id..)
                            .map(|serial| format!("LA{serial:07}"))
                            .find(|number| !ids.contains_key(number))
                            .unwrap_or_default()
                    },
                    |known| known.number.clone(),
                );
            }
            let id = *ids.entry(agreement.number.to_uppercase()).or_insert_with(|| (next_id += 1, next_id - 1).1);
            let fault = match agreement.works.iter().find(|number| !works.contains_key(&number.key())) {
                _ if new.contains_key(&id) => {
                    Finding::error(format_args!("agreement {} is given twice", agreement.number))
                        .with_remedy("give each row its own number")
                }
                Some(unknown) => Finding::error(format_args!(
                    "agreement {} names work {unknown}, which is not in the ledger",
                    agreement.number
                ))
                .with_remedy("import the work first"),
                None => {
                    new.insert(id, (line, agreement));
                    continue;
                }
            };
            refused.push(Finding { line, ..fault });
        }
        new.retain(|id, (_, agreement)| {
            stored.get(id).is_none_or(|old| snapshot::of_agreement(old) != snapshot::of_agreement(agreement))
        });
        // Taking a faulty one out brings its old version back, which the rest must then agree with.
        loop {
            let standing = |except: Id| {
                stored
                    .iter()
                    .filter(|(id, _)| !new.contains_key(id))
                    .chain(new.iter().map(|(id, (_, it))| (id, it)))
                    .filter(|(id, _)| **id != except)
                    .map(|(_, it)| it)
                    .collect::<Vec<_>>()
            };
            let faults: Vec<_> = new
                .iter()
                .filter_map(|(id, (line, it))| {
                    Some((*id, Finding { line: *line, ..check_agreement(it, &standing(*id), self.atlas()).err()? }))
                })
                .collect();
            if faults.is_empty() {
                break;
            }
            for (id, fault) in faults {
                new.remove(&id);
                refused.push(fault);
            }
        }
        let mut changes = Vec::new();
        for (id, (_, agreement)) in &mut new {
            let named: Vec<Id> =
                agreement.works.iter().filter_map(|number| works.get(&number.key()).copied()).collect();
            agreement.works = self.db.numbers_of(&named)?;
            self.db.save_agreement(*id, Some((agreement, &named)), &self.directory)?;
            changes.push(self.change_to(
                Entity::Agreement,
                *id,
                stored.get(id).map(snapshot::of_agreement),
                Some(&snapshot::of_agreement(agreement)),
            ));
        }
        self.db.insert_changes(changes)?;
        self.derive_under(
            &new.iter()
                .flat_map(|(id, (_, agreement))| stored.get(id).into_iter().chain([agreement]))
                .collect::<Vec<_>>(),
        )?;
        Ok((new.len(), refused))
    }

    pub fn delete_agreement(&mut self, id: Id) -> Result<()> {
        let Some(agreement) = self.db.agreements(&mut self.directory)?.remove(&id) else { return Ok(()) };
        self.db.save_agreement(id, None, &self.directory)?;
        self.db.insert_changes(vec![self.change_to(
            Entity::Agreement,
            id,
            Some(snapshot::of_agreement(&agreement)),
            None,
        )])?;
        self.derive_under(&[&agreement])
    }
}

impl Ledger {
    /// All agreements, in the order of their numbers.
    pub(crate) fn agreements(&self) -> Result<Vec<Agreement>> {
        let mut agreements: Vec<_> =
            self.read(|session| session.db.agreements(&mut session.directory))?.into_values().collect();
        agreements.sort_by(|a, b| a.number.cmp(&b.number));
        Ok(agreements)
    }

    pub(crate) fn agreement(&self, number: &str) -> Result<AgreementView> {
        self.read(|session| {
            let (id, agreement) = session.find_agreement(number)?;
            Ok(AgreementView {
                log: session.log_of(&[(Entity::Agreement, id)])?,
                version: snapshot::digest(snapshot::of_agreement(&agreement)),
                agreement,
            })
        })
    }

    /// Adds an agreement, or with a number edits one.
    pub(crate) fn edit_agreement(
        &self,
        number: Option<&str>,
        version: Option<i64>,
        dry_run: bool,
        edit: impl FnOnce(&mut Agreement) -> Result<()>,
    ) -> Result<Outcome> {
        self.edit(if number.is_some() { "agreement edit" } else { "agreement add" }, dry_run, |session| {
            let old = number.map(|number| session.find_agreement(number)).transpose()?.map(|(_, agreement)| agreement);
            let mut agreement = old.clone().unwrap_or_else(|| Agreement {
                territories: crate::model::TerritoryList::world(),
                ..Agreement::default()
            });
            if version.is_some_and(|version| version != snapshot::digest(snapshot::of_agreement(&agreement))) {
                return Err(super::works::stale("agreement"));
            }
            edit(&mut agreement)?;
            match &old {
                Some(old) if old.number != agreement.number => {
                    return Err(Error::refused("an agreement's number never changes, since registrations cite it"));
                }
                None if session.find_agreement(&agreement.number).is_ok() => {
                    return Err(Error::refused(format_args!("there is an agreement {} already", agreement.number))
                        .with_hint("use `agreement edit`, or another number"));
                }
                _ => {}
            }
            let kinds = [agreement.kind.assignor(), crate::model::PartyKind::Publisher];
            for (party, kind) in [&mut agreement.assignor, &mut agreement.acquirer].into_iter().zip(kinds) {
                if party.number.is_none() {
                    std::sync::Arc::make_mut(party).kind = kind;
                    session.by_number_if_any(party)?;
                    if party.number.is_none() && party.ipi.is_none() && !party.name.is_empty() {
                        match session.find_party(&party.full_name(), Some(kind)) {
                            Ok(known) if party.societies == Default::default() => *party = known.party,
                            Err(error) if error.kind() == crate::ErrorKind::NotFound => {
                                session.warn(format_args!(
                                    "the ledger had no {kind} {}, so one was added",
                                    party.full_name()
                                ));
                            }
                            Err(several) => return Err(several),
                            Ok(_) => {}
                        }
                    }
                }
                if party.number.is_none() && party.ipi.is_none() && party.name.is_empty() {
                    return Err(Error::refused("an agreement needs an assignor and an acquirer"));
                }
                session.prefetch(std::iter::once(&*party))?;
                *party = session.resolve(party, Source::Person, true, &[])??;
            }
            let summary = format!(
                "{} agreement {} ({} to {})",
                if old.is_some() { "changed" } else { "added" },
                agreement.number,
                agreement.assignor.full_name(),
                agreement.acquirer.full_name()
            );
            let (saved, mut refused) = session.save_agreements(vec![(None, agreement)])?;
            if saved > 0 {
                session.did(summary.replace("  ", " "));
            }
            refused.pop().map_or(Ok(()), |fault| Err(fault.into()))
        })
    }

    /// Ends an agreement's term. A dry run shows what will be due once its last day has passed.
    pub(crate) fn end_agreement(
        &self,
        number: &str,
        end: Option<NaiveDate>,
        collection_end: Option<NaiveDate>,
        dry_run: bool,
    ) -> Result<Outcome> {
        self.edit("agreement end", dry_run, |session| {
            let (old, end) = (session.find_agreement(number)?.1, end.unwrap_or(session.today));
            let (last_day, summary) =
                (collection_end.unwrap_or(end), format!("ended agreement {} on {end}", old.number));
            let (saved, mut refused) =
                session.save_agreements(vec![(None, Agreement { end: Some(end), collection_end, ..old })])?;
            if let Some(after) = last_day.succ_opt().filter(|after| dry_run && *after > session.today) {
                session.turn_calendar(after)?;
            }
            if saved > 0 {
                session.did(summary);
            }
            refused.pop().map_or(Ok(()), |fault| Err(fault.into()))
        })
    }

    /// Deletes an agreement that was entered by mistake. One that was real is ended instead.
    pub(crate) fn remove_agreement(&self, number: &str, dry_run: bool) -> Result<Outcome> {
        self.edit("agreement remove", dry_run, |session| {
            let (id, agreement) = session.find_agreement(number)?;
            session.did(format!("removed agreement {}", agreement.number));
            session.delete_agreement(id)
        })
    }
}
