//! What the recipients answered.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::flat::Take;
use super::statement::{Batch, among, list};
use super::{Db, Id, Transaction};
use crate::error::Result;
use crate::model::{Answer, Message, Version, words};

words! {
    /// What tied an answer to something of ours.
    pub enum MatchedBy {
        Transaction = "transaction",
        /// It is a verdict on a whole file or group.
        File = "file",
        /// The file that it answers is unknown, or it answers none. For a notification, its ISWC may stand in.
        WorkNumber = "work_number",
    }
}

as_text!(MatchedBy);

flat! {
    Answer {
        submitted_at, original_group, original_sequence, original_type, scope, title, work_number, society_work_number,
        temporary_number, processed_on, status_code, iswc, iswc_indicator, ..Answer::default()
    }
    Message { message_type, record_sequence, record_type, level, validation_number, text }
}

rows! {
    #[derive(Default)]
    pub struct Match {
        matched_by: Option<MatchedBy>,
        recipient_id: Option<Id>,
        answered_file_id: Option<Id>,
        transaction_id: Option<Id>,
        work_id: Option<Id>,
        /// The echo may say something that we did not, so it is compared whenever the work is settled.
        differs: bool,
    }

    pub struct Acknowledgement {
        id: Id,
        file_id: Id,
        /// The code of whoever answered.
        society: String,
        first_byte: u64,
        length: u64,
        answer "": Answer,
        matched "": Match,
    }
}

impl Acknowledgement {
    pub fn bytes(&self) -> Range<u64> {
        self.first_byte..self.first_byte + self.length
    }
}

/// An acknowledgement, with the version of CWR that its status is to be read in.
pub type Received = (Acknowledgement, Option<Version>);

impl Db {
    /// Stores acknowledgements with their messages, numbering them in order.
    pub fn insert_acknowledgements(&mut self, acknowledgements: &mut [Acknowledgement]) -> Result<()> {
        let mut messages = Batch::of::<Message>("messages", &["acknowledgement_id", "position", "pattern"]);
        for (id, acknowledgement) in (self.next_id("acknowledgements")?..).zip(acknowledgements.iter_mut()) {
            acknowledgement.id = id;
            for (position, message) in (1u32..).zip(&acknowledgement.answer.messages) {
                messages.push(((id, position), Message::pattern(&message.text), message));
            }
        }
        self.insert(Batch::of::<Acknowledgement>("acknowledgements", &[]).with(&*acknowledgements))?;
        self.insert(messages)
    }

    pub fn save_matches(&mut self, acknowledgements: &[Acknowledgement]) -> Result<()> {
        self.upsert(Batch::of::<Acknowledgement>("acknowledgements", &[]).with(acknowledgements), "id")
    }

    /// Acknowledgements with their messages, in the order of their keys.
    fn received(&mut self, condition: &str) -> Result<Vec<Received>> {
        let sql = format!(
            "SELECT {}, f.version FROM acknowledgements a JOIN files f ON f.id = a.file_id WHERE {condition}",
            Acknowledgement::columns("a.")
        );
        let mut received: Vec<Received> = self.rows(&sql, ())?;
        received.sort_by_key(|(acknowledgement, _)| acknowledgement.id);
        if !received.is_empty() {
            let ids = among(&received.iter().map(|(acknowledgement, _)| acknowledgement.id).collect::<Vec<_>>());
            let sql = format!(
                "SELECT acknowledgement_id, {} FROM messages WHERE acknowledgement_id {ids} ORDER BY acknowledgement_id, position",
                Message::columns("")
            );
            for (id, message) in self.rows::<(Id, Message)>(&sql, ())? {
                if let Ok(place) = received.binary_search_by_key(&id, |(acknowledgement, _)| acknowledgement.id) {
                    received[place].0.answer.messages.push(message);
                }
            }
        }
        Ok(received)
    }

    pub fn answers_of(&mut self, works: &[Id]) -> Result<Vec<Received>> {
        self.received(&format!("a.work_id {}", among(works)))
    }

    /// The answers that are about the whole of one of these files, or of one of its groups.
    pub fn verdicts_on(&mut self, files: &[Id]) -> Result<Vec<Received>> {
        self.received(&format!("a.matched_by = 'file' AND a.answered_file_id IN ({})", list(files)))
    }

