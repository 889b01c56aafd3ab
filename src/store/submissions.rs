//! What each recipient was told, what people decided to tell it, and what is due to it.

use std::ops::Range;

use chrono::{NaiveDate, NaiveDateTime};

use super::flat::Take;
use super::statement::{Batch, among};
use super::{Db, FileState, Id};
use crate::error::Result;
use crate::model::code::RetractionReason;
use crate::model::{WorkNumber, words};

words! {
    pub enum DecisionKind {
        Retract = "retract",
        /// The society was told outside CWR.
        Withdrawn = "withdrawn",
        Resend = "resend",
        /// A retraction was undone before it went out.
        Reinstate = "reinstate",
    }
}

words! {
    /// What the diff says about a work and a recipient.
    pub enum Verdict {
        New = "new",
        Revised = "revised",
        Retract = "retract",
        /// It is to be retracted, and the recipient's version has no transaction for that.
        RetractByHand = "retract_by_hand",
        /// We have no claim any more, and a person must say what the recipient is told.
        Decide = "decide",
        Held = "held",
        NoInterest = "no_interest",
    }
}

impl Verdict {
    pub fn in_words(self) -> &'static str {
        ["new", "revised", "to retract", "to retract by hand", "to decide", "held", "of no interest"][self as usize]
    }
}

as_text!(DecisionKind, Verdict);

rows! {
    pub struct Transaction {
        id: Id,
        file_id: Id,
        recipient_id: Option<Id>,
        work_id: Option<Id>,
        /// A CWR transaction type, or the ISWC Database's name for a request.
        kind: String,
        group_number: u32,
        sequence: u32,
        first_byte: u64,
        length: u64,
        /// Absent where another program wrote the file.
        fingerprint: Option<i64>,
    }

    /// A transaction, with what its file says of it.
    pub struct Sent {
        transaction: Transaction,
        created_at: NaiveDateTime,
        state: FileState,
    }

    pub struct Decision {
        id: Id,
        work_id: Id,
        recipient_id: Option<Id>,
        kind: DecisionKind,
        reason: Option<RetractionReason>,
        after_transaction: Id,
        decided_on: NaiveDate,
        operation_id: Id,
    }
}

pub fn registers(transaction_type: &str) -> bool {
    matches!(transaction_type, "WRK" | "NWR" | "REV" | "AddSubmission" | "UpdateSubmission")
}

pub fn retracts(transaction_type: &str) -> bool {
    matches!(transaction_type, "DRW" | "DeleteSubmission")
}

impl Transaction {
    pub fn bytes(&self) -> Range<u64> {
        self.first_byte..self.first_byte + self.length
    }

    pub fn registers(&self) -> bool {
        registers(&self.kind)
    }

    pub fn retracts(&self) -> bool {
        retracts(&self.kind)
    }
}

impl Db {
    /// Stores transactions, numbering them in order.
    pub fn insert_transactions(&mut self, transactions: &mut [Transaction]) -> Result<()> {
        (self.next_id("transactions")?..)
            .zip(transactions.iter_mut())
            .for_each(|(id, transaction)| transaction.id = id);
        self.insert(Batch::of::<Transaction>("transactions", &[]).with(&*transactions))
    }

    /// Everything that was sent about these works, oldest first.
    pub fn sent_of(&mut self, works: &[Id]) -> Result<Vec<Sent>> {
        let sql = format!(
            "SELECT {}, f.created_at, f.state FROM transactions t JOIN files f ON f.id = t.file_id WHERE t.work_id {}",
            Transaction::columns("t."),
            among(works)
        );
        let mut sent: Vec<Sent> = self.rows(&sql, ())?;
        sent.sort_by_key(|sent| (sent.created_at, sent.transaction.id));
        Ok(sent)
    }

    /// A file's transactions that have these places in their groups, each with its work's number.
    pub fn transactions_at(&mut self, file: Id, sequences: &[Id]) -> Result<Vec<(Transaction, Option<WorkNumber>)>> {
        let sql = format!(
            "SELECT {}, w.number FROM transactions t LEFT JOIN works w ON w.id = t.work_id WHERE t.file_id = ? AND t.sequence {}",
            Transaction::columns("t."),
            among(sequences)
        );
        self.rows(&sql, file)
    }

