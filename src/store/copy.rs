//! Copies a whole ledger. A backup is itself a SQLite ledger, so the ordinary migrations keep old ones readable.

mod derived;

use std::path::Path;

use super::flat::Value;
use super::statement::Batch;
use super::{Database, Db, Location};
use crate::disk::Draft;
use crate::error::{Error, Result};

/// Every table, each after those that it refers to.
pub const TABLES: &[&str] = &[
    "ledger",
    "operations",
    "societies",
    "territories",
    "territory_countries",
    "parties",
    "memberships",
    "party_filings",
    "works",
    "other_iswcs",
    "search_terms",
    "contributions",
    "chain_links",
    "writer_links",
    "shares",
    "cited_numbers",
    "titles",
    "source_works",
    "performers",
    "recordings",
    "productions",
    "instrumentations",
    "instruments",
    "notes",
    "cross_references",
    "agreements",
    "agreement_works",
    "agreement_numbers",
    "releases",
    "pieces",
    "piece_composers",
    "piece_decisions",
    "tracks",
    "credits",
    "release_texts",
    "recipients",
    "files",
    "file_chunks",
    "file_numbers",
    "changes",
    "transactions",
    "acknowledgements",
    "messages",
    "decisions",
    "iswc_requests",
    "registrations",
    "tallies",
    "dues",
    "worklist",
    "worklist_actions",
    "jobs",
    "job_events",
    "collected",
];

impl Database {
    /// Writes a consistent copy, without keeping anyone from writing.
    pub fn backup(&self, path: &Path) -> Result<()> {
        let mut db = self.connection()?;
        if matches!(*db, Db::Sqlite(_)) {
            return db.copy_to_file(path);
        }
        let draft = Draft::beside(path)?;
        db.begin_reading()?;
        let copied =
            Self::create(Location::Sqlite(draft.path().to_owned()), |copy| copy_tables(&mut db, copy)).map(drop);
        db.rollback();
        copied.and_then(|()| draft.keep())
    }

    /// Loads a backup into a new ledger. The backup itself is only read.
    pub fn restore(backup: &Path, location: Location) -> Result<Self> {
        if Path::new(&format!("{}-wal", backup.display())).metadata().is_ok_and(|log| log.len() > 0) {
            return Err(Error::refused(format_args!("{} is a ledger in use", backup.display()))
                .with_hint("make a backup of it with `backup`, and restore that"));
        }
        let folder = tempfile::tempdir()?;
        let migrated = folder.path().join("backup");
        std::fs::copy(backup, &migrated).map_err(|error| Error::io("read", backup, error))?;
        let unusable = |why: String| {
            Error::refused(format_args!("{} cannot be restored: {why}", backup.display()))
                .with_hint("use a file that `backup` wrote")
        };
        let source = Self::open(Location::Sqlite(migrated.clone())).map_err(|error| {
            // The scratch copy's name would mean nothing to the user.
            let (cause, copy) = (error.to_string(), migrated.display().to_string());
            match error.kind() {
                crate::ErrorKind::NotFound => unusable("there is no ledger in it".to_owned()),
                _ => unusable(cause.replace(&format!("{copy}: "), "").replace(&copy, "it")),
            }
        })?;
        let mut source = source.connection()?;
        match source.damage().map_err(|error| unusable(error.to_string()))?.pop() {
            Some(damage) => Err(unusable(damage)),
            None => Self::create(location, |db| copy_tables(&mut source, db)),
        }
    }
}

impl Db {
    pub(super) fn copy_to_file(&mut self, path: &Path) -> Result<()> {
        let draft = Draft::beside(path)?;
        self.execute("VACUUM INTO ?", &*draft.path().to_string_lossy())?;
        draft.keep()
    }

    /// What SQLite finds wrong with its own file. PostgreSQL's server looks after its own.
    pub fn damage(&mut self) -> Result<Vec<String>> {
        if matches!(self, Self::Postgres(_)) {
            return Ok(Vec::new());
        }
        let mut faults: Vec<String> =
            self.rows("SELECT * FROM pragma_integrity_check WHERE integrity_check <> 'ok'", ())?;
        faults.extend(self.rows::<String>(
            "SELECT DISTINCT 'a row of ' || \"table\" || ' refers to nothing' FROM pragma_foreign_key_check",
            (),
        )?);
        Ok(faults)
    }
}

fn copy_tables(from: &mut Db, to: &mut Db) -> Result<()> {
    for &table in TABLES {
        let sqlite = if matches!(from, Db::Sqlite(_)) { &mut *from } else { &mut *to };
        let columns: Vec<(String, String)> = sqlite.rows("SELECT name, type FROM pragma_table_info(?)", table)?;
        let names: Vec<&str> = columns.iter().map(|(name, _)| name.as_str()).collect();
        let (mut batch, mut rows) = (Batch::of::<()>(table, &names), 0);
        from.stream(&format!("SELECT {} FROM {table} ORDER BY 1", names.join(", ")), &mut |values| {
            for (value, (_, kind)) in values.iter().zip(&columns) {
                batch.push(if value.is_null() && kind == "TEXT" { &Value::Text(None) } else { value });
            }
            rows += 1;
            if rows % if table == "file_chunks" { 100 } else { 5_000 } == 0 {
                to.insert(std::mem::replace(&mut batch, Batch::of::<()>(table, &names)))?;
            }
            Ok(())
        })?;
        to.insert(batch)?;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_copy_leaves_out_no_table() {
        let folder = tempfile::tempdir().unwrap();
        let database = Database::create(Location::Sqlite(folder.path().join("ledger")), |_| Ok(())).unwrap();
        let sql = "SELECT name FROM sqlite_schema WHERE type = 'table' AND name NOT LIKE '%diesel%' ORDER BY rowid";
        assert_eq!(database.connection().unwrap().rows::<String>(sql, ()).unwrap(), TABLES);
    }
}