    /// The verdicts on files after which the recipient has been sent nothing.
    pub fn open_verdicts(&mut self) -> Result<Vec<Received>> {
        self.received(
            "a.matched_by = 'file' AND NOT EXISTS (SELECT 1 FROM files later
                WHERE later.direction = 'out' AND later.recipient_id = a.recipient_id AND later.state <> 'void' AND later.created_at > a.submitted_at
                    AND later.operation_id <> (SELECT operation_id FROM files own WHERE own.id = a.answered_file_id AND own.imported = 0 UNION ALL SELECT 0 ORDER BY 1 DESC LIMIT 1))",
        )
    }

    /// The next answers, after the key `after`, that are tied to none of our files, and might be by now.
    pub fn waiting_answers(&mut self, after: Id) -> Result<Vec<Received>> {
        self.received(&format!(
            "a.id IN (SELECT id FROM acknowledgements w WHERE answered_file_id IS NULL AND id > {after}
                AND (matched_by IS NULL OR EXISTS (SELECT 1 FROM files WHERE direction = 'out' AND created_at = w.submitted_at)) ORDER BY id LIMIT 1000)"
        ))
    }

    /// Whether any of a file's works has an answer of its own.
    pub fn has_answered_works(&mut self, file: Id) -> Result<bool> {
        let sql = "SELECT t.id FROM transactions t JOIN acknowledgements a ON a.work_id = t.work_id
            WHERE t.file_id = ? AND a.transaction_id = t.id LIMIT 1";
        Ok(self.first::<Id>(sql, file)?.is_some())
    }

    /// How many of a file's works stand refused by a verdict on the file or on a group of it.
    pub fn count_returned_works(&mut self, file: Id) -> Result<u64> {
        let sql = "SELECT count(DISTINCT t.work_id) FROM transactions t
            JOIN registrations g ON g.work_id = t.work_id AND g.sent_id = t.id
            JOIN acknowledgements a ON a.id = g.acknowledgement_id
            WHERE t.file_id = ? AND a.matched_by = 'file' AND g.state IN ('rejected', 'retraction_failed')";
        self.count(sql, file)
    }

    /// Those of these works that name a writer or publisher who has no IPI.
    pub fn works_lacking_ipis(&mut self, works: &[Id]) -> Result<HashSet<Id>> {
        let (works, lacks) = (among(works), "p.ipi IS NULL AND p.unknown = 0");
        let sql = format!(
            "SELECT c.work_id FROM contributions c JOIN parties p ON p.id = c.writer_id WHERE c.work_id {works} AND {lacks}
            UNION ALL
            SELECT l.work_id FROM chain_links l JOIN parties p ON p.id = l.publisher_id WHERE l.work_id {works} AND {lacks}"
        );
        Ok(self.rows(&sql, ())?.into_iter().collect())
    }

    pub fn transactions_with(&mut self, ids: &[Id]) -> Result<HashMap<Id, Transaction>> {
        let found: Vec<Transaction> = self.select("transactions", &format!("id {}", among(ids)), ())?;
        Ok(found.into_iter().map(|transaction| (transaction.id, transaction)).collect())
    }

    /// The number and title of each of these works.
    pub fn titles_of(&mut self, works: &[Id]) -> Result<HashMap<Id, (String, String)>> {
        let sql = format!("SELECT id, number, title FROM works WHERE id {}", among(works));
        Ok(self.rows(&sql, ())?.into_iter().collect())
    }

    pub fn is_answered(&mut self, file: Id) -> Result<bool> {
        Ok(self.first::<Id>("SELECT id FROM acknowledgements WHERE answered_file_id = ? LIMIT 1", file)?.is_some())
    }

    /// How many answers have each status code, among those in a file or to it.
    pub fn status_counts(&mut self, file: Id) -> Result<Vec<(String, u64)>> {
        self.rows("SELECT status_code, count(*) FROM acknowledgements WHERE file_id = ? OR answered_file_id = ? GROUP BY status_code ORDER BY 1", (file, file))
    }

    /// The files with answers that match nothing: each one's key, how many it has, and the first one's date.
    pub fn unmatched_counts(&mut self) -> Result<Vec<(Id, u64, chrono::NaiveDate)>> {
        self.rows("SELECT file_id, count(*), min(processed_on) FROM acknowledgements WHERE answered_file_id IS NULL AND matched_by IS NULL GROUP BY file_id ORDER BY 1", ())
    }
}
