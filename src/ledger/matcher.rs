//! Finds the ledger's party for one that a file or a person names: by number, then IPI, then name.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::ops::RangeInclusive;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::{Session, snapshot};
use crate::error::{Error, Result};
use crate::model::{Finding, IpiNameNumber, Party, PartyKind, PartyNumber, Right, WorkNumber};
use crate::store::{Entity, Id, StoredParty};

/// Who names the party, which decides how far it is believed.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// A person or a spreadsheet: it updates the party, and any doubt is an error.
    Person,
    /// One of our own files, made at this time: it updates what is older, and is never refused.
    OwnFile(NaiveDateTime),
    /// A partner's file, whose numbers are not ours: it changes no party.
    Partner,
}

/// Hands out numbers of the form `LW0000001`.
#[derive(Default)]
struct Series {
    highest: Option<u32>,
    given: Option<RangeInclusive<u32>>,
}

#[derive(Default)]
pub struct Matcher {
    by_ipi: HashMap<IpiNameNumber, Vec<Id>>,
    by_name: HashMap<String, Vec<Id>>,
    free_numbers: HashSet<PartyNumber>,
    /// The parties that await saving, each with its snapshot from before.
    unsaved: BTreeMap<Id, Option<String>>,
    /// The parties that the present file has described, so that it cannot contradict itself unnoticed.
    pub described: HashSet<Id>,
    /// How the present file gives each party, if it is one of our own.
    pub filings: HashMap<Id, String>,
    /// The parties that have changed, and whether that can change chains.
    changed: BTreeMap<Id, bool>,
    next_id: Option<Id>,
    series: [Series; 2],
}

impl Matcher {
    pub fn forget(&mut self) {
        (self.by_ipi, self.by_name, self.free_numbers, self.unsaved, self.next_id) = Default::default();
    }
}

fn serial(number: &str, prefix: &str) -> Option<u32> {
    number.get(2..).filter(|digits| digits.len() == 7 && number[..2].eq_ignore_ascii_case(prefix))?.parse().ok()
}

