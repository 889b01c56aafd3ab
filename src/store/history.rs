//! The ledger's own row, its operations, and what each changed.

use chrono::NaiveDate;
use diesel::prelude::*;
use serde::Serialize;

use super::flat::{Take, damaged};
use super::schema::{ledger, operations};
use super::statement::{Batch, list};
use super::{Db, Id};
use crate::error::Result;
use crate::model::{Atlas, IpiNameNumber, SenderCode, SocietyCode, Territory, words};

/// Whose ledger it is, and how far it has been worked out.
#[derive(Clone, Debug, Serialize)]
pub struct Owner {
    pub name: String,
    pub ipi: IpiNameNumber,
    pub code: SenderCode,
    #[serde(skip)]
    pub tick: i64,
    #[serde(skip)]
    pub evaluated_on: NaiveDate,
    #[serde(skip)]
    pub evaluated_by: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Queryable, Insertable)]
#[diesel(table_name = operations, treat_none_as_default_value = false)]
pub struct Operation {
    pub id: Id,
    pub uuid: String,
    pub at: String,
    pub actor: String,
    pub kind: String,
    pub summary: String,
    pub undoes: Option<Id>,
}

words! {
    /// What has a history.
    pub enum Entity {
        Party = "party",
        Work = "work",
        Agreement = "agreement",
        Recipient = "recipient",
        Release = "release",
    }
}

as_text!(Entity);

rows! {
    pub struct Change {
        id: Id,
        operation_id: Id,
        file_id: Option<Id>,
        entity: Entity,
        entity_id: Id,
        before: Option<String>,
        digest: Option<i64>,
    }
}

impl Db {
    pub fn owner(&mut self) -> Result<Owner> {
        let row: (i32, String, String, String, i64, String, String) =
            on_either!(self, |connection| ledger::table.first(connection))?;
        let (_, name, ipi, code, tick, evaluated_on, evaluated_by) = row;
        Ok(Owner {
            name,
            ipi: ipi.parse()?,
            code: code.parse()?,
            tick,
            evaluated_on: evaluated_on.parse().map_err(damaged)?,
            evaluated_by,
        })
    }

    pub fn insert_owner(&mut self, owner: &Owner) -> Result<()> {
        let row = (
            ledger::id.eq(1),
            ledger::name.eq(&owner.name),
            ledger::ipi.eq(owner.ipi.as_str()),
            ledger::code.eq(owner.code.as_str()),
            ledger::tick.eq(owner.tick),
            ledger::evaluated_on.eq(owner.evaluated_on.to_string()),
            ledger::evaluated_by.eq(&owner.evaluated_by),
        );
        on_either!(self, |connection| diesel::insert_into(ledger::table).values(row).execute(connection))?;
        self.store_atlas(Atlas::on(owner.evaluated_on))
    }

    pub fn save_progress(&mut self, owner: &Owner) -> Result<()> {
        let progress = (
            ledger::tick.eq(owner.tick),
            ledger::evaluated_on.eq(owner.evaluated_on.to_string()),
            ledger::evaluated_by.eq(&owner.evaluated_by),
        );
        on_either!(self, |connection| diesel::update(ledger::table).set(progress).execute(connection))?;
        Ok(())
    }

    /// Stores the societies and territories that this program knows, for SQL to join with.
    pub fn store_atlas(&mut self, atlas: &Atlas) -> Result<()> {
        let societies = SocietyCode::all().map(|code| (code, code.name()));
        self.upsert(Batch::of::<()>("societies", &["code", "name"]).with(societies), "code")?;
        let territories = Territory::all().map(|it| (it, it.iso().map(str::to_owned), it.name()));
        self.upsert(Batch::of::<()>("territories", &["number", "iso", "name"]).with(territories), "number")?;
        self.script("DELETE FROM territory_countries")?;
        let members = |group| atlas.countries(group).iter().filter_map(Territory::iso).map(move |iso| (group, iso));
        self.insert(
            Batch::of::<()>("territory_countries", &["territory", "country"]).with(Territory::all().flat_map(members)),
        )
    }

    /// Gives the operation the next number, and stores it.
    pub fn insert_operation(&mut self, operation: &mut Operation) -> Result<()> {
        operation.id = self.next_id("operations")?;
        on_either!(self, |connection| diesel::insert_into(operations::table).values(&*operation).execute(connection))?;
        Ok(())
    }

    pub fn finish_operation(&mut self, operation: &Operation) -> Result<()> {
        let outcome =
            (operations::summary.eq(operation.summary.replace('\0', "")), operations::undoes.eq(operation.undoes));
        on_either!(self, |connection| diesel::update(operations::table.find(operation.id))
            .set(outcome)
            .execute(connection))?;
        Ok(())
    }

    pub fn operation(&mut self, id: Id) -> Result<Option<Operation>> {
        Ok(on_either!(self, |connection| operations::table.find(id).first(connection)).optional()?)
    }

