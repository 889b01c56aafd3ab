//! Writers and publishers.

use std::collections::HashMap;
use std::sync::Arc;

use chrono::NaiveDateTime;

use super::flat::{Take, damaged};
use super::statement::{Batch, list};
use super::{Db, Id};
use crate::error::Result;
use crate::model::text::fold;
use crate::model::{IpiNameNumber, Membership, NativeName, Party, PartyKey, PartyKind, PartyNumber};

flat! {
    NativeName { name, first_name, language, script }
    Membership { territories, societies "society" }
    Party {
        kind, number, name, first_name, unknown, ours, removed, ipi, ipi_base, societies "society", native, tax_id,
        personal_number, merged_into, ..Party::default()
    }
}

#[derive(Clone, Debug)]
pub struct StoredParty {
    pub id: Id,
    pub party: Arc<Party>,
    /// A file made before this does not overwrite the party.
    pub known_at: Option<NaiveDateTime>,
}

/// The parties that have been loaded, so that each is read once and shared by its works.
#[derive(Default)]
pub struct Directory {
    by_id: HashMap<Id, StoredParty>,
    ids: HashMap<PartyKey, Id>,
}

impl Directory {
    pub fn add(&mut self, stored: StoredParty) {
        self.ids.extend(stored.party.key().map(|key| (key, stored.id)));
        self.by_id.insert(stored.id, stored);
    }

    /// Forgets a party that was added, but is not to be saved after all.
    pub fn remove(&mut self, id: Id) {
        if let Some(key) = self.by_id.remove(&id).and_then(|stored| stored.party.key()) {
            self.ids.remove(&key);
        }
    }

    pub fn get(&self, id: Id) -> Option<&StoredParty> {
        self.by_id.get(&id)
    }

    pub fn find(&self, key: PartyKey) -> Option<&StoredParty> {
        self.get(*self.ids.get(&key)?)
    }

    /// The key of a party that has been loaded. One that stands for nobody has none.
    pub(super) fn id_of(&self, party: &Party) -> Result<Option<Id>> {
        party.key().map(|key| self.ids.get(&key).copied().ok_or_else(|| damaged(party.label()))).transpose()
    }

    pub(super) fn party(&self, id: Option<Id>, kind: PartyKind) -> Result<Arc<Party>> {
        let Some(id) = id else { return Ok(Arc::new(Party::unknown(kind))) };
        self.get(id).map(|stored| stored.party.clone()).ok_or_else(|| damaged(id))
    }

    /// Whether it has had its share of memory, some 80 MB, and should be emptied before the next batch.
    pub fn is_full(&self) -> bool {
        self.by_id.len() > 120_000
    }
}

impl Db {
    /// Loads those of these parties that the directory lacks.
    pub fn load_parties(&mut self, ids: impl IntoIterator<Item = Id>, directory: &mut Directory) -> Result<()> {
        let mut missing: Vec<Id> = ids.into_iter().filter(|id| directory.get(*id).is_none()).collect();
        missing.sort_unstable();
        missing.dedup();
        for ids in missing.chunks(5_000).map(list) {
            let parties: Vec<(Id, Party, Option<NaiveDateTime>)> = self
                .rows(&format!("SELECT id, {}, known_at FROM parties WHERE id IN ({ids})", Party::columns("")), ())?;
            let sql = format!(
                "SELECT party_id, {} FROM memberships WHERE party_id IN ({ids}) ORDER BY position",
                Membership::columns("")
            );
            let memberships: Vec<(Id, Membership)> = self.rows(&sql, ())?;
            for (id, party, known_at) in parties {
                let memberships =
                    memberships.iter().filter(|(of, _)| *of == id).map(|(_, membership)| membership.clone()).collect();
                directory.add(StoredParty { id, party: Arc::new(Party { memberships, ..party }), known_at });
            }
        }
        Ok(())
    }

    pub fn parties_numbered(&mut self, numbers: &[PartyNumber]) -> Result<Vec<Id>> {
        self.rows_for(
            "SELECT id FROM parties WHERE upper(number) IN (?)",
            &numbers.iter().map(|number| number.key()).collect::<Vec<_>>(),
        )
    }

    pub fn parties_with_ipis(&mut self, ipis: &[IpiNameNumber]) -> Result<Vec<Id>> {
        self.rows_for("SELECT id FROM parties WHERE ipi IN (?) AND removed = 0", ipis)
    }

    pub fn parties_named(&mut self, name_keys: &[String]) -> Result<Vec<Id>> {
        self.rows_for("SELECT id FROM parties WHERE name_key IN (?) AND removed = 0", name_keys)
    }

    pub fn parties_ever_named(&mut self, name_keys: &[String]) -> Result<Vec<Id>> {
        self.rows_for("SELECT id FROM parties WHERE name_key IN (?)", name_keys)
    }

    pub fn parties_surnamed(&mut self, name_keys: &[String]) -> Result<Vec<Id>> {
        self.rows_for("SELECT id FROM parties WHERE last_name_key IN (?) AND removed = 0", name_keys)
    }

