//! What needs a person. An item goes by itself when its cause does; people can also note, snooze or dismiss it.

use std::collections::BTreeMap;

use chrono::{Days, NaiveDate};
use serde::Serialize;

use super::standing::{cause, is_bounce};
use super::{Ledger, Outcome, Session, snapshot};
use crate::error::{Error, Result};
use crate::model::text::{count, shell_word};
use crate::store::{Action, ActionKind, FileKind, FileState, Id, Item, ItemFilter, ItemKind, JobKind};

/// How long an answer may take, unless the recipient's settings say otherwise.
const USUAL_ANSWER_DAYS: u32 = 60;
const NOTICE_DAYS: u64 = 90;

#[derive(Clone, Debug, Serialize)]
pub struct Task {
    pub item: String,
    pub kind: ItemKind,
    pub recipient: Option<String>,
    pub work_number: Option<String>,
    pub title: Option<String>,
    pub subject: String,
    pub cause: String,
    pub since: NaiveDate,
    pub age_days: i64,
    /// The command that deals with it, without the program's name.
    pub command: String,
    pub notes: Vec<String>,
}

/// The items that have one kind, recipient and cause.
#[derive(Debug, Serialize)]
pub struct TaskGroup {
    pub kind: ItemKind,
    pub recipient: Option<String>,
    /// Empty where many small causes are counted together.
    pub cause: String,
    pub count: u64,
    pub age_days: i64,
    /// The oldest few.
    pub items: Vec<Task>,
}

/// An item whose name follows from its kind and `key`.
pub fn item(kind: ItemKind, key: &str, subject: &str, cause: String, since: NaiveDate) -> Item {
    let name = format!("{:012x}", snapshot::digest(format!("{kind} {key}")) as u64 >> 16);
    Item { item: name, kind, work_id: None, recipient_id: None, subject: subject.to_owned(), cause, since }
}

/// `rival` is another work that has the ISWC of a clash, so that this work cannot simply be given it.
fn command(item: &Item, work: &str, recipient: &str, rival: Option<&str>) -> String {
    let (work, subject) = (shell_word(work), shell_word(&item.subject));
    match item.kind {
        ItemKind::Rejected
        | ItemKind::Conflict
        | ItemKind::RetractionFailed
        | ItemKind::UnknownStatus
        | ItemKind::Supplement
        | ItemKind::Held => format!("status {work}"),
        ItemKind::Changed => format!("adopt {work} --from {subject} --dry-run"),
        ItemKind::FileRejected => format!("export --to {recipient} --out DIR"),
        ItemKind::RetractByHand => format!("retract {work} --to {recipient} --done"),
        ItemKind::Decide => format!("retract {work} --to {recipient} --reason PP|NW|RQ (or --done)"),
        ItemKind::IswcClash => match rival {
            Some(rival) => format!("work show {} (then correct the work that is wrong)", shell_word(rival)),
            None => format!("work edit {work} --iswc {subject}"),
        },
        ItemKind::IswcTask => format!("iswc approve {subject} (or reject)"),
        ItemKind::Unreadable => format!("file save {subject} --out DIR"),
        ItemKind::Unmatched | ItemKind::Unanswered => format!("file show {subject}"),
        ItemKind::Approval => format!("file approve {subject} (or void)"),
        ItemKind::Delivery if item.subject.parse::<Id>().is_ok() => format!("job show {subject}"),
        ItemKind::Delivery => format!("file settle {subject} --arrived yes|no"),
        ItemKind::Expiring => format!("agreement show {subject}"),
        ItemKind::IswcNotice | ItemKind::ImportWarning => format!("worklist dismiss {}", item.item),
    }
}

