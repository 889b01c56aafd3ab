//! Where a work stands with a recipient. It follows from what was sent, answered and decided, in whatever order
//! those reached the ledger.

use std::collections::{BTreeSet, HashMap};

use chrono::NaiveDateTime;

use super::Session;
use super::worklist::item;
use crate::error::Result;
use crate::model::code::RetractionReason;
use crate::model::{Answer, Scope, State, Version};
use crate::store::{
    Decision, DecisionKind, FileState, Id, Item, ItemKind, MatchedBy, Received, Registration, Sent, StoredRecipient,
};

/// Everything that has passed about one work.
#[derive(Default)]
pub struct History {
    /// Oldest first.
    pub sent: Vec<Sent>,
    /// With the verdicts on the files that the work was in.
    pub answers: Vec<Received>,
    pub decisions: Vec<Decision>,
}

/// One submission with its answers. It has no transaction where only an answer tells of it.
pub struct Round<'a> {
    pub at: NaiveDateTime,
    pub sent: Option<&'a Sent>,
    pub retracts: bool,
    pub answers: Vec<&'a Received>,
}

/// What people have decided, and that has not been carried out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Instruction {
    /// Keep the recipient up to date.
    Follow,
    Resend,
    Retract(RetractionReason),
    /// The claim is withdrawn, so nothing is sent.
    Rest,
}

pub struct Standing<'a> {
    recipient: &'a StoredRecipient,
    /// Oldest first.
    pub rounds: Vec<Round<'a>>,
    decision: Option<&'a Decision>,
}

pub fn is_bounce((acknowledgement, _): &Received) -> bool {
    acknowledgement.matched.matched_by == Some(MatchedBy::File) && !Answer::accepts(&acknowledgement.answer.status_code)
}

impl<'a> Round<'a> {
    /// Whether its whole file or group was turned away, so that the recipient knows nothing of it.
    pub fn bounced(&self) -> bool {
        self.answers.iter().any(|answer| is_bounce(answer))
    }

    fn meaning(&self, received: &Received) -> Option<State> {
        let (code, waiting) = (
            received.0.answer.status_code.as_str(),
            if self.retracts { State::RetractionSent } else { State::Received },
        );
        match self.retracts {
            _ if is_bounce(received) => Some(if self.retracts { State::RetractionFailed } else { State::Rejected }),
            _ if code == "DU" || received.0.answer.scope != Scope::Transaction => Some(waiting),
            true => State::of_retraction(code),
            false => State::of_registration(code, received.1 == Some(Version::V3_0)),
        }
    }

    /// The society's answer that counts. A receipt never undoes an outcome; on one day, the graver outcome wins.
    pub fn outcome(&self, society: &str) -> Option<(State, &'a Received)> {
        const GRAVITY: [State; 7] = [
            State::NoParticipation,
            State::Accepted,
            State::Payable,
            State::Retracted,
            State::Conflict,
            State::Rejected,
            State::RetractionFailed,
        ];
        let answers = self.answers.iter().filter(|(acknowledgement, _)| acknowledgement.society == society);
        answers.filter_map(|received| Some((self.meaning(received)?, *received))).max_by_key(|(state, (it, _))| {
            let gravity = GRAVITY.iter().position(|known| known == state);
            (
                gravity.is_some(),
                it.answer.processed_on,
                gravity,
                &it.answer.status_code,
                it.matched.differs,
                &it.answer.society_work_number,
                cause(&it.answer),
            )
        })
    }

    pub fn societies(&self) -> BTreeSet<&'a str> {
        self.answers.iter().map(|(acknowledgement, _)| acknowledgement.society.as_str()).collect()
    }

    /// Whether every society that answered turned it down.
    fn was_refused(&self) -> bool {
        let is_refusal =
            |society: &&str| matches!(self.outcome(society), Some((State::Rejected | State::NoParticipation, _)));
        self.bounced() || (!self.answers.is_empty() && self.societies().iter().all(is_refusal))
    }
}