impl Session<'_> {
    fn series(&mut self, of_works: bool) -> Result<&mut Series> {
        if self.matcher.series[usize::from(of_works)].highest.is_none() {
            self.matcher.series[usize::from(of_works)].highest = Some(self.db.highest_given_number(of_works)?);
        }
        Ok(&mut self.matcher.series[usize::from(of_works)])
    }

    fn next_number(&mut self, of_works: bool) -> Result<String> {
        let series = self.series(of_works)?;
        let next = series.highest.unwrap_or(0) + 1;
        (series.highest, series.given) =
            (Some(next), Some(series.given.as_ref().map_or(next, |given| *given.start())..=next));
        Ok(format!("{}{next:07}", if of_works { "LW" } else { "LP" }))
    }

    pub fn next_work_number(&mut self) -> Result<WorkNumber> {
        Ok(self.next_number(true)?.parse()?)
    }

    /// Keeps a number that a file brings from being handed out as well.
    pub fn reserve_number(&mut self, number: &str, of_works: bool) -> Result<()> {
        let Some(serial) = serial(number, if of_works { "LW" } else { "LP" }) else { return Ok(()) };
        let series = self.series(of_works)?;
        if series.highest < Some(serial) {
            // Numbers that are handed out from here on start a new range.
            (series.highest, series.given) = (Some(serial), None);
        } else if series.given.as_ref().is_some_and(|given| given.contains(&serial)) {
            return Err(Error::refused(format_args!(
                "the number {number} was just given to an earlier row that had none"
            ))
            .with_hint("move the rows without a number to the end"));
        }
        Ok(())
    }

    /// Loads every party that these mentions might mean. It must come before `resolve`.
    pub fn prefetch<'p>(&mut self, parties: impl Iterator<Item = &'p Arc<Party>>) -> Result<()> {
        self.flush_parties()?;
        let (mut numbers, mut ipis, mut names) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for party in parties {
            if party
                .key()
                .and_then(|key| self.directory.find(key))
                .is_some_and(|known| (&known.party.name, known.party.ipi) == (&party.name, party.ipi))
            {
                continue;
            }
            numbers.extend(party.number.filter(|number| !self.matcher.free_numbers.contains(number)));
            ipis.extend(party.ipi.filter(|ipi| !self.matcher.by_ipi.contains_key(ipi)));
            names.extend(Some(party.name_key()).filter(|name| !self.matcher.by_name.contains_key(name)));
        }
        let (numbers, ipis, names) = (Vec::from_iter(numbers), Vec::from_iter(ipis), Vec::from_iter(names));
        numbers.iter().try_for_each(|number| self.reserve_number(number.as_str(), false))?;
        let ids = [
            self.db.parties_numbered(&numbers)?,
            self.db.parties_with_ipis(&ipis)?,
            self.db.parties_ever_named(&names)?,
        ]
        .concat();
        self.db.load_parties(ids.iter().copied(), &mut self.directory)?;
        self.matcher.free_numbers.extend(numbers);
        self.matcher.by_ipi.extend(ipis.into_iter().map(|ipi| (ipi, Vec::new())));
        self.matcher.by_name.extend(names.into_iter().map(|name| (name, Vec::new())));
        ids.into_iter().for_each(|id| self.index(id));
        Ok(())
    }

    fn index(&mut self, id: Id) {
        let Some(StoredParty { party, .. }) = self.directory.get(id) else { return };
        let Matcher { by_ipi, by_name, .. } = &mut self.matcher;
        for ids in
            [party.ipi.and_then(|ipi| by_ipi.get_mut(&ipi)), by_name.get_mut(&party.name_key())].into_iter().flatten()
        {
            ids.extend(Some(id).filter(|id| !ids.contains(id)));
        }
    }

    fn candidates(&self, ids: Option<&Vec<Id>>, fits: impl Fn(&Party) -> bool) -> Vec<StoredParty> {
        let stored = ids.into_iter().flatten().filter_map(|id| self.directory.get(*id));
        stored.filter(|stored| !stored.party.removed && fits(&stored.party)).cloned().collect()
    }

    /// The ledger's party for a mention, added or updated as its source allows. `familiar` are the parties that the
    /// work has already, which settle a choice between namesakes. The inner error is a doubt for a person to settle.
    pub fn resolve(
        &mut self,
        mention: &Arc<Party>,
        source: Source,
        controlled: bool,
        familiar: &[&Arc<Party>],
    ) -> Result<Result<Arc<Party>, Finding>> {
        if mention.is_nobody() {
            return Ok(Ok(mention.clone()));
        }
        let numbered =
            mention.key().filter(|_| source != Source::Partner).and_then(|key| self.directory.find(key)).cloned();
        // Files number other people's parties carelessly, and give one number to several.
        let is_stranger = source != Source::Person
            && !controlled
            && numbered.as_ref().is_some_and(|known| !known.party.resembles(mention));
        let keeps_number = mention.number.is_some() && source != Source::Partner && !is_stranger;
        let found = match numbered.filter(|_| keeps_number) {
            Some(known) => Ok(Some(known)),
            None if keeps_number && source != Source::Person => Ok(self.unused_own_publisher(mention)?),
            None => self.look_up(mention, source, familiar).map(|found| found.filter(|_| !keeps_number)),
        };
        let stored = match found {
            Err(doubt) => return Ok(Err(doubt)),
            Ok(None) if mention.name.is_empty() && !mention.unknown => {
                let name = mention
                    .number
                    .map(|number| number.to_string())
                    .or(mention.ipi.map(|ipi| format!("with IPI {ipi}")))
                    .unwrap_or_default();
                return Ok(Err(Finding::error(format_args!("there is no {} {name}", mention.kind))
                    .with_remedy("give the name too, to add it")));
            }
            Ok(None) => {
                let ours =
                    mention.ours || (mention.kind == PartyKind::Publisher && mention.ipi == Some(self.owner.ipi));
                let known_at = if let Source::OwnFile(created) = source { created } else { self.now };
                self.add_party(
                    Party { number: mention.number.filter(|_| keeps_number), ours, ..(**mention).clone() },
                    Some(known_at),
                )?
            }
            Ok(Some(known)) => match self.update(known, mention, source) {
                Ok(stored) => stored,
                Err(clash) => return Ok(Err(clash)),
            },
        };
        if self.matcher.described.insert(stored.id)
            && let Source::OwnFile(created) = source
        {
            let filed = if stored.known_at > Some(created) {
                &Party { number: stored.party.number, ..(**mention).clone() }
            } else {
                &stored.party
            };
            self.matcher.filings.insert(stored.id, snapshot::json(filed));
        }
        Ok(Ok(stored.party))
    }

    /// The publisher that `init` made takes the number that our old files gave it, as long as nothing has used its own.
    fn unused_own_publisher(&mut self, mention: &Party) -> Result<Option<StoredParty>> {
        let is_placeholder =
            |stored: &StoredParty| stored.party.ours && stored.party.kind == mention.kind && stored.known_at.is_none();
        let same_ipi = self
            .candidates(mention.ipi.and_then(|ipi| self.matcher.by_ipi.get(&ipi)), |party| party.ipi == mention.ipi);
        let Some(own) = same_ipi.into_iter().find(is_placeholder) else { return Ok(None) };
        if self.matcher.described.contains(&own.id)
            || self.db.has_works()?
            || !self.db.agreements(&mut self.directory)?.is_empty()
        {
            return Ok(None);
        }
        Ok(Some(self.replace_party(&own, Party { number: mention.number, ..(*own.party).clone() }, None)))
    }

    fn look_up(
        &mut self,
        mention: &Party,
        source: Source,
        familiar: &[&Arc<Party>],
    ) -> Result<Option<StoredParty>, Finding> {
        let (name, is_strict) = (mention.name_key(), source == Source::Person);
        let is_named = |party: &Party| name.is_empty() || party.name_key() == name;
        let mut found = self.candidates(mention.ipi.and_then(|ipi| self.matcher.by_ipi.get(&ipi)), |party| {
            party.kind == mention.kind && party.ipi == mention.ipi
        });
        if found.iter().any(|stored| is_named(&stored.party)) {
            found.retain(|stored| is_named(&stored.party));
        } else if let Some((other, ipi)) = found.first().zip(mention.ipi).filter(|_| is_strict) {
            let message =
                format!("IPI {ipi} is {}'s in the ledger, but {}'s here", other.party.label(), mention.full_name());
            return Err(Finding::error(message)
                .with_remedy("correct the IPI or the name here, or change the party with `party edit`"));
        }
        if found.is_empty() && !name.is_empty() && (mention.number.is_none() || !is_strict) {
            found =
                self.candidates(self.matcher.by_name.get(&name), |party| party.kind == mention.kind && is_named(party));
            let namesake = found.first().map(|stored| stored.party.label());
            found.retain(|stored| stored.party.ipi.is_none() || mention.ipi.is_none());
            if let Some(namesake) = namesake.filter(|_| found.is_empty() && is_strict) {
                let finding = Finding::warning(format_args!(
                    "{namesake} has another IPI, so a second {} was added",
                    mention.full_name()
                ));
                self.findings.push(finding.with_remedy("if they are one, use `party merge`"));
            }
        }
        if let Some(place) =
            found.iter().position(|stored| familiar.iter().any(|party| party.key() == stored.party.key()))
        {
            return Ok(Some(found.swap_remove(place)));
        }
        let other_society =
            |party: &Party| party.societies.pr.zip(mention.societies.pr).is_some_and(|(ours, theirs)| ours != theirs);
        if found.iter().any(|stored| !other_society(&stored.party)) {
            found.retain(|stored| !other_society(&stored.party));
        }
        let is_by_name = |party: &Party| mention.ipi.is_none() || party.ipi != mention.ipi;
        match &found[..] {
            [first, rest @ ..]
                if is_strict
                    && mention.number.is_none()
                    && is_by_name(&first.party)
                    && (!rest.is_empty() || other_society(&first.party)) =>
            {
                let labels: Vec<_> = found.iter().map(|stored| stored.party.label()).collect();
                let message = format!("{} may be {}, or somebody else", mention.full_name(), labels.join(" or "));
                Err(Finding::error(message).with_remedy("say which by giving the party's number or IPI"))
            }
            [] if is_strict => Ok(self.removed_twin(mention)),
            _ => Ok(found.into_iter().min_by_key(|stored| (!stored.party.ours, stored.id))),
        }
    }

    /// A party that comes back after it was removed keeps its number, which societies may know.
    fn removed_twin(&self, mention: &Party) -> Option<StoredParty> {
        let namesakes = self.matcher.by_name.get(&mention.name_key())?.iter().filter_map(|id| self.directory.get(*id));
        let is_twin = |party: &Party| party.removed && (party.kind, party.ipi) == (mention.kind, mention.ipi);
        namesakes.filter(|stored| is_twin(&stored.party)).min_by_key(|stored| stored.id).cloned()
    }

    /// Takes in what the mention says. What it leaves blank stays as it is.
    fn update(&mut self, known: StoredParty, mention: &Party, source: Source) -> Result<StoredParty, Finding> {
        let old = &known.party;
        let is_renamed = !mention.name.is_empty()
            && mention.key() == old.key()
            && (&mention.name, &mention.first_name) != (&old.name, &old.first_name);
        let adds = |new: bool, same: bool| new && !same;
        let differs = is_renamed
            || old.removed
            || adds(mention.ipi.is_some(), mention.ipi == old.ipi)
            || adds(mention.ipi_base.is_some(), mention.ipi_base == old.ipi_base)
            || adds(!mention.native.name.is_empty(), mention.native == old.native)
            || Right::ALL.iter().any(|right| {
                adds(mention.societies[*right].is_some(), mention.societies[*right] == old.societies[*right])
            });
        let known_at = match source {
            Source::OwnFile(created) if known.known_at < Some(created) => created,
            Source::Person if differs => self.now,
            _ => return Ok(known),
        };
        let mut party = Party {
            removed: false,
            ipi: mention.ipi.or(old.ipi),
            ipi_base: mention.ipi_base.or(old.ipi_base),
            ..(**old).clone()
        };
        if is_renamed {
            (party.name, party.first_name, party.unknown) = (mention.name.clone(), mention.first_name.clone(), false);
        }
        if !mention.native.name.is_empty() {
            party.native = mention.native.clone();
        }
        Right::ALL
            .iter()
            .for_each(|right| party.societies[*right] = mention.societies[*right].or(old.societies[*right]));
        if source == Source::Person {
            let overwrites = party.name_key() != old.name_key()
                || old.ipi.is_some_and(|ipi| party.ipi != Some(ipi))
                || old.societies.pr.is_some_and(|society| party.societies.pr != Some(society));
            if overwrites && self.matcher.described.contains(&known.id) {
                let message = format!("an earlier row gives {} another name, IPI or society", old.label());
                return Err(
                    Finding::error(message).with_remedy("make the rows agree, or give each party its own number")
                );
            }
            let holders = self.candidates(party.ipi.and_then(|ipi| self.matcher.by_ipi.get(&ipi)), |other| {
                other.kind == party.kind && other.ipi == party.ipi && other.name_key() != party.name_key()
            });
            if let Some(holder) = holders.iter().find(|holder| holder.id != known.id && party.ipi != old.ipi) {
                let message = format!("the IPI given for {} is {}'s", party.label(), holder.party.label());
                return Err(
                    Finding::error(message).with_remedy("correct the IPI, or use `party merge` if they are one")
                );
            }
            if overwrites && !old.removed && self.file.is_some() {
                let changes = crate::model::facts::Facts::of(old).differences(&crate::model::facts::Facts::of(&party));
                self.warn(format_args!(
                    "{} was changed in all works: {}",
                    old.label(),
                    changes.iter().map(ToString::to_string).collect::<Vec<_>>().join("; ")
                ));
            }
        }
        Ok(self.replace_party(&known, party, Some(known_at)))
    }

    /// Adds a party, giving it a number if it has none.
    pub fn add_party(&mut self, mut party: Party, known_at: Option<NaiveDateTime>) -> Result<StoredParty> {
        if party.number.is_none() {
            party.number = Some(self.next_number(false)?.parse()?);
        }
        let id = self.matcher.next_id.map_or_else(|| self.db.unused_id(Entity::Party), Ok)?;
        self.matcher.next_id = Some(id + 1);
        self.matcher.changed.extend(party.ours.then_some((id, true)));
        Ok(self.remember(StoredParty { id, party: Arc::new(party), known_at }, None))
    }

    pub fn replace_party(&mut self, old: &StoredParty, party: Party, known_at: Option<NaiveDateTime>) -> StoredParty {
        if party != *old.party {
            let moves_chains = (party.societies, &party.memberships, party.ours, party.removed)
                != (old.party.societies, &old.party.memberships, old.party.ours, old.party.removed);
            *self.matcher.changed.entry(old.id).or_default() |= moves_chains;
            self.deals = None;
        }
        self.remember(StoredParty { id: old.id, party: Arc::new(party), known_at }, Some(snapshot::json(&old.party)))
    }

    fn remember(&mut self, stored: StoredParty, before: Option<String>) -> StoredParty {
        self.matcher.unsaved.entry(stored.id).or_insert(before);
        self.directory.add(stored.clone());
        self.index(stored.id);
        stored
    }

    /// Writes the parties that were added or changed.
    pub fn flush_parties(&mut self) -> Result<()> {
        let (mut parties, mut changes) = (Vec::new(), Vec::new());
        for (id, before) in std::mem::take(&mut self.matcher.unsaved) {
            let Some(stored) = self.directory.get(id) else { continue };
            let after = snapshot::json(&stored.party);
            changes.extend(
                (before.as_ref() != Some(&after)).then(|| self.change_to(Entity::Party, id, before, Some(&after))),
            );
            parties.push(stored.clone());
        }
        if parties.is_empty() {
            Ok(())
        } else {
            self.db.save_parties(&parties).and_then(|()| self.db.insert_changes(changes))
        }
    }

    /// Has the works of the parties that changed follow them.
    pub fn settle_parties(&mut self) -> Result<()> {
        self.flush_parties()?;
        let (moved, renamed): (Vec<_>, Vec<_>) =
            std::mem::take(&mut self.matcher.changed).into_iter().partition(|(_, moves_chains)| *moves_chains);
        let [moved, renamed] =
            [moved, renamed].map(|parties| parties.into_iter().map(|(id, _)| id).collect::<Vec<_>>());
        if !moved.is_empty() {
            let mut works = BTreeSet::from_iter(self.works_through(&moved)?);
            works.extend(self.db.works_of_parties(&moved)?);
            self.derive_again(&Vec::from_iter(works))?;
        }
        for parties in renamed.chunks(1_000) {
            let works = self.db.works_of_parties(parties)?;
            self.db.touch_works(&works, self.owner.tick)?;
        }
        Ok(())
    }
}
