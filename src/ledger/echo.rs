//! Compares a society's echo of a work with what we sent, by meaning, and takes chosen changes into the catalogue.

use std::sync::Arc;

use serde::Serialize;

use super::judge::Told;
use super::{Ledger, Outcome, Session};
use crate::cwr::mapping::read_work;
use crate::cwr::{RecordType, embedded};
use crate::error::{Error, Result};
use crate::model::code::WriterRole;
use crate::model::text::fold;
use crate::model::{
    Atlas, Countries, Holding, IpiNameNumber, Iswc, IswcSource, Party, PartyKind, Right, Shares, TerritoryRow, Work,
    compact_rows, percent,
};
use crate::store::{Acknowledgement, ActionKind, ItemFilter, ItemKind, Transaction};

/// Societies round shares their own way.
const ROUNDING: u32 = 2;

#[derive(Clone, Debug, Serialize)]
pub struct EchoChange {
    pub subject: String,
    pub ours: Option<String>,
    pub theirs: Option<String>,
    #[serde(skip)]
    adoption: Option<Adoption>,
}

#[derive(Clone, Debug)]
enum Adoption {
    Title(String),
    Iswc(Iswc),
    Ipi(Arc<Party>, IpiNameNumber),
    Role(Arc<Party>, WriterRole),
    /// A share in hundredths: collected in these countries or, with none, owned.
    Share(Arc<Party>, Right, Option<Countries>, u32),
}

impl EchoChange {
    pub fn sentence(&self, society: &str) -> String {
        match (&self.theirs, &self.ours) {
            (Some(theirs), Some(ours)) => format!("{society} has {} {theirs}; we sent {ours}", self.subject),
            (Some(theirs), None) => format!("{society} adds {} {theirs}", self.subject),
            (None, _) => format!("{society} leaves out {}", self.subject),
        }
    }
}

/// All that one party holds of a work, in however many chains.
pub(super) struct Stake<'a> {
    pub party: &'a Arc<Party>,
    pub controlled: bool,
    role: Option<WriterRole>,
    holdings: Vec<&'a Holding>,
    pub rows: Vec<(Countries, Shares)>,
}

impl Stake<'_> {
    pub fn area(&self) -> Countries {
        self.rows.iter().map(|(countries, _)| *countries).collect()
    }

    pub fn collects(&self, area: Countries, right: Right) -> u32 {
        self.rows
            .iter()
            .filter(|(countries, _)| countries.meets(area))
            .map(|(_, shares)| shares[right].hundredths())
            .sum()
    }

    pub fn owns(&self, right: Right) -> Option<u32> {
        self.holdings.iter().map(|holding| Some(holding.ownership?[right].hundredths())).sum()
    }

    /// Societies number parties their own way, and often shorten names.
    pub fn is_same(&self, other: &Self) -> bool {
        let (a, b) = (self.party, other.party);
        let is_named_alike =
            !a.name.is_empty() && fold(&a.name) == fold(&b.name) && a.name_key().get(..1) == b.name_key().get(..1);
        a.kind == b.kind && (a.resembles(b) || is_named_alike || (a.unknown && b.unknown))
    }
}

pub(super) fn stakes<'a>(work: &'a Work, atlas: &Atlas) -> Vec<Stake<'a>> {
    let links = work.links().map(|link| (&link.publisher, link.controlled, None, &link.holding));
    let mut stakes: Vec<Stake> = Vec::new();
    for (party, controlled, role, holding) in
        work.writers.iter().map(|it| (&it.writer, it.controlled, it.role, &it.holding)).chain(links)
    {
        let rows = holding.collection(atlas).into_iter().map(|(countries, row)| (countries, row.shares)).collect();
        let stake = Stake { party, controlled, role, holdings: vec![holding], rows };
        match stakes.iter_mut().find(|known| known.party.resembles(party)) {
            Some(known) => {
                known.controlled |= controlled;
                known.holdings.push(holding);
                known.rows.extend(stake.rows);
            }
            None => stakes.push(stake),
        }
    }
    stakes
}

