//! Finding, showing and editing works.

use std::collections::BTreeMap;
use std::sync::Arc;

use chrono::NaiveDate;
use serde::Serialize;

use super::{Ledger, Outcome, Session, Verdict, WorkFilter, snapshot};
use crate::cwr::RecordType;
use crate::error::{Error, Result};
use crate::model::{Contribution, Finding, Invalid, Iswc, Party, PartyKind, State, Work};
use crate::store::{Id, StoredWork};

#[derive(Debug, Serialize)]
pub struct WorkLine {
    #[serde(skip)]
    pub id: Id,
    pub work_number: String,
    pub title: String,
    pub iswc: Option<Iswc>,
    pub writers: String,
    /// By the society that answers.
    pub states: BTreeMap<String, State>,
    /// By recipient.
    pub due: BTreeMap<String, Verdict>,
}

#[derive(Debug)]
pub struct WorkView {
    /// As it was entered.
    pub work: Work,
    /// With its chains and shares, or why it has none.
    pub claim: Result<Work, Finding>,
    pub day: NaiveDate,
    /// Changes with every edit, so that a stale form can be told.
    pub version: i64,
}

/// Reads `NAME:SHARE`, then optionally `:ROLE`, `:no` for a writer whom we do not control, and `:PUBLISHER`.
/// The name may be a writer's number or IPI.
pub fn parse_writer(text: &str) -> Result<Contribution, Invalid> {
    let parts: Vec<_> = text.split(':').map(str::trim).collect();
    let [name, share, rest @ ..] = &parts[..] else {
        return Err(Invalid(format!("'{text}' has no share: write it as 'Mara Quill:50'")));
    };
    let given = |place: usize| rest.get(place).copied().filter(|part| !part.is_empty());
    Ok(Contribution {
        writer: Party::mention(PartyKind::Writer, name),
        share: Some(share.parse()?),
        role: given(0).unwrap_or("CA").parse().map(Some)?,
        controlled: given(1).map_or(Ok(true), crate::sheet::parse_yes_no)?,
        publisher: given(2).map(|name| Party::mention(PartyKind::Publisher, name)),
        ..Contribution::default()
    })
}

pub(super) fn stale(what: &str) -> Error {
    Error::refused(format_args!("somebody else has changed this {what} since you opened it"))
        .with_hint("open it again, and make your change on the newer version")
}

impl Ledger {
    /// One page of works. `at` is the recipient that the filter's state or verdict is about.
    pub(crate) fn works(&self, filter: &WorkFilter, at: Option<&str>) -> Result<Vec<WorkLine>> {
        let list = |session: &mut Session| {
            let recipient = at.map(|name| session.find_recipient(name)).transpose()?.map(|recipient| recipient.id);
            let (ids, mut lines) = (session.db.find_works(&WorkFilter { recipient, ..filter.clone() })?, Vec::new());
            session.for_works("Listing works", &ids, |session, works| {
                let ids: Vec<_> = works.iter().map(|stored| stored.id).collect();
                let (registrations, dues) = (session.db.registrations_of(&ids)?, session.db.dues_of(&ids)?);
                let due_to = |recipient: Id| {
                    session
                        .recipient_by_id(Some(recipient))
                        .filter(|settings| settings.takes_files())
                        .map(|settings| settings.code.clone())
                };
                lines.extend(works.into_iter().map(|StoredWork { id, work, .. }| {
                    WorkLine {
                        id,
                        work_number: work.number_text().to_owned(),
                        writers: work.writers.iter().map(|it| it.writer.full_name()).collect::<Vec<_>>().join(", "),
                        title: work.title,
                        iswc: work.iswc,
                        states: registrations
                            .iter()
                            .filter(|it| it.work_id == id)
                            .map(|it| (it.society.clone(), it.state))
                            .collect(),
                        due: dues
                            .iter()
                            .filter(|due| due.0 == id)
                            .filter_map(|(_, recipient, verdict)| Some((due_to(*recipient)?, *verdict)))
                            .collect(),
                    }
                }));
                Ok(())
            })?;
            Ok(lines)
        };
        self.current(None, list)
    }

    /// A work as it is, with its claim on the day `on`; or as it was at the end of the day `at`.
    pub(crate) fn work(&self, name: &str, on: Option<NaiveDate>, at: Option<NaiveDate>) -> Result<WorkView> {
        self.read(|session| {
            let stored = session.find_work(name)?;
            session.today = on.or(at).unwrap_or(session.today);
            let (work, deals) = match at {
                Some(day) => (session.work_on(&stored, day)?, Arc::new(session.deals_on(day)?)),
                None => (stored.work, session.deals()?),
            };
            Ok(WorkView {
                claim: deals.claim(&work),
                day: session.today,
                version: snapshot::digest(snapshot::of_work(&work)),
                work,
            })
        })
    }

    /// The work as a recipient was last told it, by the end of the day `at`, with the file's name.
    pub(crate) fn work_as_sent(&self, name: &str, to: &str, at: Option<NaiveDate>) -> Result<(String, WorkView)> {
        self.read(|session| {
            let (stored, recipient) = (session.find_work(name)?, session.find_recipient(to)?);
            let history = session.history(stored.id)?;
            let rounds = history.standing(&recipient).rounds;
            let sent = rounds
                .iter()
                .filter(|round| !round.retracts && at.is_none_or(|day| round.at.date() <= day))
                .filter_map(|round| round.sent)
                .next_back();
            let never = || {
                Error::not_found(format_args!(
                    "{} has had no CWR registration of work {}{}",
                    recipient.settings.label(),
                    stored.work.number_text(),
                    at.map_or(String::new(), |day| format!(" by {day}"))
                ))
            };
            let sent = sent.ok_or_else(never)?;
            let work = session
                .work_in(sent.transaction.file_id, sent.transaction.bytes(), RecordType::is_registration)?
                .ok_or_else(never)?;
            Ok((
                session.db.file(sent.transaction.file_id)?.name,
                WorkView { claim: Ok(work.clone()), work, day: sent.created_at.date(), version: 0 },
            ))
        })
    }