/// The society's own words for why, the gravest message first.
pub fn cause(answer: &Answer) -> String {
    let gravest = answer.messages.iter().min_by_key(|message| "EGTRF".find(&message.message_type).unwrap_or(9));
    gravest.map(|message| message.text.clone()).filter(|text| !text.is_empty()).unwrap_or_else(|| {
        match answer.status_code.as_str() {
            "NA" => "the agreement number is missing".to_owned(),
            "WA" => "the agreement number is wrong".to_owned(),
            "RC" => "the claim was refused".to_owned(),
            "UN" => "the society does not know the claim".to_owned(),
            "LD" => "the claim could not be withdrawn".to_owned(),
            code => format!("status {code}, with no reason given"),
        }
    })
}

impl History {
    pub fn standing<'a>(&'a self, recipient: &'a StoredRecipient) -> Standing<'a> {
        let answers = || self.answers.iter().filter(|(it, _)| it.matched.recipient_id == Some(recipient.id));
        let mut rounds: Vec<Round> = Vec::new();
        for sent in self.sent.iter().filter(|sent| sent.transaction.recipient_id == Some(recipient.id)) {
            let ours = &sent.transaction;
            let is_to_it = |(it, _): &&Received| match it.matched.matched_by {
                Some(MatchedBy::File) => {
                    it.matched.answered_file_id == Some(ours.file_id)
                        && (it.answer.scope == Scope::File || it.answer.original_group == ours.group_number)
                }
                _ => it.matched.transaction_id == Some(ours.id),
            };
            let answers: Vec<_> = answers().filter(is_to_it).collect();
            // A file that was taken back, and is then answered, did leave after all.
            if (ours.registers() || ours.retracts()) && (sent.state != FileState::Void || !answers.is_empty()) {
                rounds.push(Round { at: sent.created_at, sent: Some(sent), retracts: ours.retracts(), answers });
            }
        }
        for received in answers().filter(|(it, _)| it.matched.matched_by == Some(MatchedBy::WorkNumber)) {
            let kind = received.0.answer.original_type.as_str();
            let retracts = crate::store::retracts(kind);
            let Some(at) = received.0.answer.submitted_at.filter(|_| retracts || crate::store::registers(kind)) else {
                continue;
            };
            match rounds.iter_mut().find(|round| round.sent.is_none() && (round.at, round.retracts) == (at, retracts)) {
                Some(round) => round.answers.push(received),
                None => rounds.push(Round { at, sent: None, retracts, answers: vec![received] }),
            }
        }
        rounds.sort_by_key(|round| (round.at, round.retracts));
        let decision =
            self.decisions.iter().rfind(|decision| decision.recipient_id.is_none_or(|id| id == recipient.id));
        Standing { recipient, rounds, decision }
    }
}

