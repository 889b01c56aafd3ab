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