    pub fn parties_formerly_named(&mut self, name_keys: &[String]) -> Result<Vec<(String, Id)>> {
        let sql =
            "SELECT former_name_key, id FROM parties WHERE former_name_key IN (?) AND former_name_key IS NOT NULL";
        self.rows_for(sql, name_keys)
    }

    /// Keeps the name that a party had, unless an earlier one is kept.
    pub fn save_former_name(&mut self, party: Id, name_key: &str) -> Result<()> {
        let sql = "UPDATE parties SET former_name_key = ? WHERE id = ? AND former_name_key IS NULL";
        self.execute(sql, (name_key, party)).map(drop)
    }

    /// The owner's own publishers, oldest first.
    pub fn own_publishers(&mut self) -> Result<Vec<Id>> {
        self.rows("SELECT id FROM parties WHERE ours = 1 AND removed = 0 ORDER BY id", ())
    }

    /// The highest number of the form `LP0000001` or `LW0000001` in a table.
    pub fn highest_given_number(&mut self, of_works: bool) -> Result<u32> {
        let (table, prefix) = if of_works { ("works", "LW") } else { ("parties", "LP") };
        let sql = format!(
            "SELECT number FROM {table} WHERE upper(number) BETWEEN ? AND ? ORDER BY upper(number) DESC LIMIT 100"
        );
        let numbers: Vec<String> = self.rows(&sql, (format!("{prefix}0000000"), format!("{prefix}9999999")))?;
        Ok(numbers.iter().filter(|number| number.len() == 9).find_map(|number| number[2..].parse().ok()).unwrap_or(0))
    }

    pub fn save_parties(&mut self, parties: &[StoredParty]) -> Result<()> {
        let mut rows = Batch::of::<Party>("parties", &["id", "name_key", "last_name_key", "known_at"]);
        let mut memberships = Batch::of::<Membership>("memberships", &["party_id", "position"]);
        for StoredParty { id, party, known_at } in parties {
            rows.push((id, party.name_key(), fold(&party.name), known_at, &**party));
            (1u32..)
                .zip(&party.memberships)
                .for_each(|(position, membership)| memberships.push((id, position, membership)));
        }
        self.upsert(rows, "id")?;
        self.execute(
            &format!("DELETE FROM memberships WHERE party_id IN ({})", list(parties.iter().map(|stored| stored.id))),
            (),
        )?;
        self.insert(memberships)
    }

    /// Keeps how our own old files gave these parties, where no newer file is known.
    pub fn save_filings(&mut self, filings: &HashMap<Id, String>, filed_at: NaiveDateTime) -> Result<()> {
        let rows = Batch::of::<()>("party_filings", &["party_id", "filed_at", "document"])
            .with(filings.iter().map(|(id, document)| (id, filed_at, document)));
        let ending = " ON CONFLICT (party_id) DO UPDATE SET filed_at = excluded.filed_at, document = excluded.document WHERE excluded.filed_at >= party_filings.filed_at";
        self.insert_with(rows, ending)
    }

    pub fn filings(&mut self, parties: &[Id]) -> Result<Vec<(Id, String)>> {
        self.rows(&format!("SELECT party_id, document FROM party_filings WHERE party_id IN ({})", list(parties)), ())
    }

    /// One work in the catalogue that names the party.
    pub fn live_work_of_party(&mut self, party: Id) -> Result<Option<crate::model::WorkNumber>> {
        let sql = "SELECT number FROM works WHERE removed = 0 AND id IN (
            SELECT work_id FROM contributions WHERE writer_id = ? UNION SELECT work_id FROM contributions WHERE publisher_id = ?
            UNION SELECT work_id FROM chain_links WHERE publisher_id = ?) LIMIT 1";
        self.first(sql, (party, party, party))
    }

    /// Those of these writers who have works, and are controlled in none of them.
    pub fn writers_never_controlled(&mut self, writers: &[Id]) -> Result<Vec<Id>> {
        let sql = "SELECT p.id FROM parties p WHERE p.id IN (?)
            AND (SELECT 1 FROM contributions c WHERE c.writer_id = p.id AND c.controlled = 1 LIMIT 1) IS NULL
            AND (SELECT 1 FROM contributions c WHERE c.writer_id = p.id LIMIT 1) IS NOT NULL";
        self.rows_for(sql, writers)
    }

    /// The works in which any of these parties appears, in order.
    pub fn works_of_parties(&mut self, parties: &[Id]) -> Result<Vec<Id>> {
        let parties = list(parties);
        let sql = format!(
            "SELECT work_id FROM contributions WHERE writer_id IN ({parties})
            UNION SELECT work_id FROM contributions WHERE publisher_id IN ({parties})
            UNION SELECT work_id FROM chain_links WHERE publisher_id IN ({parties}) ORDER BY 1"
        );
        self.rows(&sql, ())
    }
}
