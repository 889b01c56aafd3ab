//! Where each work stands with each society, and the running totals of that.

use std::collections::BTreeMap;

use chrono::NaiveDate;

use super::statement::{Batch, among};
use super::{Db, Id};
use crate::error::Result;
use crate::model::State;

rows! {
    #[derive(Default)]
    pub struct Registration {
        work_id: Id,
        recipient_id: Id,
        society: String,
        state: State,
        status_code: Option<String>,
        society_work_number: Option<String>,
        sent_on: Option<NaiveDate>,
        answered_on: Option<NaiveDate>,
        /// The last transaction that was sent, and the last that was accepted.
        sent_id: Option<Id>,
        accepted_id: Option<Id>,
        acknowledgement_id: Option<Id>,
        /// The file whose final answer is still awaited.
        awaited_file_id: Option<Id>,
    }

    pub struct Tally {
        recipient_id: Id,
        society: String,
        state: State,
        /// The file whose answer is awaited, or 0.
        awaited_file: Id,
        works: i64,
    }
}

impl Db {
    pub fn registrations_of(&mut self, works: &[Id]) -> Result<Vec<Registration>> {
        self.select("registrations", &format!("work_id {} ORDER BY work_id, recipient_id, society", among(works)), ())
    }

    /// Replaces all registrations of these works, keeping the tallies in step.
    pub fn save_registrations(&mut self, works: &[Id], registrations: &[Registration]) -> Result<()> {
        let sql = format!(
            "SELECT recipient_id, society, state, coalesce(awaited_file_id, 0), -count(*) FROM registrations WHERE work_id {} GROUP BY 1, 2, 3, 4",
            among(works)
        );
        let old: Vec<Tally> = self.rows(&sql, ())?;
        let mut changes: BTreeMap<_, i64> = old
            .iter()
            .map(|tally| ((tally.recipient_id, &tally.society, tally.state, tally.awaited_file), tally.works))
            .collect();
        for it in registrations {
            *changes.entry((it.recipient_id, &it.society, it.state, it.awaited_file_id.unwrap_or(0))).or_default() += 1;
        }
        if !old.is_empty() {
            self.delete_children("registrations", works)?;
        }
        self.insert(Batch::of::<Registration>("registrations", &[]).with(registrations))?;
        let ending = " ON CONFLICT (recipient_id, society, state, awaited_file) DO UPDATE SET works = tallies.works + excluded.works";
        self.insert_with(Batch::of::<Tally>("tallies", &[]).with(changes), ending)?;
        self.script("DELETE FROM tallies WHERE works = 0")
    }

    /// Those of these works for which an edit can settle, or bring back, what a recipient's answer left to do.
    pub fn works_under_review(&mut self, recipient: Id, works: &[Id]) -> Result<Vec<Id>> {
        let works = among(works);
        let sql = format!(
            "SELECT work_id FROM registrations WHERE work_id {works} AND recipient_id = ? AND state = 'rejected'
            UNION
            SELECT work_id FROM acknowledgements WHERE work_id {works} AND recipient_id = ? AND differs = 1"
        );
        self.rows(&sql, (recipient, recipient))
    }

    pub fn removed_among(&mut self, works: &[Id]) -> Result<Vec<Id>> {
        self.rows(&format!("SELECT id FROM works WHERE id {} AND removed = 1", among(works)), ())
    }

    pub fn tallies(&mut self) -> Result<Vec<Tally>> {
        self.select("tallies", "works <> 0 ORDER BY 1, 2, 3, 4", ())
    }

    /// The tallies, counted afresh.
    pub fn count_registrations(&mut self) -> Result<Vec<Tally>> {
        self.rows("SELECT recipient_id, society, state, coalesce(awaited_file_id, 0), count(*) FROM registrations GROUP BY 1, 2, 3, 4 ORDER BY 1, 2, 3, 4", ())
    }
}
