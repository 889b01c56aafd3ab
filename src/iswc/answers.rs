//! Reads acknowledgements and notifications.

use serde_json::Value;

use super::file::{list, scalar, text, timestamp};
use super::{Group, Header};
use crate::model::{Answer, CrossReference, Message};

pub const PROCESSED: &[&str] = &["processingDateTime", "processingDate"];
pub const STATUSES: [&str; 3] = ["FullyAccepted", "PartiallyAccepted", "Rejected"];

/// An acknowledgement or a notification.
#[derive(Debug, PartialEq)]
pub struct Notice {
    /// A notification has no `submitted_at`, since it answers somebody else's file.
    pub answer: Answer,
    /// The agencies' codes for the work.
    pub work_codes: Vec<CrossReference>,
    /// The workflow task that it raises or updates, and whether that is still outstanding.
    pub task: Option<(u64, bool)>,
}

pub fn read_notice(value: &Value, group: Group, file: &Header) -> Notice {
    let get = |name: &str| text(value, &[name]);
    let status = get("transactionStatus").unwrap_or_default();
    let message = |message: &Value| Message {
        message_type: if text(message, &["errorType"]).is_some_and(|kind| kind.starts_with("Field")) {
            "F"
        } else {
            "T"
        }
        .to_owned(),
        validation_number: text(message, &["errorNumber"]).unwrap_or_default(),
        text: text(message, &["errorMessage"]).or_else(|| scalar(message)).unwrap_or_default(),
        ..Message::default()
    };
    let work_code = |info: &Value| {
        let agency: u32 = text(info, &["agency"])?.parse().ok()?;
        Some(CrossReference {
            organisation: format!("{agency:03}"),
            identifier: text(info, &["workcode"])?,
            ..CrossReference::default()
        })
    };
    let is_outstanding =
        get("workflowStatus").is_none_or(|status| status == "0" || status.eq_ignore_ascii_case("Outstanding"));
    Notice {
        answer: Answer {
            submitted_at: get("originalFileCreationDateTime")
                .and_then(|time| timestamp(&time))
                .filter(|_| group == Group::Acknowledgements),
            original_sequence: get("originalSubmissionId").and_then(|id| id.parse().ok()).unwrap_or(0),
            original_type: get("originalTransactionType").unwrap_or_default(),
            title: get("originalTitle"),
            work_number: get("workcode"),
            processed_on: text(value, PROCESSED).and_then(|time| timestamp(&time)).unwrap_or(file.created).date(),
            status_code: STATUSES
                .into_iter()
                .find(|known| known.eq_ignore_ascii_case(&status))
                .map_or(status, str::to_owned),
            iswc: get("preferredIswc").and_then(|iswc| iswc.parse().ok()),
            iswc_indicator: Some("P".to_owned()),
            messages: list(value, "errorMessages").iter().map(message).collect(),
            ..Answer::default()
        },
        work_codes: list(value, "workInfo").iter().filter_map(work_code).collect(),
        task: get("workflowTaskId").and_then(|id| id.parse().ok()).map(|id| (id, is_outstanding)),
    }
}
