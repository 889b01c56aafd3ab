//! Where things stand: for the whole ledger, and for one work.

use std::collections::BTreeMap;

use chrono::NaiveDate;
use serde::Serialize;

use super::audience::Audience;
use super::judge::Told;
use super::{Conflict, Due, EchoChange, Ledger, Session, Task, TaskGroup, Verdict};
use crate::cwr::RecordType;
use crate::cwr::mapping::read_work;
use crate::error::Result;
use crate::model::{Message, SocietyCode, State, Work};
use crate::store::{Id, ItemFilter, MatchedBy};

#[derive(Debug, Serialize)]
pub struct Status {
    pub publisher: String,
    pub has_works: bool,
    pub recipients: Vec<RecipientStatus>,
    pub worklist: Vec<TaskGroup>,
}

#[derive(Debug, Serialize)]
pub struct RecipientStatus {
    pub code: String,
    pub name: String,
    /// For each society that answers, how many works are in each state.
    pub registrations: BTreeMap<String, BTreeMap<State, i64>>,
    pub due: BTreeMap<Verdict, u64>,
}

#[derive(Debug, Serialize)]
pub struct WorkStatus {
    pub work_number: String,
    pub title: String,
    pub iswc: Option<String>,
    pub writers: Vec<String>,
    pub registrations: Vec<AnswerView>,
    /// What is due, by recipient.
    pub due: BTreeMap<String, Due>,
    pub worklist: Vec<Task>,
}

/// A work's registration with one society, and the answer that it rests on.
#[derive(Debug, Serialize)]
pub struct AnswerView {
    pub recipient: String,
    pub society: String,
    pub society_name: String,
    pub state: State,
    pub status_code: Option<String>,
    pub society_work_number: Option<String>,
    pub sent_on: Option<NaiveDate>,
    pub answered_on: Option<NaiveDate>,
    /// An earlier version was accepted, and presumably still stands.
    pub earlier_version_stands: bool,
    /// The file that the answer names is unknown, so only the work's number ties it to us.
    pub matched_by_number_only: bool,
    pub messages: Vec<MessageView>,
    pub changes: Vec<EchoChange>,
    pub conflicts: Vec<Conflict>,
    #[serde(skip)]
    pub(super) sent: Option<Work>,
}

#[derive(Debug, Serialize)]
pub struct MessageView {
    #[serde(flatten)]
    pub message: Message,
    /// The record that we sent and that it points to.
    pub record: Option<String>,
}

impl Ledger {
    pub(crate) fn status(&self, examples: u32) -> Result<Status> {
        self.current(None, |session| {
            let (tallies, mut recipients) = (session.db.tallies()?, Vec::new());
            for stored in &session.recipients {
                let mut registrations: BTreeMap<String, BTreeMap<State, i64>> = BTreeMap::new();
                for tally in tallies.iter().filter(|tally| tally.recipient_id == stored.id) {
                    *registrations.entry(tally.society.clone()).or_default().entry(tally.state).or_default() +=
                        tally.works;
                }
                let due = if stored.settings.takes_files() {
                    session.db.due_counts(stored.id)?.into_iter().collect()
                } else {
                    BTreeMap::new()
                };
                recipients.push(RecipientStatus {
                    code: stored.settings.code.clone(),
                    name: stored.settings.name.clone(),
                    registrations,
                    due,
                });
            }
            Ok(Status {
                publisher: session.owner.name.clone(),
                has_works: session.db.has_works()?,
                recipients,
                worklist: session.task_groups(examples)?,
            })
        })
    }

    pub(crate) fn work_status(&self, name: &str) -> Result<WorkStatus> {
        self.current(None, |session| {
            let stored = session.find_work(name)?;
            let mut due = BTreeMap::new();
            for recipient in session.chosen_recipients(None)? {
                let audience = Audience::new(recipient, session.today)?;
                due.extend(
                    session.explain(&audience, &[stored.id])?.pop().map(|it| (audience.recipient.settings.label(), it)),
                );
            }
            let work = &stored.work;
            Ok(WorkStatus {
                work_number: work.number_text().to_owned(),
                title: work.title.clone(),
                iswc: work.iswc.map(|iswc| iswc.to_string()),
                writers: work
                    .writers
                    .iter()
                    .map(|it| {
                        it.writer
                            .ipi
                            .map_or(it.writer.full_name(), |ipi| format!("{} (IPI {ipi})", it.writer.full_name()))
                    })
                    .collect(),
                registrations: session.answer_views(stored.id)?,
                due,
                worklist: session
                    .tasks(&ItemFilter { work: Some(stored.id), most: 100, ..ItemFilter::default() }, false)?,
            })
        })
    }
}

