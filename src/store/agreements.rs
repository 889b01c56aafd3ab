//! Agreements. A ledger has few enough that they are read all at once.

use std::collections::BTreeMap;

use super::flat::{Take, damaged};
use super::statement::Batch;
use super::{Db, Directory, Id};
use crate::error::Result;
use crate::model::{Agreement, PartyKind, PerRight, SocietyNumber, WorkNumber};

flat! {
    Agreement {
        number, kind, shares "share", territories, start "start_date", end "end_date",
        collection_end "collection_end_date", ..Agreement::default()
    }
}

impl Db {
    pub fn agreements(&mut self, directory: &mut Directory) -> Result<BTreeMap<Id, Agreement>> {
        let rows: Vec<(Id, Id, Id, Agreement)> =
            self.rows(&format!("SELECT id, assignor_id, acquirer_id, {} FROM agreements", Agreement::columns("")), ())?;
        self.load_parties(rows.iter().flat_map(|(_, assignor, acquirer, _)| [*assignor, *acquirer]), directory)?;
        let mut agreements = BTreeMap::new();
        for (id, assignor, acquirer, agreement) in rows {
            let party = |id| directory.party(Some(id), PartyKind::Publisher);
            agreements.insert(id, Agreement { assignor: party(assignor)?, acquirer: party(acquirer)?, ..agreement });
        }
        let works = "SELECT a.agreement_id, w.number FROM agreement_works a CROSS JOIN works w WHERE w.id = a.work_id ORDER BY a.agreement_id, a.position";
        for (id, number) in self.rows::<(Id, WorkNumber)>(works, ())? {
            agreements.entry(id).and_modify(|agreement| agreement.works.push(number));
        }
        for (id, number) in self.rows::<(Id, SocietyNumber)>(
            "SELECT agreement_id, society, number FROM agreement_numbers ORDER BY position",
            (),
        )? {
            agreements.entry(id).and_modify(|agreement| agreement.society_numbers.push(number));
        }
        Ok(agreements)
    }

    /// The original agreements whose writer is in no work, each with the writer's name as it is compared.
    pub fn agreements_without_works(&mut self) -> Result<Vec<(String, String)>> {
        let sql = "SELECT a.number, p.name_key FROM agreements a CROSS JOIN parties p
            WHERE p.id = a.assignor_id AND a.kind = 'original'
                AND NOT EXISTS (SELECT 1 FROM contributions c WHERE c.writer_id = a.assignor_id) ORDER BY a.id";
        self.rows(sql, ())
    }

    /// A writer of this last name who has no agreement, and is controlled in a work that was touched at `tick`.
    pub fn unsigned_writer_surnamed(&mut self, name_key: &str, tick: i64) -> Result<Option<String>> {
        let sql = "SELECT coalesce(p.first_name || ' ', '') || p.name FROM parties p
            WHERE p.last_name_key = ? AND p.id NOT IN (SELECT assignor_id FROM agreements) AND EXISTS (
                SELECT 1 FROM contributions c CROSS JOIN works w
                WHERE c.writer_id = p.id AND c.controlled = 1 AND w.id = c.work_id AND w.touched + 0 = ?)
            ORDER BY p.id LIMIT 1";
        self.first(sql, (name_key, tick))
    }

    /// Among the works that were touched at `tick`, the first that name a publisher which their writer's agreements
    /// pass over: each work's number, the writer's last name and the publisher's.
    pub fn overridden_publishers(&mut self, tick: i64) -> Result<Vec<(WorkNumber, String, String)>> {
        if self.next_id("agreements")? == 1 {
            return Ok(Vec::new());
        }
        let sql = "SELECT w.number, writer.name, publisher.name FROM works w CROSS JOIN contributions c
            JOIN parties writer ON writer.id = c.writer_id JOIN parties publisher ON publisher.id = c.publisher_id
            WHERE w.touched = ? AND w.fixed_chains = 0 AND c.work_id = w.id AND c.controlled = 1 AND publisher.ours = 0
                AND EXISTS (SELECT 1 FROM chain_links l WHERE l.work_id = w.id)
                AND NOT EXISTS (SELECT 1 FROM chain_links l WHERE l.work_id = w.id AND l.publisher_id + 0 = publisher.id)
                AND c.writer_id + 0 IN (SELECT assignor_id FROM agreements)
            ORDER BY w.id LIMIT 1000";
        self.rows(sql, tick)
    }

    /// Writes an agreement with the keys of its works, or with `None` deletes it.
    pub fn save_agreement(
        &mut self,
        id: Id,
        agreement: Option<(&Agreement, &[Id])>,
        directory: &Directory,
    ) -> Result<()> {
        self.script(&format!(
            "DELETE FROM agreement_works WHERE agreement_id = {id}; DELETE FROM agreement_numbers WHERE agreement_id = {id};
            DELETE FROM agreements WHERE id = {id}"
        ))?;
        let Some((agreement, works)) = agreement else { return Ok(()) };
        let party = |party| directory.id_of(party)?.ok_or_else(|| damaged("an agreement with nobody"));
        let hundredths = PerRight::from_fn(|right| agreement.shares[right].hundredths());
        let keys = ["id", "assignor_id", "acquirer_id", "pr_hundredths", "mr_hundredths", "sr_hundredths"];
        self.insert(Batch::of::<Agreement>("agreements", &keys).with([(
            id,
            party(&agreement.assignor)?,
            party(&agreement.acquirer)?,
            hundredths,
            agreement,
        )]))?;
        self.insert(
            Batch::of::<()>("agreement_works", &["agreement_id", "position", "work_id"])
                .with((1u32..).zip(works).map(|row| (id, row))),
        )?;
        let numbers = (1u32..).zip(&agreement.society_numbers).map(|row| (id, row));
        self.insert(Batch::of::<SocietyNumber>("agreement_numbers", &["agreement_id", "position"]).with(numbers))
    }
}
