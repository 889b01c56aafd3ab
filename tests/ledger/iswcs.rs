//! The life of an ISWC, by CWR and by the ISWC Database's JSON.

use crate::support::{Desk, Result};
use crate::{answer, catalogue, export};

fn iswc(desk: &Desk) -> Result<String> {
    Ok(desk.rows("SELECT iswc FROM v_works WHERE work_number = 'HBR-0003' AND iswc IS NOT NULL")?.concat())
}

#[test]
fn a_request_is_made_once_and_its_answer_goes_out() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("export --kind iswc --out a")?;
    assert_eq!(desk.lines("a")?.iter().filter(|line| line.starts_with("ISR")).count(), 3);
    desk.ok("check a")?;
    desk.ok("export --kind iswc --out b")?;
    assert!(desk.files("b")?.is_empty());
    answer(&desk, "a", "--as 052")?;
    let allocated = iswc(&desk)?;
    assert_eq!(allocated.len(), 11);
    export(&desk, "c")?;
    assert!(desk.lines("c")?.concat().contains(&allocated));
    Ok(())
}

#[test]
fn the_database_adds_updates_and_deletes() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("recipient add 315 --agency 052")?;
    let exchange = |folder: &str, request: &str| -> Result<String> {
        desk.ok(&format!("export --to 315 --out {folder}"))?;
        desk.ok(&format!("check {folder}"))?;
        answer(&desk, folder, "--as 315")?;
        let text = desk.lines(folder)?.concat();
        assert!(text.contains(request), "{text}");
        Ok(text)
    };
    exchange("a", "addSubmissions")?;
    let allocated = iswc(&desk)?;
    assert_eq!(allocated.len(), 11);
    desk.ok("export --to 052 --out cwr")?;
    assert!(desk.lines("cwr")?.concat().contains(&allocated));
    desk.ok("work edit HBR-0003 --title 'Paper Ships'")?;
    assert!(exchange("b", "updateSubmissions")?.contains(&allocated));
    assert!(desk.ok(&format!("work list {allocated}"))?.contains("HBR-0003"));
    desk.ok("iswc merge HBR-0003 T1234567894")?;
    exchange("m", "mergeSubmissions")?;
    assert_eq!(iswc(&desk)?, allocated);
    desk.ok("retract HBR-0003 --reason NW --to 315")?;
    exchange("c", "deleteSubmissions")?;
    let state = "SELECT state FROM v_registrations WHERE work_number = 'HBR-0003' AND recipient = '315'";
    assert_eq!(desk.rows(state)?, ["retracted"]);
    desk.ok("verify").map(drop)
}

/// The file has the misprints of the document's samples, and a field that we do not know.
#[test]
fn a_notified_merge_archives_the_old_iswc_and_its_task_is_answered() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("recipient add 315 --agency 052")?;
    desk.ok("export --to 315 --out a")?;
    answer(&desk, "a", "--as 315")?;
    let old = iswc(&desk)?;
    let notice = r#"{"fileHeader": {"submittingAgency": "315", "sunmittingSourcedb": 315,
        "fileCreationDateTime": "2099-01-02 10:00:00", "receivingAgency": "052"},
      " notifications": [{"submissionId": 1, "originalFileCreationDateTime": "2099-01-01T10:00:00.000Z",
        "originalSubmissionId": 7, "originalTransactionType": "MergeSubmission", "preferredIswc": "T1234567894",
        "agency": "052", "sourcedb": 52, "workcode": "HBR-0003", "processingDate": "2099-01-02T10:00:00.000Z",
        "transactionStatus": "FullyAccepted", "workflowTaskId": 4711, "workflowStatus": 0, "colour": "green"}]}"#;
    desk.write("notice.json", notice)?;
    desk.ok("import notice.json")?;
    assert_eq!(iswc(&desk)?, "T1234567894");
    assert!(desk.ok(&format!("work list {old}"))?.contains("HBR-0003"));
    assert!(desk.ok("status")?.contains("4711"));
    desk.ok("iswc approve 4711")?;
    desk.ok("export --to 315 --out b")?;
    desk.ok("check b")?;
    let sent = desk.lines("b")?.concat();
    assert!(sent.contains("updateWorkflowTasks") && sent.contains("4711"), "{sent}");
    Ok(())
}