impl Session<'_> {
    /// The items that follow from files, jobs and agreements. There are few of those, so they are not stored.
    fn live_items(&mut self) -> Result<Vec<Item>> {
        let (today, mut items) = (self.today, Vec::new());
        let mut add = |recipient_id, kind, key: &str, subject: &str, cause, since| {
            items.push(Item { recipient_id, ..item(kind, key, subject, cause, since) })
        };
        let mut awaited: BTreeMap<(Id, Id), i64> = BTreeMap::new();
        self.db
            .tallies()?
            .iter()
            .filter(|tally| tally.awaited_file > 0)
            .for_each(|tally| *awaited.entry((tally.awaited_file, tally.recipient_id)).or_default() += tally.works);
        let files = self.db.files(&awaited.keys().map(|(file, _)| *file).collect::<Vec<_>>())?;
        for ((file, recipient), works) in awaited {
            let Some((file, sent)) =
                files.iter().find(|known| known.id == file).and_then(|file| Some((file, file.created_at?.date())))
            else {
                continue;
            };
            let days = self
                .recipient_by_id(Some(recipient))
                .and_then(|settings| settings.answer_days)
                .unwrap_or(USUAL_ANSWER_DAYS);
            if (today - sent).num_days() > days.into() {
                add(
                    Some(recipient),
                    ItemKind::Unanswered,
                    &format!("{} {recipient}", file.name),
                    &file.name,
                    format!("{} in {} without a final answer", count(works, "work"), file.name),
                    sent,
                );
            }
        }
        let mut bounces = self.db.open_verdicts()?;
        bounces.retain(is_bounce);
        bounces.sort_by_key(|(it, _)| (it.matched.answered_file_id, it.answer.processed_on, cause(&it.answer)));
        bounces.dedup_by_key(|(it, _)| it.matched.answered_file_id);
        for (it, _) in bounces {
            let file = self.db.file(it.matched.answered_file_id.unwrap_or(0))?;
            let what = if it.answer.scope == crate::model::Scope::File { "" } else { "a group of " };
            let why = format!("{what}{} was rejected, and its works are due again: {}", file.name, cause(&it.answer));
            add(
                it.matched.recipient_id,
                ItemKind::FileRejected,
                &format!("{:?}", file.created_at),
                &file.name,
                why,
                it.answer.processed_on,
            );
        }
        for (file, answers, since) in self.db.unmatched_counts()? {
            let file = self.db.file(file)?;
            add(
                None,
                ItemKind::Unmatched,
                &format!("{:?}", file.sha256),
                &file.name,
                format!("{} in {} with no matching submission or work", count(answers, "answer"), file.name),
                since,
            );
        }
        for file in self
            .db
            .files_in_states(&[FileState::AwaitingApproval, FileState::Unknown])?
            .into_iter()
            .filter(|file| file.kind != FileKind::Declaration)
        {
            let (kind, cause) = match file.state {
                FileState::Unknown => {
                    (ItemKind::Delivery, format!("{} may or may not have arrived: ask the recipient", file.name))
                }
                _ => (
                    ItemKind::Approval,
                    format!("{} with {} waits for approval", file.name, count(file.transactions, "transaction")),
                ),
            };
            add(
                file.recipient_id,
                kind,
                &file.uuid,
                &file.name,
                cause,
                file.created_at.map_or(today, |created| created.date()),
            );
        }
        for job in self.db.open_jobs()? {
            let Some(error) = job.last_error.filter(|_| job.failures > 0) else { continue };
            let events = self.db.job_events(job.id)?;
            let since =
                events.iter().rev().take(job.failures as usize).next_back().map_or(today, |event| event.at.date());
            let what = if job.kind == JobKind::Collect { "collecting" } else { "delivery" };
            add(
                Some(job.recipient_id),
                ItemKind::Delivery,
                &format!("job {} {since}", job.id),
                &job.id.to_string(),
                format!("{what} failed: {error}"),
                since,
            );
        }
        for agreement in self.db.agreements(&mut self.directory)?.values() {
            let ends = [(agreement.end, "ends"), (agreement.collection_end, "stops collecting")];
            let Some((day, what)) =
                ends.into_iter().find_map(|(day, what)| Some((day.filter(|day| *day >= today)?, what)))
            else {
                continue;
            };
            let since = day.checked_sub_days(Days::new(NOTICE_DAYS)).unwrap_or(day);
            let cause = format!(
                "agreement {} ({} to {}) {what} on {day}",
                agreement.number,
                agreement.assignor.full_name(),
                agreement.acquirer.full_name()
            );
            if since <= today {
                add(None, ItemKind::Expiring, &format!("{} {day}", agreement.number), &agreement.number, cause, since);
            }
        }
        Ok(items)
    }

    /// The items that are shown today and pass the filter, by kind and then age.
    pub fn tasks(&mut self, filter: &ItemFilter, with_live: bool) -> Result<Vec<Task>> {
        let mut found = self.db.items(self.today, filter)?;
        let passes = |item: &Item| {
            filter.kind.is_none_or(|kind| kind == item.kind)
                && filter.recipient.is_none_or(|id| Some(id) == item.recipient_id)
        };
        let live = if with_live && filter.work.is_none() { self.live_items()? } else { Vec::new() };
        found.extend(live.into_iter().filter(passes).map(|item| (item, None, None)));
        let actions = self.db.actions_on(&found.iter().map(|(item, ..)| item.item.as_str()).collect::<Vec<_>>())?;
        let clashing = |item: &Item| item.subject.parse().ok().filter(|_| item.kind == ItemKind::IswcClash);
        let holders = self.iswc_holders(&found.iter().filter_map(|(item, ..)| clashing(item)).collect::<Vec<_>>())?;
        let mut tasks = Vec::new();
        for (item, number, title) in found {
            let done = || actions.iter().filter(|action| action.item == item.item);
            if done()
                .rfind(|action| action.action != ActionKind::Note)
                .is_some_and(|action| action.hidden_until > Some(self.today))
            {
                continue;
            }
            let (recipient, work_number) = (
                self.recipient_by_id(item.recipient_id).map(|settings| settings.code.clone()),
                number.map(|number| number.to_string()),
            );
            let mut rivals = clashing(&item).and_then(|iswc| holders.get(&iswc)).into_iter().flatten();
            let rival = rivals.find(|(id, _)| Some(*id) != item.work_id).map(|(_, number)| number.as_str());
            let (command, notes) = (
                command(&item, work_number.as_deref().unwrap_or(""), recipient.as_deref().unwrap_or(""), rival),
                done().filter_map(|action| action.text.clone()).collect(),
            );
            let Item { item, kind, subject, cause, since, .. } = item;
            tasks.push(Task {
                item,
                kind,
                recipient,
                work_number,
                title,
                subject,
                cause,
                since,
                age_days: (self.today - since).num_days().max(0),
                command,
                notes,
            });
        }
        tasks.sort_by_key(|task| (task.kind, task.since));
        tasks.truncate(filter.most as usize);
        Ok(tasks)
    }

    /// The whole worklist in groups, each with its oldest `most` items.
    pub fn task_groups(&mut self, most: u32) -> Result<Vec<TaskGroup>> {
        let mut groups = Vec::new();
        for group in self.db.item_groups(self.today)? {
            let filter = ItemFilter {
                kind: Some(group.kind),
                cause: Some(group.cause.clone()),
                work: None,
                recipient: group.recipient_id,
                most,
            };
            let (recipient, items) = (
                self.recipient_by_id(group.recipient_id).map(|settings| settings.code.clone()),
                self.tasks(&filter, false)?,
            );
            groups.push(TaskGroup {
                kind: group.kind,
                recipient,
                cause: group.cause,
                count: group.items,
                age_days: (self.today - group.since).num_days().max(0),
                items,
            });
        }
        let live =
            self.tasks(&ItemFilter { cause: Some(String::new()), most: u32::MAX, ..ItemFilter::default() }, true)?;
        groups.extend(live.into_iter().map(|task| TaskGroup {
            kind: task.kind,
            recipient: task.recipient.clone(),
            cause: task.cause.clone(),
            count: 1,
            age_days: task.age_days,
            items: vec![task],
        }));
        groups.sort_by(|a, b| {
            (a.kind, b.count, b.age_days, &a.recipient, &a.cause).cmp(&(
                b.kind,
                a.count,
                a.age_days,
                &b.recipient,
                &b.cause,
            ))
        });
        Ok(groups)
    }

    pub fn act(
        &mut self,
        item: &Item,
        action: ActionKind,
        text: Option<String>,
        until: Option<NaiveDate>,
    ) -> Result<()> {
        let hidden_until = if action == ActionKind::Dismiss { NaiveDate::from_ymd_opt(9999, 12, 31) } else { until };
        self.db.insert_action(Action {
            id: 0,
            item: item.item.clone(),
            work_id: item.work_id,
            action,
            text,
            hidden_until,
            operation_id: self.operation.id,
        })
    }
}

