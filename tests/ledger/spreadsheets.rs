//! Spreadsheets as people save them.

use crate::support::{Desk, Result, sample};
use crate::{catalogue, export};

const WRITERS: &str = "SELECT w.title, r.last_name, CAST(round(r.share * 100) AS INTEGER), r.controlled
    FROM v_writers r JOIN v_works w ON w.work_number = r.work_number";

#[test]
fn every_way_of_saving_reads_the_same() -> Result {
    let clean = "work_number,title,writer_last_name,writer_ipi,writer_share\n\
        1,Été,Böhm,00700000241,62.5\n1,Été,Renn,00700000339,37.5\n";
    let german = clean.replace(',', ";").replace(".5", ",5 %");
    let variants: [Vec<u8>; 8] = [
        clean.into(),
        format!("\u{feff}{}", clean.replace('\n', "\r\n")).into(),
        german.chars().map(|letter| letter as u8).collect(),
        format!("\u{feff}{}", clean.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect(),
        format!("Our catalogue\n\n{}", clean.replace("title", "Work TITLE").replace('\n', "\n,,,,\n")).into(),
        clean.replace(",007", ",7").into(),
        clean.replace("1,Été,Renn", ",,Renn").into(),
        clean.replace("62.5", "0.625").replace("37.5", "0.375").into(),
    ];
    for (index, variant) in variants.iter().enumerate() {
        let desk = Desk::harbor()?;
        desk.write("works.csv", variant)?;
        desk.ok("import works.csv")?;
        assert_eq!(desk.rows(&format!("{WRITERS} ORDER BY 2"))?, ["Été,Böhm,6250,1", "Été,Renn,3750,1"], "{index}");
        assert_eq!(desk.rows("SELECT min(ipi) FROM v_writers")?, ["00700000241"], "{index}");
    }
    Ok(())
}

#[test]
fn all_errors_come_at_once_and_nothing_is_stored() -> Result {
    let desk = Desk::harbor()?;
    desk.write("w.csv", "title,iswc,writer_last_name,writer_ipi,writer_share\nA,T9000000012,Quill,,100\nB,,Renn,1.23E+10,100\nC,,Vale,,100\n")?;
    let errors = desk.exits(1, "import w.csv")?.err;
    assert!(errors.contains("T9000000012") && errors.contains("1.23E+10"), "{errors}");
    assert_eq!(desk.rows("SELECT title FROM v_works")?, [""; 0]);
    desk.exits(3, "import w.csv --skip-invalid")?;
    desk.exits(3, "import w.csv --skip-invalid --again")?;
    assert_eq!(desk.rows("SELECT title FROM v_works")?, ["C"]);
    Ok(())
}

#[test]
fn exporting_and_importing_changes_nothing() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("work edit HBR-0002 --title =SUM(A1)")?;
    export(&desk, "a")?;
    for name in ["all.csv", "all.xlsx"] {
        desk.ok(&format!("work export --out {name}"))?;
        desk.ok(&format!("import {name}"))?;
        assert_eq!(export(&desk, "b")?, [""; 0], "{name}");
    }
    assert!(!std::fs::read_to_string(desk.folder.join("all.csv"))?.contains(",=SUM"));
    Ok(())
}

#[test]
fn the_wide_layout_gives_what_its_cells_say() -> Result {
    let Some(folder) = sample("spreadsheets") else { return Ok(()) };
    let csv = ["Simple Original,Smith,10000,1", "Simple Performed,Smith,6667,1", "Simple Performed,St. James,3333,0"];
    let xlsx =
        ["Simple Original,Writer,10000,1", "Simple With Artist,Author,5000,0", "Simple With Artist,Writer,5000,1"];
    for (name, wanted) in [("dmp-filled.csv", csv), ("dmp-filled.xlsx", xlsx)] {
        let desk = Desk::harbor()?;
        desk.ok(&format!("import '{folder}/{name}'"))?;
        assert_eq!(desk.rows(&format!("{WRITERS} WHERE w.title LIKE 'Simple %' ORDER BY 1, 2"))?, wanted, "{name}");
    }
    Ok(())
}

#[test]
fn a_map_names_columns_and_leaves_some_out() -> Result {
    let desk = Desk::harbor()?;
    desk.write("w.csv", "Opus,Who,Cut,Notes,Shelf\nAngel,Quill,100,old,B2\n")?;
    desk.write("map.txt", "Opus,title\nWho,writer_last_name\nCut,writer_share\nNotes,\n")?;
    let warnings = desk.exits(0, "import w.csv --map map.txt")?.err;
    assert!(warnings.contains("Shelf") && !warnings.contains("Notes"), "{warnings}");
    assert_eq!(desk.rows(WRITERS)?, ["Angel,Quill,10000,1"]);
    Ok(())
}
