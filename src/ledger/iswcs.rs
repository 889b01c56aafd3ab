//! Keeps each work's ISWCs as answers tell of them, and passes people's requests on to the ISWC Database.

use std::collections::{BTreeMap, HashMap};

use serde_json::Value;

use super::audience::Form;
use super::catalogue::Saving;
use super::judge::Told;
use super::worklist::item;
use super::{Ledger, Outcome, Session};
use crate::error::{Error, Result};
use crate::iswc::{self, Agency, Group};
use crate::model::{ArchivedIswc, Finding, Iswc, IswcSource, Work, WorkNumber};
use crate::store::{Acknowledgement, Id, IswcRequest, Item, ItemKind};

/// The works that have each ISWC.
type Holders = HashMap<Iswc, Vec<(Id, WorkNumber)>>;

fn is_json(it: &Acknowledgement) -> bool {
    it.answer.original_type.len() > 3
}

impl Session<'_> {
    pub fn iswc_holders(&mut self, iswcs: &[Iswc]) -> Result<Holders> {
        let mut holders = Holders::new();
        self.db
            .works_with_iswcs(iswcs)?
            .into_iter()
            .for_each(|(iswc, id, number)| holders.entry(iswc).or_default().push((id, number)));
        Ok(holders)
    }

    /// Applies the ISWCs and work codes in answers that have been matched.
    pub fn take_iswcs(&mut self, answers: &[Acknowledgement]) -> Result<()> {
        let is_refusal =
            |it: &Acknowledgement| matches!(it.answer.status_code.as_str(), "RJ" | "Rejected" | "NP" | "CO" | "RC");
        let mut told: Vec<_> = answers
            .iter()
            .filter(|it| it.matched.work_id.is_some() && it.answer.iswc.is_some() && !is_refusal(it))
            .collect();
        told.sort_by_key(|it| (it.answer.processed_on, it.answer.iswc));
        let mut holders = self.iswc_holders(&told.iter().filter_map(|it| it.answer.iswc).collect::<Vec<_>>())?;
        let has_it = |it: &Acknowledgement| {
            it.answer
                .iswc
                .and_then(|iswc| holders.get(&iswc))
                .is_some_and(|works| works.iter().any(|(id, _)| Some(*id) == it.matched.work_id))
        };
        let mut by_work: BTreeMap<Id, Vec<&Acknowledgement>> = BTreeMap::new();
        for it in told.into_iter().filter(|it| !has_it(it) || it.answer.iswc_indicator.is_some()) {
            by_work.entry(it.matched.work_id.unwrap_or(0)).or_default().push(it);
        }
        let (mut savings, mut items) = (Vec::new(), Vec::new());
        for stored in self.works(&Vec::from_iter(by_work.keys().copied()))? {
            let mut work = stored.work.clone();
            for it in by_work.remove(&stored.id).unwrap_or_default() {
                let raised =
                    apply(&mut work, stored.id, it, &mut holders).into_iter().chain(self.take_notice(&mut work, it)?);
                items.extend(raised.map(|raised| Item {
                    work_id: Some(stored.id),
                    recipient_id: it.matched.recipient_id.filter(|_| raised.kind != ItemKind::IswcClash),
                    ..raised
                }));
            }
            savings.push(Saving { provenance: stored.provenance.clone(), before: Some(stored), work });
        }
        self.findings.extend(items.iter().map(|item| Finding::warning(&item.cause).with_remedy("see `status`")));
        self.db.add_items(&items)?;
        if savings.is_empty() { Ok(()) } else { self.save_works(savings).map(drop) }
    }

    /// Takes in the rest of one of the ISWC Database's answers: other agencies' codes, and what others did.
    fn take_notice(&mut self, work: &mut Work, it: &Acknowledgement) -> Result<Option<Item>> {
        let Some(Told::Json(value)) = is_json(it).then(|| self.read_back(it.file_id, it.bytes())).transpose()? else {
            return Ok(None);
        };
        for code in iswc::work_codes(&value) {
            if code.identifier != work.number_text() && !work.cross_references.contains(&code) {
                work.cross_references.push(code);
            }
        }
        let (kind, day, number) = (it.answer.original_type.as_str(), it.answer.processed_on, work.number_text());
        if it.answer.submitted_at.is_some() {
            // The ISWCs that we asked to have merged now stand for this work.
            let sent = it
                .matched
                .transaction_id
                .filter(|_| kind.starts_with("Merge"))
                .map(|id| self.db.transaction(id))
                .transpose()?
                .flatten();
            if let Some(Told::Json(request)) =
                sent.map(|sent| self.read_back(sent.file_id, sent.bytes())).transpose()?
            {
                let merged =
                    serde_json::from_value::<Vec<Iswc>>(request["mergeIswcs"].clone()).unwrap_or_default().into_iter();
                let merged: Vec<_> = merged
                    .filter(|iswc| !work.has_iswc(*iswc))
                    .map(|iswc| ArchivedIswc { iswc, source: IswcSource::Json })
                    .collect();
                work.archived_iswcs.extend(merged);
            }
            return Ok(None);
        }
        let retitled = it
            .answer
            .title
            .as_ref()
            .filter(|title| crate::model::text::fold(title) != crate::model::text::fold(&work.title));
        Ok(match (iswc::workflow_task(&value), retitled) {
            (Some((task, false)), _) => self.db.remove_items(ItemKind::IswcTask, &task.to_string()).map(|_| None)?,
            (Some((task, true)), _) => Some(item(
                ItemKind::IswcTask,
                &task.to_string(),
                &task.to_string(),
                format!("{kind} by another agency awaits our approval"),
                day,
            )),
            _ if kind.starts_with("Delete") => Some(item(
                ItemKind::IswcNotice,
                &format!("{number} {kind} {day}"),
                "",
                "another agency has deleted its submission of the work".to_owned(),
                day,
            )),
            (None, Some(title)) => Some(item(
                ItemKind::IswcNotice,
                &format!("{number} {title}"),
                "",
                format!("the ISWC Database now has the title '{title}'"),
                day,
            )),
            (None, None) => None,
        })
    }

    fn ask_database(&mut self, work_id: Option<Id>, request: impl FnOnce(Agency) -> (Group, Value)) -> Result<()> {
        let database = self.recipients.iter().find_map(|stored| match Form::of(&stored.settings, self.today) {
            Ok(Form::Iswc(agency)) => Some((stored.id, agency)),
            _ => None,
        });
        let (recipient_id, agency) = database.ok_or_else(|| {
            Error::refused("the ISWC Database is not a recipient")
                .with_hint("add it with `recipient add 315 --agency CODE`")
        })?;
        let (group, body) = request(agency);
        if let Some(fault) = iswc::check_request(&body, group).into_iter().find(Finding::is_error) {
            return Err(Error::refused(format_args!("the request would be rejected: {}", fault.message)));
        }
        let (kind, body) = (group.to_string(), body.to_string());
        if self.db.waiting_iswc_requests(recipient_id)?.iter().any(|waiting| waiting.body == body) {
            return Ok(());
        }
        self.did(format!("{} goes out in the next file for the ISWC Database", group.transaction_type()));
        self.db.insert_iswc_request(IswcRequest {
            id: 0,
            recipient_id,
            work_id,
            kind,
            body,
            file_id: None,
            operation_id: self.operation.id,
        })
    }
}