    /// The latest operations, newest first.
    pub fn operations(&mut self, most: u32) -> Result<Vec<Operation>> {
        Ok(on_either!(self, |connection| operations::table
            .order(operations::id.desc())
            .limit(most.into())
            .load(connection))?)
    }

    pub fn operation_called(&mut self, name: &str) -> Result<Option<Operation>> {
        let is_named = operations::id.eq(name.parse().unwrap_or(0)).or(operations::uuid.eq(name.replace('\0', "")));
        Ok(on_either!(self, |connection| operations::table.filter(is_named).first(connection)).optional()?)
    }

    /// The last operation by the end of a day, or 0.
    pub fn last_operation_on(&mut self, day: NaiveDate) -> Result<Id> {
        let query =
            operations::table.filter(operations::at.le(format!("{day}T99"))).select(diesel::dsl::max(operations::id));
        Ok(on_either!(self, |connection| query.first::<Option<Id>>(connection))?.unwrap_or(0))
    }

    pub fn has_changes(&mut self, operation: Id) -> Result<bool> {
        Ok(self.first::<Id>("SELECT id FROM changes WHERE operation_id = ? LIMIT 1", operation)?.is_some())
    }

    /// An operation's first changes to the first `most` things of each kind, among its first few thousand changes.
    pub fn first_changes_in(&mut self, operation: Id, most: u32) -> Result<Vec<Change>> {
        let sql = "SELECT id, entity, entity_id FROM changes WHERE operation_id = ? ORDER BY id LIMIT ?";
        let (mut chosen, mut seen) = (Vec::new(), std::collections::HashMap::<Entity, Vec<Id>>::new());
        for (id, entity, thing) in self.rows::<(Id, Entity, Id)>(sql, (operation, most.saturating_mul(5).max(5_000)))? {
            let things = seen.entry(entity).or_default();
            if things.len() < most as usize && !things.contains(&thing) {
                things.push(thing);
                chosen.push(id);
            }
        }
        self.select("changes", &format!("id IN ({}) ORDER BY id", list(chosen)), ())
    }

    pub fn undoing_of(&mut self, id: Id) -> Result<Option<Id>> {
        Ok(on_either!(self, |connection| operations::table
            .filter(operations::undoes.eq(id))
            .select(operations::id)
            .first(connection))
        .optional()?)
    }

    /// Stores changes, numbering them in order.
    pub fn insert_changes(&mut self, changes: Vec<Change>) -> Result<()> {
        let ids = self.next_id("changes")?..;
        self.insert(
            Batch::of::<Change>("changes", &[]).with(ids.zip(changes).map(|(id, change)| Change { id, ..change })),
        )
    }

    pub fn changes_of(&mut self, entity: Entity, id: Id) -> Result<Vec<Change>> {
        self.select("changes", "entity = ? AND entity_id = ? ORDER BY id", (entity, id))
    }

    /// An operation's first change to each thing of one kind, after the change `after`.
    pub fn changes_in(&mut self, operation: Id, entity: Entity, after: Id, most: u32) -> Result<Vec<Change>> {
        let condition = "operation_id = ? AND entity || '' = ? AND id > ? AND NOT EXISTS (
            SELECT 1 FROM changes earlier WHERE earlier.entity = changes.entity AND earlier.entity_id = changes.entity_id
                AND earlier.operation_id + 0 = changes.operation_id AND earlier.id < changes.id) ORDER BY id LIMIT ?";
        self.select("changes", condition, (operation, entity, after, most))
    }

    /// The last change to each of these things, up to and including one operation's.
    pub fn last_changes(&mut self, entity: Entity, ids: &[Id], through: Id) -> Result<Vec<Change>> {
        let last = format!(
            "SELECT max(id) FROM changes WHERE entity = ? AND entity_id IN ({}) AND operation_id + 0 <= ? GROUP BY entity_id",
            list(ids)
        );
        self.rows(
            &format!("SELECT {} FROM changes WHERE id IN ({last}) ORDER BY entity_id", Change::columns("")),
            (entity, through),
        )
    }

    /// The keys that things of one kind have, or ever had, after the key `after`.
    pub fn entity_ids(&mut self, entity: Entity, after: Id) -> Result<Vec<Id>> {
        let table = ["parties", "works", "agreements", "recipients", "releases"][entity as usize];
        let sql = format!(
            "SELECT id FROM (SELECT id FROM {table} WHERE id > ? ORDER BY id LIMIT 500) stored
            UNION SELECT entity_id FROM (SELECT DISTINCT entity_id FROM changes WHERE entity = ? AND entity_id > ? ORDER BY entity_id LIMIT 500) recorded
            ORDER BY 1 LIMIT 500"
        );
        self.rows(&sql, (after, entity, after))
    }

    /// A key that no thing of this kind has or has had.
    pub fn unused_id(&mut self, entity: Entity) -> Result<Id> {
        Ok(self.count("SELECT max(entity_id) FROM changes WHERE entity = ?", entity)? as Id + 1)
    }
}