fn compare(sent: &Work, echo: &Work, atlas: &Atlas) -> Vec<EchoChange> {
    let mut changes = Vec::new();
    let mut add = |subject: String, ours: Option<String>, theirs: Option<String>, adoption| {
        changes.push(EchoChange { subject, ours, theirs, adoption })
    };
    if !echo.title.is_empty() && fold(&echo.title).replace(' ', "") != fold(&sent.title).replace(' ', "") {
        add(
            "the title".into(),
            Some(format!("'{}'", sent.title)),
            Some(format!("'{}'", echo.title)),
            Some(Adoption::Title(echo.title.clone())),
        );
    }
    if let Some(iswc) = echo.iswc.filter(|iswc| sent.iswc.is_some_and(|ours| ours != *iswc)) {
        add(
            "the ISWC".into(),
            sent.iswc.map(|ours| ours.to_string()),
            Some(iswc.to_string()),
            Some(Adoption::Iswc(iswc)),
        );
    }
    let (ours, theirs) = (stakes(sent, atlas), stakes(echo, atlas));
    let covered = |kind: PartyKind| {
        theirs.iter().filter(|stake| stake.party.kind == kind).map(Stake::area).collect::<Countries>()
    };
    // A society that does not deal in a right echoes it as zeros.
    let rights = Right::ALL.iter().copied().filter(|right| {
        theirs.iter().any(|stake| stake.owns(*right) > Some(0) || stake.collects(atlas.world(), *right) > 0)
    });
    let rights: Vec<_> = rights.collect();
    for stake in &ours {
        let (party, name) = (stake.party, stake.party.full_name());
        let Some(echoed) =
            theirs.iter().filter(|other| other.is_same(stake)).min_by_key(|other| !other.party.resembles(party))
        else {
            let is_missed = if party.kind == PartyKind::Writer {
                !echo.writers.is_empty()
            } else {
                stake.area().meets(covered(party.kind))
            };
            if stake.controlled && is_missed {
                add(name, Some("a share".into()), None, None);
            }
            continue;
        };
        if let Some(ipi) = echoed.party.ipi.filter(|ipi| party.ipi != Some(*ipi) && !party.unknown) {
            add(
                format!("{name}'s IPI"),
                party.ipi.map(|ours| ours.to_string()),
                Some(ipi.to_string()),
                Some(Adoption::Ipi(party.clone(), ipi)),
            );
        }
        if let Some((role, sent)) = echoed.role.zip(stake.role).filter(|(theirs, ours)| theirs != ours) {
            add(
                format!("{name}'s role as"),
                Some(sent.to_string()),
                Some(role.to_string()),
                Some(Adoption::Role(party.clone(), role)),
            );
        }
        for &right in &rights {
            let mut by_shares: std::collections::BTreeMap<(u32, u32), Option<Countries>> = Default::default();
            for area in (echoed.area()
                & (stake.area() | if stake.controlled { atlas.world() } else { Countries::NONE }))
            .split_by(stake.rows.iter().chain(&echoed.rows).map(|(set, _)| *set))
            {
                *by_shares
                    .entry((stake.collects(area, right), echoed.collects(area, right)))
                    .or_default()
                    .get_or_insert_default() |= area;
            }
            stake
                .owns(right)
                .zip(echoed.owns(right))
                .into_iter()
                .for_each(|owned| _ = by_shares.entry(owned).or_default());
            for ((sent, theirs), countries) in
                by_shares.into_iter().filter(|((sent, theirs), _)| sent.abs_diff(*theirs) > ROUNDING)
            {
                let place =
                    countries.map_or("ownership".to_owned(), |countries| format!("in {}", atlas.describe(countries)));
                let adoption = Adoption::Share(party.clone(), right, countries, theirs);
                add(
                    format!("{name} at"),
                    Some(format!("{}%", percent(sent))),
                    Some(format!("{}% ({right}, {place})", percent(theirs))),
                    Some(adoption),
                );
            }
        }
    }
    for stake in theirs.iter().filter(|stake| !stake.party.unknown && !ours.iter().any(|known| known.is_same(stake))) {
        if rights.iter().any(|right| stake.owns(*right) > Some(0) || stake.collects(atlas.world(), *right) > 0) {
            add(format!("the {}", stake.party.kind), None, Some(stake.party.full_name()), None);
        }
    }
    changes
}

