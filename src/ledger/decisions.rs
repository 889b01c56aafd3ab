//! What people decide about a registration: to retract it, to send it again, or that a recipient has it already.

use std::collections::HashMap;

use super::audience::Audience;
use super::outbox::Outbox;
use super::standing::Instruction;
use super::{Ledger, Outcome, Session, Verdict};
use crate::error::{Error, Result};
use crate::model::code::RetractionReason;
use crate::model::text::count;
use crate::model::{Answer, Finding, Version};
use crate::store::{Acknowledgement, Decision, DecisionKind, FileKind, Id, Match, MatchedBy};

impl Ledger {
    /// Withdraws our claim. With no reason, records that the recipient has been told outside CWR.
    pub(crate) fn retract(
        &self,
        works: &[String],
        reason: Option<RetractionReason>,
        to: Option<&str>,
    ) -> Result<Outcome> {
        self.edit("retract", false, |session| {
            let recipients = session.chosen_recipients(to)?;
            for name in works {
                let stored = session.find_work(name)?;
                let (history, number) = (session.history(stored.id)?, stored.work.number_text());
                let standings: Vec<_> = recipients
                    .iter()
                    .map(|recipient| (recipient, history.standing(recipient)))
                    .filter(|(_, standing)| standing.told().is_some())
                    .collect();
                if standings.is_empty() {
                    return Err(Error::refused(format_args!(
                        "work {number} has not been sent{}",
                        to.map_or(String::new(), |to| format!(" to {to}"))
                    ))
                    .with_hint("there is nothing to retract; `work remove` keeps it from being sent"));
                }
                let Some(reason) = reason else {
                    let open = session.db.dues_of(&[stored.id])?;
                    for (recipient, standing) in &standings {
                        let is_waiting = matches!(standing.instruction(), Instruction::Retract(_))
                            && recipient.settings.cwr.is_some_and(Version::is_v2)
                            || open.contains(&(stored.id, recipient.id, Verdict::Decide));
                        if is_waiting || (to.is_some() && !standing.is_withdrawn()) {
                            session.decide(stored.id, Some(recipient.id), DecisionKind::Withdrawn, None)?;
                            session.did(format!("{} was told that {number} is withdrawn", recipient.settings.label()));
                        }
                    }
                    continue;
                };
                if standings.iter().all(|(_, standing)| {
                    standing.instruction() == Instruction::Retract(reason) || standing.is_withdrawn()
                }) {
                    continue;
                }
                session.decide(
                    stored.id,
                    recipients.first().filter(|_| to.is_some()).map(|only| only.id),
                    DecisionKind::Retract,
                    Some(reason),
                )?;
                session.did(format!("retracted {number} ({reason})"));
                for (recipient, standing) in &standings {
                    if standing.is_withdrawn_by_hand() {
                        session.decide(stored.id, Some(recipient.id), DecisionKind::Withdrawn, None)?;
                    } else if recipient.settings.cwr.is_some_and(Version::is_v2) {
                        let finding = Finding::warning(format_args!(
                            "{} takes CWR 2.x, which has no retraction",
                            recipient.settings.label()
                        ))
                        .of_work(number);
                        session.findings.push(
                            finding.with_remedy(format_args!(
                                "tell the society yourself: `status {number}` has the details"
                            )),
                        );
                    }
                }
            }
            Ok(())
        })
    }

    /// Has the next export send these works whether or not they changed, even after a retraction.
    pub(crate) fn resend(&self, works: &[String], to: Option<&str>) -> Result<Outcome> {
        self.edit("resend", false, |session| {
            let recipient = to.map(|name| session.find_recipient(name)).transpose()?.map(|recipient| recipient.id);
            for name in works {
                let stored = session.find_work(name)?;
                session.decide(stored.id, recipient, DecisionKind::Resend, None)?;
                session.did(format!("{} is to be sent again", stored.work.number_text()));
            }
            Ok(())
        })
    }

    /// Records that a recipient has these works as they are now, each with its number for it if that is known.
    /// With no works, it is every work that would otherwise be new to it.
    pub(crate) fn declare(&self, at: &str, works: &[(String, Option<String>)]) -> Result<Outcome> {
        self.edit("declare", false, |session| {
            let audience = &Audience::new(session.find_recipient(at)?, session.today)?;
            let mut numbers = HashMap::new();
            for (name, number) in works {
                numbers.insert(session.find_work(name)?.id, number.clone());
            }
            let mut ids =
                if works.is_empty() { session.db.works_touched_after(-1)? } else { numbers.keys().copied().collect() };
            ids.sort_unstable();
            let mut outbox = Outbox::new(audience, FileKind::Declaration);
            session.for_works("Declaring works", &ids, |session, stored| {
                let mut declared = HashMap::new();
                for (stored, judgement) in stored.iter().zip(session.judge(audience, &stored)?) {
                    let number = stored.work.number_text();
                    match (judgement.verdict, judgement.body) {
                        (Some(Verdict::New), Some(body)) => {
                            outbox.push(session, Some(stored.id), body, judgement.fingerprint, false)?;
                            declared.insert(stored.id, number);
                        }
                        (Some(Verdict::Held), _) => {
                            session.findings.extend(judgement.reasons.into_iter().map(|reason| reason.of_work(number)))
                        }
                        _ if works.is_empty() => {}
                        _ => session.warn(format_args!(
                            "{number} was left out: the recipient has been sent it, or has no interest in it"
                        )),
                    }
                }
                let mut answers: Vec<_> = outbox
                    .flush(session)?
                    .into_iter()
                    .map(|it| Acknowledgement {
                        id: 0,
                        file_id: it.file_id,
                        society: audience.recipient.settings.code.clone(),
                        first_byte: 0,
                        length: 0,
                        answer: Answer {
                            original_type: it.kind,
                            work_number: it.work_id.and_then(|id| declared.get(&id)).map(|number| (*number).to_owned()),
                            society_work_number: it.work_id.and_then(|id| numbers.get(&id)).cloned().flatten(),
                            processed_on: session.today,
                            status_code: "SR".to_owned(),
                            ..Answer::default()
                        },
                        matched: Match {
                            matched_by: Some(MatchedBy::Transaction),
                            recipient_id: it.recipient_id,
                            answered_file_id: Some(it.file_id),
                            transaction_id: Some(it.id),
                            work_id: it.work_id,
                            differs: false,
                        },
                    })
                    .collect();
                session.db.insert_acknowledgements(&mut answers)?;
                session.settle_and_touch(&Vec::from_iter(declared.into_keys()))
            })?;
            for written in outbox.finish(session)? {
                session.did(format!(
                    "declared {} registered at {}",
                    count(written.file.transactions, "work"),
                    audience.recipient.settings.label()
                ));
                session.db.save_file(&crate::store::StoredFile { state: super::FileState::Sent, ..written.file })?;
            }
            Ok(())
        })
    }
}

impl Session<'_> {
    pub fn decide(
        &mut self,
        work_id: Id,
        recipient_id: Option<Id>,
        kind: DecisionKind,
        reason: Option<RetractionReason>,
    ) -> Result<()> {
        let decision = Decision {
            id: 0,
            work_id,
            recipient_id,
            kind,
            reason,
            after_transaction: 0,
            decided_on: self.today,
            operation_id: self.operation.id,
        };
        self.db.insert_decisions(vec![decision])?;
        self.settle_and_touch(&[work_id])
    }
}