    pub fn transaction(&mut self, id: Id) -> Result<Option<Transaction>> {
        Ok(self.select("transactions", "id = ?", id)?.pop())
    }

    pub fn works_in_file(&mut self, file: Id) -> Result<Vec<Id>> {
        self.rows(
            "SELECT DISTINCT work_id FROM transactions WHERE file_id = ? AND work_id IS NOT NULL ORDER BY 1",
            file,
        )
    }

    /// Records a file as sent to one more recipient, and says whether that is news.
    pub fn add_recipient_to_file(&mut self, file: Id, recipient: Id) -> Result<bool> {
        if self
            .first::<Id>(
                "SELECT id FROM transactions WHERE file_id = ? AND recipient_id = ? LIMIT 1",
                (file, recipient),
            )?
            .is_some()
        {
            return Ok(false);
        }
        let sql = "INSERT INTO transactions (id, file_id, recipient_id, work_id, kind, group_number, sequence, first_byte, length)
            SELECT ? + row_number() OVER (ORDER BY first_byte), file_id, ?, work_id, kind, group_number, sequence, first_byte, length
            FROM (SELECT DISTINCT file_id, work_id, kind, group_number, sequence, first_byte, length FROM transactions WHERE file_id = ?) known";
        let last = self.next_id("transactions")? - 1;
        Ok(self.execute(sql, (last, recipient, file))? > 0)
    }

    /// Stores decisions, numbering them and noting the last transaction before them.
    pub fn insert_decisions(&mut self, decisions: Vec<Decision>) -> Result<()> {
        let (ids, after_transaction) = (self.next_id("decisions")?.., self.next_id("transactions")? - 1);
        self.insert(Batch::of::<Decision>("decisions", &[]).with(ids.zip(decisions).map(|(id, decision)| Decision {
            id,
            after_transaction,
            ..decision
        })))
    }

    pub fn decisions_of(&mut self, works: &[Id]) -> Result<Vec<Decision>> {
        self.select("decisions", &format!("work_id {} ORDER BY id", among(works)), ())
    }

    pub fn decisions_in(&mut self, operation: Id) -> Result<Vec<Decision>> {
        self.select("decisions", "operation_id = ? ORDER BY id", operation)
    }

    /// Replaces what is due to a recipient for these works.
    pub fn save_dues(&mut self, recipient: Id, works: &[Id], dues: &[(Id, Verdict)]) -> Result<()> {
        self.execute(&format!("DELETE FROM dues WHERE recipient_id = ? AND work_id {}", among(works)), recipient)?;
        self.insert(
            Batch::of::<()>("dues", &["recipient_id", "work_id", "verdict"])
                .with(dues.iter().map(|due| (recipient, due))),
        )
    }

    pub fn clear_dues(&mut self, recipient: Id) -> Result<()> {
        self.execute(
            "DELETE FROM worklist WHERE recipient_id = ? AND kind IN ('held', 'decide', 'retract_by_hand')",
            recipient,
        )?;
        self.execute("DELETE FROM dues WHERE recipient_id = ?", recipient).map(drop)
    }

    pub fn dues(&mut self, recipient: Id, verdict: Verdict, most: u32) -> Result<Vec<Id>> {
        self.rows(
            "SELECT work_id FROM dues WHERE recipient_id = ? AND verdict = ? ORDER BY work_id LIMIT ?",
            (recipient, verdict, most),
        )
    }

    pub fn due_counts(&mut self, recipient: Id) -> Result<Vec<(Verdict, u64)>> {
        self.rows("SELECT verdict, count(*) FROM dues WHERE recipient_id = ? GROUP BY verdict", recipient)
    }

    /// What is due for these works: the work, the recipient and the verdict.
    pub fn dues_of(&mut self, works: &[Id]) -> Result<Vec<(Id, Id, Verdict)>> {
        self.rows(&format!("SELECT work_id, recipient_id, verdict FROM dues WHERE recipient_id IN (SELECT id FROM recipients) AND work_id {}", among(works)), ())
    }
}
