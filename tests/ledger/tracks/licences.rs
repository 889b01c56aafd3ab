//! Licence reports (LIC).

use super::{BARCODE, deliver};
use crate::support::{Desk, Result};
use crate::{catalogue, export};

fn record_types(desk: &Desk, folder: &str) -> Result<Vec<String>> {
    let kinds = desk.lines(folder)?.into_iter().map(|line| line[..3].to_owned());
    Ok(kinds.filter(|kind| !["HDR", "GRH", "GRT", "TRL"].contains(&kind.as_str())).collect())
}

#[test]
fn a_report_has_only_what_is_new_and_imports_again() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("recipient edit 052 --licences yes")?;
    export(&desk, "works")?;
    deliver(&desk, BARCODE, &["3 01010010000 Paper Boats|QZHBR2600905", "4 01010010001 131Orr, Sam"])?;
    desk.ok("match confirm 1")?;
    for command in ["diff", "status"] {
        assert!(desk.ok(command)?.contains("1 licence report"), "{command}");
    }
    desk.ok("export --kind licences --out a")?;
    assert!(!desk.ok("diff")?.contains("licence report"));
    assert_eq!(record_types(&desk, "a")?, ["LIC", "PER", "REC"]);
    desk.ok(
        r#"work edit HBR-0003 --set 'productions=[{"licensed": true, "purpose": "FIL", "title": "Night Ferry"}]'"#,
    )?;
    assert_eq!(export(&desk, "none")?, [""; 0]);
    desk.ok("export --kind licences --out b")?;
    assert_eq!(record_types(&desk, "b")?, ["LIC", "FTV"]);
    desk.ok("export --kind licences --out none")?;
    assert!(desk.files("none")?.is_empty());
    desk.ok("check a b")?;

    let copy = Desk::harbor()?;
    for folder in ["works", "a", "b"] {
        copy.ok(&format!("import '{}'", desk.folder.join(folder).display()))?;
    }
    assert_eq!(copy.rows("SELECT isrc FROM v_recordings WHERE work_number = 'HBR-0003'")?, ["QZHBR2600905"]);
    assert_eq!(copy.rows("SELECT upper(title), licensed FROM productions")?, ["NIGHT FERRY,1"]);
    Ok(())
}
