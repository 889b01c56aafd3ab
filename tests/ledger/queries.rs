//! SQL and the reports.

use crate::support::{Result, project};
use crate::{answer, catalogue, export};

#[test]
fn sql_cannot_write() -> Result {
    let desk = catalogue("3.0")?;
    for query in [
        "DELETE FROM works",
        "SELECT 1; DELETE FROM works",
        "WITH gone AS (DELETE FROM works RETURNING id) SELECT * FROM gone",
        "ATTACH \"other.db\" AS other",
        "CREATE TEMP TABLE t (a INTEGER)",
    ] {
        desk.exits(1, &format!("sql '{query}'"))?;
    }
    assert_eq!(desk.rows("SELECT count(*) FROM v_works")?, ["5"]);
    Ok(())
}

#[test]
fn sql_has_parameters_headings_and_a_time_limit() -> Result {
    let desk = catalogue("3.0")?;
    let query = "sql --format csv 'SELECT title FROM v_works WHERE work_number = :n' --param";
    assert_eq!(desk.ok(&format!("{query} n=HBR-0004"))?.lines().collect::<Vec<_>>(), ["title", "Angel"]);
    assert_eq!(desk.ok(&format!("{query} n=none"))?.trim(), "title");
    desk.exits(
        1,
        "sql --timeout 1 'WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n'",
    )?;
    Ok(())
}

#[test]
fn every_report_finds_what_the_catalogue_holds() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("recipient add 079 --cwr 3.0")?;
    desk.ok("recipient add 080 --cwr 3.0")?;
    for (code, status) in [("052", "AS"), ("079", "CO"), ("080", "RJ")] {
        export(&desk, &format!("{code} --to {code}"))?;
        answer(&desk, code, &format!("--as {code} --status {status}"))?;
    }
    desk.ok("work add --title Angel --writer 'Noor Vale:50' --writer 'Kit Marsh:50'")?;
    // A report's name, words that one of its rows has, and words that none has.
    let known = [
        ("accepted-not-payable", "HBR-0001", "LW0000001"),
        ("conflicts", "HBR-0001", "LW0000001"),
        ("exchange-history", "HBR_080", "HBR_035"),
        ("likely-duplicates", "HBR-0004", "HBR-0003"),
        ("rejections-by-cause", "080", "079"),
        ("response-times", "052", "035"),
        ("shares-by-territory", "HBR-0002", "HBR-0006"),
        ("society-work-numbers", "HBR-0005", "LW0000001"),
        ("works-by-recipient", "rejected", "payable"),
        ("works-without-iswc", "HBR-0003", "HBR-0004"),
        ("works-without-recording", "HBR-0002", "HBR-0001"),
        ("writer-catalogue", "Paper Boats", "Unfinished"),
        ("writers-without-ipi", "Marsh", "Vale"),
        ("unanswered-by-age", "", "HBR"),
        ("expiring-agreements", "", "QUILL"),
        ("unmatched-tracks", "", "HBR"),
        ("views", "v_works", "HBR"),
    ];
    assert_eq!(std::fs::read_dir(project("sql/reports"))?.count(), known.len());
    for (name, present, absent) in known {
        let rows = desk.ok(&format!("report {name} --format csv"))?;
        assert!(rows.contains(present) && !rows.contains(absent), "{name}: {rows}");
    }
    Ok(())
}