impl Session<'_> {
    /// The work in a stored transaction, from its first header of a wanted type.
    pub fn work_in(
        &mut self,
        file: crate::store::Id,
        bytes: std::ops::Range<u64>,
        wanted: fn(RecordType) -> bool,
    ) -> Result<Option<Work>> {
        let Told::Records(records) = self.read_back(file, bytes)? else { return Ok(None) };
        let mut work = embedded(&records, wanted).map(|records| read_work(records, &mut Vec::new()));
        work.iter_mut().for_each(|work| work.as_told_to(None));
        Ok(work)
    }

    pub fn echo_changes(&mut self, sent: &Transaction, answer: &Acknowledgement) -> Result<Vec<EchoChange>> {
        let ours = self.work_in(sent.file_id, sent.bytes(), RecordType::is_registration)?;
        let theirs = self.work_in(answer.file_id, answer.bytes(), RecordType::is_registration)?;
        Ok(ours.zip(theirs).map(|(ours, theirs)| compare(&ours, &theirs, self.atlas())).unwrap_or_default())
    }

    fn adopt(&mut self, work: &mut Work, change: &EchoChange, sent: &Work) -> Result<()> {
        let by_hand = |why: &str| {
            Error::refused(format_args!("'{}' cannot be adopted: {why}", change.sentence("the society")))
                .with_hint("choose others with --only, and make this change with `work edit` or `agreement edit`")
        };
        let ours = |party: &Party| {
            work.parties()
                .find(|known| known.key() == party.key() && party.key().is_some() || known.resembles(party))
                .cloned()
        };
        match change.adoption.as_ref().ok_or_else(|| by_hand("it adds or drops a party"))? {
            Adoption::Title(title) => work.title.clone_from(title),
            Adoption::Iswc(iswc) => work.prefer_iswc(*iswc, IswcSource::Ack),
            Adoption::Ipi(party, ipi) => {
                let number = ours(party)
                    .and_then(|party| party.number)
                    .or(party.number)
                    .ok_or_else(|| by_hand("the party has no number"))?;
                let stored = self.find_party(number.as_str(), Some(party.kind))?;
                self.replace_party(&stored, Party { ipi: Some(*ipi), ..(*stored.party).clone() }, Some(self.now));
            }
            Adoption::Role(party, role) => {
                let key = ours(party).and_then(|party| party.key());
                work.writers.iter_mut().filter(|it| it.writer.key() == key).for_each(|it| it.role = Some(*role));
            }
            Adoption::Share(party, right, countries, share) => {
                let key = ours(party).and_then(|party| party.key());
                let (share, atlas) = (crate::model::Share::part(*share), self.atlas());
                if !work.fixed_chains {
                    // The writer's part of the authorship moves in proportion; the publishers' shares follow from it.
                    let was = stakes(sent, atlas).into_iter().find(|stake| stake.party.resembles(party)).map(|stake| {
                        countries.map_or(stake.owns(*right).unwrap_or(0), |area| stake.collects(area, *right))
                    });
                    let ratio = crate::model::Fraction::new(share.hundredths().into(), was.unwrap_or(0).into()).ok();
                    let mut entries = work.writers.iter_mut().filter(|it| it.writer.key() == key);
                    match (entries.next(), entries.next(), party.kind) {
                        (_, _, PartyKind::Publisher) => {}
                        (Some(it), None, _) if *right == Right::Performing => {
                            let moved = it
                                .share
                                .zip(ratio)
                                .and_then(|(part, ratio)| part.times(ratio).ok())
                                .ok_or_else(|| by_hand("we sent no share to scale"))?;
                            it.share = Some(crate::model::Share::part(moved.hundredths()).into());
                        }
                        (Some(_), None, _) => {}
                        _ => return Err(by_hand("the writer appears more than once")),
                    }
                    return Ok(());
                }
                let links = work
                    .chains
                    .iter_mut()
                    .flat_map(|chain| &mut chain.links)
                    .map(|link| (link.publisher.key(), &mut link.holding));
                let mut holdings = links
                    .chain(work.writers.iter_mut().map(|it| (it.writer.key(), &mut it.holding)))
                    .filter(|(of, _)| *of == key);
                let (Some((_, holding)), None) = (holdings.next(), holdings.next()) else {
                    return Err(by_hand("the party appears more than once"));
                };
                let old = countries.and_then(|area| {
                    holding
                        .collection(atlas)
                        .into_iter()
                        .find(|(set, _)| set.meets(area))
                        .map(|(_, row)| row.shares[*right])
                });
                holding
                    .ownership
                    .iter_mut()
                    .filter(|owned| countries.is_none() || Some(owned[*right]) == old)
                    .for_each(|owned| owned[*right] = share);
                let Some(area) = *countries else { return Ok(()) };
                let mut parts = Vec::new();
                for (set, row) in holding.collection(atlas) {
                    let mut moved = TerritoryRow { territory: Default::default(), ..row.clone() };
                    parts.push((set - area, moved.clone()));
                    moved.shares[*right] = share;
                    parts.push((set & area, moved));
                }
                holding.rows = compact_rows(parts, atlas);
            }
        }
        Ok(())
    }
}