    /// Hands over every work in the catalogue, in order.
    pub(crate) fn each_work(&self, mut each: impl FnMut(&Work) -> Result<()>) -> Result<()> {
        self.read(|session| {
            let ids = session.db.works_touched_after(-1)?;
            session.for_works("Reading works", &ids, |_, works| {
                works.iter().filter(|stored| !stored.work.removed).try_for_each(|stored| each(&stored.work))
            })
        })
    }

    /// Adds a work, or with a name edits one. `version` is that of the view that the edit was made on.
    pub(crate) fn edit_work(
        &self,
        name: Option<&str>,
        version: Option<i64>,
        dry_run: bool,
        edit: impl FnOnce(&mut Work) -> Result<()>,
    ) -> Result<(String, Outcome)> {
        self.change(if name.is_some() { "work edit" } else { "work add" }, dry_run, |session| {
            let before = name.map(|name| session.find_work(name)).transpose()?;
            let old = before.as_ref().map(|stored| stored.work.clone()).unwrap_or_default();
            if version.is_some_and(|version| version != snapshot::digest(snapshot::of_work(&old))) {
                return Err(stale("work"));
            }
            let mut work = old.clone();
            edit(&mut work)?;
            session.check_edit(&mut work, &old)?;
            work.parties_mut().try_for_each(|party| session.by_number_if_any(party))?;
            session.prefetch(work.parties())?;
            session.resolve_writers(&mut work, &Vec::from_iter(&before))??;
            let number = work.number.map_or_else(|| session.next_work_number(), Ok)?;
            work.number = Some(number);
            if let Some(fault) =
                crate::model::derive::incompleteness(&work).filter(|_| !work.fixed_chains && !work.removed)
            {
                session.findings.push(Finding {
                    severity: crate::model::Severity::Warning,
                    message: format!("{}, so it is held", fault.message),
                    ..fault.of_work(number)
                });
            }
            let verb = match (before.is_some(), work.removed && !old.removed) {
                (false, _) => "added",
                (_, true) => "removed",
                _ => "changed",
            };
            let (title, saving) = (work.title.clone(), session.by_person(before, work));
            if session.save_works(vec![saving])?.iter().any(|(_, saved)| *saved != super::catalogue::Saved::Unchanged)
                || session.db.has_changes(session.operation.id)?
            {
                session.did(format!("{verb} work {number} {title}"));
            }
            Ok(number.to_string())
        })
    }
}

impl Session<'_> {
    fn check_edit(&mut self, work: &mut Work, old: &Work) -> Result<()> {
        work.title = work.title.trim().to_owned();
        work.number = work.number.or(old.number);
        let is_taken = old.number.is_none() && !self.db.works_numbered(work.number)?.is_empty();
        let new_iswc = work.iswc.filter(|iswc| !old.has_iswc(*iswc));
        let entered = |work: &Work| {
            work.writers.iter().map(|it| (it.writer.key(), it.share, it.holding.clone())).collect::<Vec<_>>()
        };
        let has_no_holding = |work: &Work| work.writers.iter().any(|it| it.holding == Default::default());
        let (message, hint) = match self.db.works_with_iswcs(&Vec::from_iter(new_iswc))?.pop() {
            _ if work.title.is_empty() => ("a work needs a title".to_owned(), "give one"),
            _ if is_taken => {
                (format!("there is a work {} already", work.number_text()), "use `work edit`, or another number")
            }
            _ if old.number.is_some() && work.number != old.number => (
                "a work's number never changes, since societies know it".to_owned(),
                "add a new work, and retract this one",
            ),
            Some((iswc, _, other)) => {
                (format!("ISWC {iswc} belongs to work {other} already"), "correct that work first")
            }
            _ if !work.fixed_chains && !work.chains.is_empty() => (
                "the work has chains, but agreements produce them".to_owned(),
                "set \"fixed_chains\": true, or use `work hand-over`",
            ),
            _ if work.fixed_chains
                && entered(work) != entered(old)
                && (has_no_holding(work) || work.holdings().eq(old.holdings())) =>
            {
                (
                    "the work's chains and shares came from a CWR file, so its splits alone cannot change them"
                        .to_owned(),
                    "use `work hand-over` first, or edit the whole work with --editor",
                )
            }
            _ if work.chains.iter().any(|chain| chain.links.is_empty()) => {
                ("a chain has no publisher".to_owned(), "remove the empty chain")
            }
            _ => {
                let kinds = work.writers.iter_mut().flat_map(|it| {
                    [(PartyKind::Writer, Some(&mut it.writer)), (PartyKind::Publisher, it.publisher.as_mut())]
                });
                let links = work
                    .chains
                    .iter_mut()
                    .flat_map(|chain| &mut chain.links)
                    .map(|link| (PartyKind::Publisher, Some(&mut link.publisher)));
                kinds
                    .chain(links)
                    .filter_map(|(kind, party)| party.filter(|party| party.kind != kind).zip(Some(kind)))
                    .for_each(|(party, kind)| Arc::make_mut(party).kind = kind);
                return Ok(());
            }
        };
        Err(Error::refused(message).with_hint(hint))
    }
}
