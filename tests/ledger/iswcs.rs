//! The life of an ISWC, by CWR and by the ISWC Database's JSON.

mod by_cwr;
mod by_json;
mod json_files;

use crate::support::{Desk, Result};

const X: &str = "T1234567894";
const Y: &str = "T9000000022";

/// The preferred ISWC of HBR-0003, or nothing.
fn iswc(desk: &Desk) -> Result<String> {
    Ok(desk.rows("SELECT iswc FROM v_works WHERE work_number = 'HBR-0003' AND iswc IS NOT NULL")?.concat())
}

fn archived(desk: &Desk) -> Result<Vec<String>> {
    desk.rows("SELECT iswc FROM v_iswcs WHERE work_number = 'HBR-0003' AND standing = 'archived' ORDER BY 1")
}

/// The causes of the worklist's items of one kind.
fn causes(desk: &Desk, kind: &str) -> Result<Vec<String>> {
    let items: Vec<serde_json::Value> = serde_json::from_str(&desk.ok(&format!("worklist --kind {kind} --json"))?)?;
    Ok(items.iter().filter_map(|item| item["cause"].as_str().map(str::to_owned)).collect())
}