impl Ledger {
    /// Takes a society's changes into the catalogue: those with these numbers, from 1, or else all.
    pub(crate) fn adopt(&self, work: &str, from: Option<&str>, only: &[usize], dry_run: bool) -> Result<Outcome> {
        self.edit("adopt", dry_run, |session| {
            let stored = session.find_work(work)?;
            let society = from.map(crate::model::Recipient::code_of).transpose()?;
            let mut answers = session.answer_views(stored.id)?;
            answers.retain(|view| !view.changes.is_empty() && society.as_ref().is_none_or(|code| [&view.society, &view.recipient].contains(&code)));
            let view = match &answers[..] {
                [only] => only,
                [] => return Err(Error::refused(format_args!("no society has changed work {}", stored.work.number_text()))),
                _ => return Err(Error::refused("several societies have changed the work").with_hint("say whose changes to take with --from")),
            };
            if let Some(number) = only.iter().find(|number| !(1..=view.changes.len()).contains(number)) {
                return Err(Error::refused(format_args!("there is no change {number}: `status {work}` lists {}", view.changes.len())));
            }
            let (mut adopted, sent) = (stored.work.clone(), view.sent.clone().unwrap_or_default());
            let takes_all = only.is_empty() || (1..=view.changes.len()).all(|number| only.contains(&number));
            let mut scaled = Vec::new();
            for (_, change) in (1..).zip(&view.changes).filter(|(number, _)| only.is_empty() || only.contains(number)) {
                if let Some(Adoption::Share(party, Right::Performing, ..)) = change.adoption.as_ref().filter(|_| !adopted.fixed_chains) {
                    if scaled.contains(&party) {
                        continue;
                    }
                    scaled.push(party);
                }
                session.adopt(&mut adopted, change, &sent)?;
            }
            if !adopted.fixed_chains && let Err(fault) = session.deals()?.claim(&adopted) {
                return Err(Error::refused(format_args!("with these changes, {}", fault.message)).with_hint("adopt all of the writers' changes, or set the shares with `work edit --writer`"));
            }
            if !adopted.fixed_chains && view.changes.iter().any(|change| matches!(&change.adoption, Some(Adoption::Share(party, ..)) if party.kind == PartyKind::Publisher)) {
                session.warn("publishers' shares follow from the writers' splits and the agreements, so they were not copied");
            }
            let filter = ItemFilter { kind: Some(ItemKind::Changed), work: Some(stored.id), most: 100, ..ItemFilter::default() };
            for (item, ..) in session.db.items(session.today, &filter)?.into_iter().filter(|(item, ..)| item.subject == view.society && takes_all) {
                session.act(&item, ActionKind::Dismiss, Some("adopted".to_owned()), None)?;
            }
            session.did(format!("adopted {}'s changes to {}", view.society_name, stored.work.number_text()));
            let saving = session.by_person(Some(stored), adopted);
            session.save_works(vec![saving]).map(drop)
        })
    }
}