/// One work, two ISWCs. The item is the same whichever of them came first.
fn two_iswcs(work: &Work, ours: Iswc, told: Iswc, it: &Acknowledgement) -> Item {
    let (low, high) = (ours.min(told), ours.max(told));
    item(
        ItemKind::IswcClash,
        &format!("{} {low} {high}", work.number_text()),
        told.as_str(),
        format!("the work has two ISWCs: {low} and {high}"),
        it.answer.processed_on,
    )
}

/// One ISWC, two works.
pub fn two_works(iswc: Iswc, works: [&str; 2], since: chrono::NaiveDate) -> Item {
    let (low, high) = (works[0].min(works[1]), works[0].max(works[1]));
    item(
        ItemKind::IswcClash,
        &format!("{iswc} {low} {high}"),
        iswc.as_str(),
        format!("{iswc} is given to two works: {low} and {high}"),
        since,
    )
}

fn apply(work: &mut Work, id: Id, it: &Acknowledgement, holders: &mut Holders) -> Option<Item> {
    let (told, indicator, day) = (it.answer.iswc?, it.answer.iswc_indicator.as_deref(), it.answer.processed_on);
    let source = match it.answer.original_type.as_str() {
        _ if is_json(it) => IswcSource::Json,
        _ if indicator.is_some() => IswcSource::Isa,
        "ISW" => IswcSource::Isw,
        _ => IswcSource::Ack,
    };
    let number = work.number?;
    let notice =
        |cause: String| Some(item(ItemKind::IswcNotice, &format!("{number} {cause}"), told.as_str(), cause, day));
    let holders = holders.entry(told).or_default();
    if let Some((_, other)) = holders.iter().find(|(holder, _)| *holder != id).filter(|_| !work.has_iswc(told)) {
        return Some(two_works(told, [number.as_str(), other.as_str()], day));
    }
    // A search by ISWC finds what that ISWC stands for, which need not be this work.
    let is_authority =
        indicator == Some("P") && (!it.answer.original_type.starts_with("SearchByIswc") || work.iswc.is_none());
    let raised = match (indicator, work.iswc) {
        (Some("U"), ours) => {
            return notice(format!("the ISWC Database does not know {told}")).filter(|_| ours == Some(told));
        }
        (Some("A"), ours) if ours == Some(told) => {
            work.archived_iswcs.push(ArchivedIswc { iswc: told, source: work.iswc_source });
            work.iswc = None;
            notice(format!("{told} is archived, and the work has no preferred ISWC"))
        }
        _ if work.has_iswc(told) => return None,
        (Some("A"), _) => {
            work.archived_iswcs.push(ArchivedIswc { iswc: told, source });
            None
        }
        (_, Some(ours)) if !is_authority => return Some(two_iswcs(work, ours, told, it)),
        (_, ours) => {
            work.prefer_iswc(told, source);
            ours.and_then(|ours| notice(format!("{told} is now the preferred ISWC, and {ours} is archived")))
        }
    };
    holders.push((id, number));
    raised
}

