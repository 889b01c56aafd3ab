//! Backups, and ledgers of this format version.

use crate::support::{Desk, Result, project};
use crate::{COLLECTION, answer, catalogue, export, states};

#[test]
fn a_backup_restores_whole() -> Result {
    let (desk, copy) = (catalogue("3.0")?, Desk::empty()?);
    export(&desk, "a")?;
    answer(&desk, "a", "--as 052")?;
    desk.ok("backup saved")?;
    copy.ok(&format!("restore '{}/saved'", desk.folder.display()))?;
    copy.ok("verify")?;
    assert_eq!((states(&copy)?, copy.rows(COLLECTION)?), (states(&desk)?, desk.rows(COLLECTION)?));
    copy.ok("work edit HBR-0002 --title Ebb")?;
    assert_eq!(export(&copy, "b")?, ["WRK"]);
    desk.exits(1, "restore saved").map(drop)
}

#[test]
fn the_first_format_opens_whole() -> Result {
    let mut stored = Desk::empty()?;
    stored.database = "old.db".into();
    stored.write("old.db", std::fs::read(project("tests/fixtures/format-1.db"))?)?;
    let restored = Desk::empty()?;
    restored.ok(&format!("restore '{}'", project("tests/fixtures/format-1.backup")))?;
    for desk in [stored, restored] {
        desk.ok("verify")?;
        assert_eq!(desk.rows("SELECT count(*) FROM v_works")?, ["6"]);
        assert_eq!(desk.rows("SELECT count(*) FROM v_agreements")?, ["4"]);
        assert_eq!(desk.rows("SELECT count(*) FROM v_tracks")?, ["2"]);
        assert!(states(&desk)?.contains(&"HBR-0001,payable".to_owned()));
    }
    Ok(())
}

#[test]
fn verify_finds_a_row_changed_behind_its_back() -> Result {
    let mut desk = Desk::empty()?;
    desk.database = "old.db".into();
    desk.write("old.db", std::fs::read(project("tests/fixtures/format-1.db"))?)?;
    rusqlite::Connection::open(desk.folder.join("old.db"))?
        .execute("UPDATE works SET title = 'Other' WHERE id = 1", ())?;
    let found = desk.exits(1, "verify")?;
    assert!(format!("{}{}", found.out, found.err).contains("HBR-0001"), "{found:?}");
    Ok(())
}

/// A cap on the size of files stands in for a full disk: both make a write fail part-way.
#[test]
fn a_write_that_fails_loses_nothing() -> Result {
    let mut desk = Desk::empty()?;
    desk.database = "old.db".into();
    desk.write("old.db", std::fs::read(project("tests/fixtures/format-1.db"))?)?;
    let rows: String = (0..3_000).map(|number| format!("Song {number},Writer {number},100\n")).collect();
    desk.write("many.csv", format!("title,writer_last_name,writer_share\n{rows}"))?;
    let script = "trap '' XFSZ; ulimit -f 600; exec \"$0\" import many.csv";
    let failed = crate::support::finish(desk.program("bash").args(["-c", script, crate::support::PROGRAM]))?;
    assert!(failed.code == Some(1) && failed.err.contains("disk"), "{failed:?}");
    assert_eq!(desk.rows("SELECT count(*) FROM v_works")?, ["6"]);
    desk.ok("verify").map(drop)
}
