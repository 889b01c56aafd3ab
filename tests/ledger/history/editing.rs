//! Edits by flags and as documents, and what undo must not bring about.

use super::{last_operation, on};
use crate::catalogue;
use crate::support::{Desk, Result, finish};

#[test]
fn a_writer_keeps_what_is_not_typed_again() -> Result {
    let desk = catalogue("2.2")?;
    let writers = "SELECT p.number, c.role, c.share_hundredths, c.controlled, b.name FROM contributions c
        JOIN works w ON w.id = c.work_id JOIN parties p ON p.id = c.writer_id LEFT JOIN parties b ON b.id = c.publisher_id
        WHERE w.number = 'HBR-0002' ORDER BY 1";
    desk.ok("work edit HBR-0002 --writer Renn:50:C --writer 'Sam Orr:50'")?;
    desk.ok("work edit HBR-0002 --writer LP0000003:40 --writer 00700000535:50 --writer Vale:10")?;
    let wanted = ["LP0000003,C,4000,1,", "LP0000004,CA,5000,0,Copper Kite Music", "LP0000006,CA,1000,1,"];
    assert_eq!(desk.rows(writers)?, wanted);
    desk.ok("work edit HBR-0002 --writer Orr:100::yes:-")?;
    assert_eq!(desk.rows(writers)?, ["LP0000004,CA,10000,1,"]);
    assert!(desk.exits(1, "work edit HBR-0002 --writer 00700000242:100")?.err.contains("check digit"));
    Ok(())
}

#[test]
fn a_document_edits_the_work_and_not_its_parties() -> Result {
    let desk = catalogue("2.2")?;
    desk.write("work.json", desk.ok("work show HBR-0003 --json")?.replace("Paper Boats", "Paper Planes"))?;
    desk.ok("party edit Vale --ipi 00700001140")?;
    assert!(desk.exits(0, "work edit HBR-0003 --from-json work.json")?.err.contains("stays as the ledger has it"));
    let query = "SELECT title, ipi FROM v_works w JOIN v_writers r ON r.work_number = w.work_number
        WHERE w.work_number = 'HBR-0003'";
    assert_eq!(desk.rows(query)?, ["Paper Planes,00700001140"]);
    let edited = finish(desk.command("work edit HBR-0003 --editor").env("VISUAL", "sed -i.bak s/Planes/Kites/"))?;
    assert_eq!(desk.rows(query)?, ["Paper Kites,00700001140"], "{edited:?}");
    assert!(desk.ok("log --party Vale")?.contains("00700000437 → 00700001140"));
    Ok(())
}

#[test]
fn a_work_is_shown_as_it_was_with_its_writers_as_they_were() -> Result {
    let mut desk = Desk::harbor()?;
    on(&mut desk, "2026-03-01");
    desk.ok("work add --number W1 --title Ebb --writer 'Mara Quil:100'")?;
    on(&mut desk, "2026-03-05");
    desk.ok("work edit W1 --title Flood")?;
    desk.ok("party edit Quil --name Quill")?;
    let then = desk.ok("work show W1 --at 2026-03-04")?;
    assert!(then.contains("W1 Ebb") && then.contains("Mara Quil ("), "{then}");
    assert!(desk.ok("work show W1 --at 2026-03-05")?.contains("W1 Flood"));
    Ok(())
}

#[test]
fn an_iswc_keeps_the_source_that_is_set_with_it() -> Result {
    let desk = Desk::harbor()?;
    desk.ok("work add --title Ebb --writer Quill:100 --iswc T9000000011 --set iswc_source=local")?;
    assert_eq!(desk.rows("SELECT iswc, iswc_source FROM works")?, ["T9000000011,local"]);
    Ok(())
}

#[test]
fn a_removed_work_can_be_restored() -> Result {
    let desk = catalogue("2.2")?;
    let count = || desk.rows("SELECT count(*) FROM v_works");
    assert!(desk.ok("work remove HBR-0002 --dry-run")?.contains("removed work HBR-0002"));
    assert_eq!(count()?, ["5"]);
    assert!(desk.exits(0, "work edit HBR-0006 --title Finished")?.err.contains("work restore HBR-0006"));
    desk.ok("work restore HBR-0006")?;
    assert_eq!(count()?, ["6"]);
    Ok(())
}

#[test]
fn undo_gives_no_identifier_to_two() -> Result {
    let desk = catalogue("2.2")?;
    for (frees, takes, identifier) in [
        ("work edit HBR-0004 --set iswc=", "work edit HBR-0003 --iswc", "T9000000044"),
        ("party edit Vale --ipi 00700001140", "party edit Renn --ipi", "00700000437"),
    ] {
        desk.ok(frees)?;
        let freeing = last_operation(&desk)?;
        desk.ok(&format!("{takes} {identifier}"))?;
        assert!(desk.exits(1, &format!("undo {freeing}"))?.err.contains(identifier));
        desk.ok(&format!("undo {}", last_operation(&desk)?))?;
        desk.ok(&format!("undo {freeing}"))?;
    }
    Ok(())
}