impl<'a> Standing<'a> {
    /// The last submission that the recipient has taken in, or may yet.
    pub fn told(&self) -> Option<&Round<'a>> {
        self.rounds.iter().rfind(|round| !round.bounced())
    }

    /// Whether the recipient has the work on its books, so that 2.x must send REV and not NWR.
    pub fn is_known(&self) -> bool {
        self.rounds
            .iter()
            .rev()
            .take_while(|round| !round.retracts || round.bounced())
            .any(|round| !round.retracts && !round.was_refused())
    }

    /// Whether one of our own files has gone out since the last decision.
    fn is_carried_out(&self) -> bool {
        let since = self.decision.map_or(Id::MAX, |decision| decision.after_transaction);
        self.told()
            .and_then(|round| round.sent)
            .is_some_and(|sent| sent.transaction.id > since && sent.transaction.fingerprint.is_some())
    }

    pub fn is_withdrawn_by_hand(&self) -> bool {
        self.decision.is_some_and(|decision| decision.kind == DecisionKind::Withdrawn)
    }

    fn has_failed_retraction(&self) -> bool {
        let has_failed = |round: &Round| {
            round.societies().iter().any(|society| matches!(round.outcome(society), Some((State::RetractionFailed, _))))
        };
        self.told().is_some_and(has_failed)
    }

    /// Whether the claim has been withdrawn, or its withdrawal is under way.
    pub fn is_withdrawn(&self) -> bool {
        self.is_withdrawn_by_hand() || (self.instruction() == Instruction::Rest && !self.has_failed_retraction())
    }

    pub fn instruction(&self) -> Instruction {
        let is_retracted = self.told().is_some_and(|round| round.retracts);
        match self.decision.map(|decision| (decision.kind, decision.reason)) {
            Some((DecisionKind::Retract, Some(reason))) => match self.told() {
                Some(round) if !round.retracts || (self.has_failed_retraction() && !self.is_carried_out()) => {
                    Instruction::Retract(reason)
                }
                _ => Instruction::Rest,
            },
            Some((DecisionKind::Withdrawn, _)) => Instruction::Rest,
            Some((DecisionKind::Resend, _)) if !self.is_carried_out() => Instruction::Resend,
            _ if is_retracted => Instruction::Rest,
            _ => Instruction::Follow,
        }
    }

    /// The work's registration with each society, and what about those needs a person.
    pub fn registrations(&self, work: Id) -> (Vec<Registration>, Vec<Item>) {
        let Some(last) = self.rounds.last() else { return Default::default() };
        let mut societies: BTreeSet<&str> = self.rounds.iter().flat_map(Round::societies).collect();
        if societies.is_empty() {
            societies.insert(&self.recipient.settings.code);
        }
        let is_open = |state: State| matches!(state, State::Sent | State::Received | State::RetractionSent);
        let is_settled = |(state, (it, _)): (State, &Received)| !is_open(state) || it.answer.status_code == "DU";
        let is_answered = societies.iter().filter_map(|society| last.outcome(society)).any(is_settled);
        let is_withdrawn = self.is_withdrawn_by_hand();
        let (mut registrations, mut items) = (Vec::new(), Vec::new());
        for society in societies {
            let outcomes = || self.rounds.iter().rev().map(|round| (round, round.outcome(society)));
            // A duplicate keeps the status of the submission that it repeats.
            let is_duplicate = |(_, outcome): &(_, Option<(State, &Received)>)| {
                outcome.is_some_and(|(_, (it, _))| it.answer.status_code == "DU")
            };
            let (round, outcome) = outcomes()
                .find(|it| !is_duplicate(it))
                .filter(|(round, outcome)| std::ptr::eq(*round, last) || outcome.is_some())
                .unwrap_or((last, last.outcome(society)));
            let of_society = |round: &Round<'a>| {
                round.answers.iter().map(|(it, _)| it).filter(|it| it.society == society).collect::<Vec<_>>()
            };
            let unknown = last
                .answers
                .iter()
                .filter(|received| received.0.society == society && last.meaning(received).is_none())
                .map(|(it, _)| it);
            let unknown = unknown.max_by_key(|it| (it.answer.processed_on, &it.answer.status_code));
            let unknown = unknown.filter(|it| {
                outcome.is_none_or(|(state, (known, _))| {
                    is_open(state) || known.answer.processed_on < it.answer.processed_on
                })
            });
            let shown = unknown.or(outcome.map(|(_, (it, _))| it));
            let state = match outcome {
                _ if is_withdrawn => State::Retracted,
                Some((state, _)) => state,
                None if last.retracts => State::RetractionSent,
                None => {
                    if unknown.is_some() {
                        State::Received
                    } else {
                        State::Sent
                    }
                }
            };
            let numbers = self
                .rounds
                .iter()
                .flat_map(of_society)
                .filter_map(|it| Some((it.answer.processed_on, it.answer.society_work_number.as_ref()?)));
            let accepted =
                outcomes().find(|(_, outcome)| matches!(outcome, Some((State::Accepted | State::Payable, _))));
            registrations.push(Registration {
                work_id: work,
                recipient_id: self.recipient.id,
                society: society.to_owned(),
                state,
                status_code: shown.map(|it| it.answer.status_code.clone()),
                society_work_number: numbers.max().map(|(_, number)| number.clone()),
                sent_on: Some(last.at.date()),
                answered_on: shown.map(|it| it.answer.processed_on),
                sent_id: last.sent.map(|sent| sent.transaction.id),
                accepted_id: accepted.and_then(|(round, _)| round.sent).map(|sent| sent.transaction.id),
                acknowledgement_id: shown.map(|it| it.id),
                awaited_file_id: last
                    .sent
                    .filter(|_| is_open(state) && !is_answered)
                    .map(|sent| sent.transaction.file_id),
            });
            let Some(it) = shown.filter(|_| !is_withdrawn && !round.bounced()) else { continue };
            let (kind, cause) = match state {
                _ if unknown.is_some() => (
                    ItemKind::UnknownStatus,
                    format!("status {}, which no standard defines here", it.answer.status_code),
                ),
                State::Rejected => (ItemKind::Rejected, cause(&it.answer)),
                State::RetractionFailed => (ItemKind::RetractionFailed, cause(&it.answer)),
                State::Conflict => (ItemKind::Conflict, "another claim overlaps ours".to_owned()),
                _ if it.matched.differs => (ItemKind::Changed, "the society's version differs from ours".to_owned()),
                _ => continue,
            };
            let key = format!("{work} {} {society} {:?}", self.recipient.settings.code, round.at);
            items.push(Item {
                work_id: Some(work),
                recipient_id: Some(self.recipient.id),
                ..item(kind, &key, society, cause, it.answer.processed_on)
            });
        }
        (registrations, items)
    }
}