/// A society's name for its code, or else the code.
pub fn society_name(code: &str) -> String {
    code.parse()
        .ok()
        .filter(|number| *number > 0)
        .and_then(SocietyCode::from_number)
        .map_or(code, |society| society.name())
        .to_owned()
}

impl Session<'_> {
    pub fn answer_views(&mut self, work: Id) -> Result<Vec<AnswerView>> {
        let (history, mut views) = (self.history(work)?, Vec::new());
        for registration in self.db.registrations_of(&[work])? {
            let answer =
                history.answers.iter().map(|(it, _)| it).find(|it| Some(it.id) == registration.acknowledgement_id);
            let answered = answer.and_then(|it| it.matched.transaction_id).or(registration.sent_id);
            let transaction = history.sent.iter().map(|sent| &sent.transaction).find(|it| Some(it.id) == answered);
            let sent = match transaction
                .filter(|_| answer.is_some())
                .map(|it| self.read_back(it.file_id, it.bytes()))
                .transpose()?
            {
                Some(Told::Records(records)) => records,
                _ => Vec::new(),
            };
            let mut view = AnswerView {
                recipient: self
                    .recipient_by_id(Some(registration.recipient_id))
                    .map(|settings| settings.code.clone())
                    .unwrap_or_default(),
                society_name: society_name(&registration.society),
                society: registration.society,
                state: registration.state,
                status_code: registration.status_code,
                society_work_number: registration.society_work_number,
                sent_on: registration.sent_on,
                answered_on: registration.answered_on,
                earlier_version_stands: registration.accepted_id.is_some() && registration.state == State::Rejected,
                matched_by_number_only: answer.is_some_and(|it| it.matched.matched_by == Some(MatchedBy::WorkNumber)),
                messages: Vec::new(),
                changes: Vec::new(),
                conflicts: Vec::new(),
                sent: (!sent.is_empty()).then(|| read_work(&sent, &mut Vec::new())),
            };
            if let Some(answer) = answer {
                // The first answer of a round has the validation messages, and the second the outcome.
                let round = history.answers.iter().map(|(it, _)| it).filter(|it| {
                    it.id == answer.id
                        || (it.society == answer.society
                            && it.matched.transaction_id.is_some()
                            && it.matched.transaction_id == answer.matched.transaction_id)
                });
                for message in round.flat_map(|it| &it.answer.messages) {
                    // Some societies count the records of their own answer, so the type must agree too.
                    let of_type =
                        || sent.iter().enumerate().filter(|(_, record)| record.kind().code() == message.record_type);
                    let record = of_type()
                        .find(|(place, _)| Some(*place as u32) == message.record_sequence)
                        .or_else(|| of_type().next().filter(|_| of_type().count() == 1));
                    if !view.messages.iter().any(|known| known.message == *message) {
                        view.messages.push(MessageView {
                            message: message.clone(),
                            record: record.map(|(_, record)| record.text().trim_end().to_owned()),
                        });
                    }
                }
                if let Some(transaction) = transaction.filter(|_| answer.matched.differs) {
                    view.changes = self.echo_changes(transaction, answer)?;
                }
                if let (State::Conflict, Told::Records(records)) =
                    (view.state, self.read_back(answer.file_id, answer.bytes()).unwrap_or(Told::Records(Vec::new())))
                {
                    let ours = view
                        .sent
                        .clone()
                        .or_else(|| {
                            Some(read_work(
                                crate::cwr::embedded(&records, RecordType::is_registration)?,
                                &mut Vec::new(),
                            ))
                        })
                        .unwrap_or_default();
                    let rivals = records
                        .chunk_by(|_, next| !next.kind().is_transaction_header())
                        .filter(|part| part[0].kind() == RecordType::Exc);
                    view.conflicts = rivals
                        .map(|part| Conflict::between(&ours, &read_work(part, &mut Vec::new()), self.atlas()))
                        .collect();
                }
            }
            views.push(view);
        }
        Ok(views)
    }
}