impl Ledger {
    /// Asks the ISWC Database about works: by an ISWC if one is given, and otherwise by our number.
    pub(crate) fn search_iswc(&self, work: &str, iswc: Option<Iswc>) -> Result<Outcome> {
        self.edit("iswc", false, |session| {
            let stored = session.find_work(work)?;
            session.ask_database(Some(stored.id), |agency| iswc::search(&stored.work, iswc, agency))
        })
    }

    pub(crate) fn merge_iswcs(&self, work: &str, merged: &[Iswc]) -> Result<Outcome> {
        self.edit("iswc", false, |session| {
            let stored = session.find_work(work)?;
            session.ask_database(Some(stored.id), |agency| (Group::Merge, iswc::merge(&stored.work, merged, agency)))
        })
    }

    pub(crate) fn decide_iswc_task(&self, task: u64, approved: bool) -> Result<Outcome> {
        self.edit("iswc", false, |session| {
            let open = session.db.items_about(ItemKind::IswcTask, &task.to_string())?.pop();
            let open = open.ok_or_else(|| {
                Error::not_found(format_args!("there is no open workflow task {task}"))
                    .with_hint("see `worklist --kind iswc_task`")
            })?;
            session.db.remove_items(ItemKind::IswcTask, &open.subject)?;
            session
                .ask_database(open.work_id, |_| (Group::Workflow, iswc::workflow_decision(task, &open.cause, approved)))
        })
    }
}