impl Ledger {
    pub(crate) fn worklist(&self, kind: Option<ItemKind>, to: Option<&str>, most: u32) -> Result<Vec<Task>> {
        self.current(None, |session| {
            let recipient = to.map(|name| session.find_recipient(name)).transpose()?.map(|recipient| recipient.id);
            session.tasks(&ItemFilter { kind, recipient, most, ..ItemFilter::default() }, true)
        })
    }

    pub(crate) fn act_on(
        &self,
        items: &[String],
        action: ActionKind,
        text: Option<&str>,
        until: Option<NaiveDate>,
    ) -> Result<Outcome> {
        self.catch_up(true)?;
        self.edit("worklist", false, |session| {
            if action == ActionKind::Snooze && until <= Some(session.today) {
                return Err(Error::refused("an item is snoozed until a day in the future"));
            }
            let live = session.live_items()?;
            for name in items {
                let item = session.db.item(name)?.or_else(|| live.iter().find(|item| item.item == *name).cloned());
                let item = item.ok_or_else(|| {
                    Error::not_found(format_args!("there is no item {name} on the worklist"))
                        .with_hint("`worklist` lists the items with their names")
                })?;
                if item.kind == ItemKind::RetractByHand && action == ActionKind::Dismiss {
                    return Err(Error::refused("a retraction is never dropped").with_hint(
                        "close it with `retract WORK --done` once the society is told, or take it back with `resend`",
                    ));
                }
                session.act(&item, action, text.map(str::to_owned), until)?;
                session.did(format!(
                    "{action} {name} ({}){}",
                    item.cause,
                    text.map_or(String::new(), |text| format!(": {text}"))
                ));
            }
            Ok(())
        })
    }
}