const FROM_ANSWERS: &[ItemKind] =
    &[ItemKind::Rejected, ItemKind::Conflict, ItemKind::Changed, ItemKind::RetractionFailed, ItemKind::UnknownStatus];

impl Session<'_> {
    /// The histories of those of these works that have one.
    pub fn histories(&mut self, works: &[Id]) -> Result<HashMap<Id, History>> {
        let mut histories: HashMap<Id, History> = HashMap::new();
        let sent = self.db.sent_of(works)?;
        let verdicts = self
            .db
            .verdicts_on(&Vec::from_iter(sent.iter().map(|sent| sent.transaction.file_id).collect::<BTreeSet<_>>()))?;
        for sent in sent {
            let history = histories.entry(sent.transaction.work_id.unwrap_or(0)).or_default();
            let is_news = !history.sent.iter().any(|known| known.transaction.file_id == sent.transaction.file_id);
            history.answers.extend(
                verdicts
                    .iter()
                    .filter(|(it, _)| is_news && it.matched.answered_file_id == Some(sent.transaction.file_id))
                    .take(20)
                    .cloned(),
            );
            history.sent.push(sent);
        }
        self.db.answers_of(works)?.into_iter().for_each(|received| {
            histories.entry(received.0.matched.work_id.unwrap_or(0)).or_default().answers.push(received)
        });
        self.db
            .decisions_of(works)?
            .into_iter()
            .for_each(|decision| histories.entry(decision.work_id).or_default().decisions.push(decision));
        Ok(histories)
    }

    pub fn history(&mut self, work: Id) -> Result<History> {
        Ok(self.histories(&[work])?.remove(&work).unwrap_or_default())
    }

    /// The registrations and worklist items that the histories of these works come to.
    pub fn fold(&mut self, works: &[Id]) -> Result<(Vec<Registration>, Vec<Item>)> {
        let (histories, mut all) = (self.histories(works)?, (Vec::new(), Vec::new()));
        for (work, history) in works.iter().filter_map(|work| Some((*work, histories.get(work)?))) {
            for (registrations, items) in
                self.recipients.iter().map(|recipient| history.standing(recipient).registrations(work))
            {
                all.0.extend(registrations);
                all.1.extend(items);
            }
        }
        Ok(all)
    }

    /// Works the states of these works out afresh. Each work must be named once.
    pub fn settle(&mut self, works: &[Id]) -> Result<()> {
        for works in works.chunks(1_000) {
            let (registrations, items) = self.fold(works)?;
            self.db.save_registrations(works, &registrations)?;
            self.db.replace_items(FROM_ANSWERS, works, None, items)?;
        }
        Ok(())
    }

    /// As `settle`, after something that also changes what is due.
    pub fn settle_and_touch(&mut self, works: &[Id]) -> Result<()> {
        self.settle(works).and_then(|()| self.db.touch_works(works, self.owner.tick))
    }
}
