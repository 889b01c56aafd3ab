//! One work's edits, submissions, answers and decisions, in one sequence.

use serde::Serialize;

use super::Ledger;
use super::status::society_name;
use crate::error::Result;
use crate::store::FileState;

#[derive(Debug, Serialize)]
pub struct Event {
    /// A day, or a day and a time.
    pub at: String,
    /// `edit`, `sent`, `answer`, `decision` or `note`.
    pub kind: &'static str,
    pub text: String,
    pub details: Vec<String>,
    pub operation: Option<i64>,
}

impl Ledger {
    /// Newest first.
    pub(crate) fn timeline(&self, work: &str) -> Result<Vec<Event>> {
        self.read(|session| {
            let stored = session.find_work(work)?;
            let (history, mut events) = (session.history(stored.id)?, Vec::new());
            let mut add = |at: String, kind, text, details, operation| {
                events.push(Event { at: at.trim_end_matches('Z').replace('T', " "), kind, text, details, operation })
            };
            for entry in session.log_of_work(&stored)?.into_iter().rev() {
                for changed in entry.changes {
                    let from = changed.file.map_or(String::new(), |file| format!(" from {file}"));
                    let text = format!(
                        "{} {} {} {}{from}",
                        entry.operation.actor, changed.action, changed.entity, changed.name
                    );
                    add(
                        entry.operation.at.clone(),
                        "edit",
                        text,
                        changed.differences.iter().map(ToString::to_string).collect(),
                        Some(entry.operation.id),
                    );
                }
            }
            let labels: std::collections::HashMap<_, _> =
                session.recipients.iter().map(|stored| (Some(stored.id), stored.settings.label())).collect();
            for decision in &history.decisions {
                let (reason, whom) = (
                    decision.reason.map_or(String::new(), |reason| format!(" ({reason})")),
                    labels.get(&decision.recipient_id).map_or("every recipient", String::as_str),
                );
                let Some(operation) = session.db.operation(decision.operation_id)? else { continue };
                add(
                    operation.at,
                    "decision",
                    format!("{} decided: {}{reason}, for {whom}", operation.actor, decision.kind),
                    Vec::new(),
                    Some(operation.id),
                );
            }
            for sent in &history.sent {
                let Some(whom) = labels.get(&sent.transaction.recipient_id) else { continue };
                let (file, void) = (
                    session.db.file(sent.transaction.file_id)?,
                    if sent.state == FileState::Void { ", taken back" } else { "" },
                );
                add(
                    sent.created_at.to_string(),
                    "sent",
                    format!("{} to {whom} in {}{void}", sent.transaction.kind, file.name),
                    Vec::new(),
                    Some(file.operation_id),
                );
            }
            for (it, _) in &history.answers {
                let (file, number) = (
                    session.db.file(it.file_id)?,
                    it.answer.society_work_number.as_ref().map_or(String::new(), |number| format!(", number {number}")),
                );
                let status =
                    if it.answer.status_code.is_empty() { &it.answer.original_type } else { &it.answer.status_code };
                let at = file
                    .created_at
                    .filter(|created| created.date() == it.answer.processed_on)
                    .max(it.answer.submitted_at.filter(|sent| sent.date() == it.answer.processed_on));
                let text = format!("{} answered {status}{number} in {}", society_name(&it.society), file.name);
                add(
                    at.map_or(it.answer.processed_on.to_string(), |at| at.to_string()),
                    "answer",
                    text,
                    it.answer.messages.iter().map(|message| message.text.clone()).collect(),
                    Some(file.operation_id),
                );
            }
            for action in session.db.actions_of_work(stored.id)? {
                let Some(operation) = session.db.operation(action.operation_id)? else { continue };
                add(
                    operation.at,
                    "note",
                    format!("{}: {}", operation.actor, operation.summary),
                    Vec::new(),
                    Some(operation.id),
                );
            }
            events.sort_by(|a, b| (&a.at, a.operation).cmp(&(&b.at, b.operation)));
            events.reverse();
            Ok(events)
        })
    }
}
