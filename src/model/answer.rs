//! What a recipient says about a submission, in any format.

use chrono::{NaiveDate, NaiveDateTime};
use serde::Serialize;

use super::Iswc;

words! {
    /// How much of a submission an answer is about.
    #[derive(Default)]
    pub enum Scope {
        #[default]
        Transaction = "transaction",
        Group = "group",
        File = "file",
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Answer {
    /// When the file that it answers was created. A notification answers none.
    pub submitted_at: Option<NaiveDateTime>,
    pub original_group: u32,
    pub original_sequence: u32,
    pub original_type: String,
    pub scope: Scope,
    pub title: Option<String>,
    pub work_number: Option<String>,
    pub society_work_number: Option<String>,
    pub temporary_number: Option<String>,
    pub processed_on: NaiveDate,
    /// As the recipient gave it. Its meaning depends on the format and version.
    pub status_code: String,
    pub iswc: Option<Iswc>,
    /// Preferred (P), archived (A) or unknown (U).
    pub iswc_indicator: Option<String>,
    pub messages: Vec<Message>,
}

impl Answer {
    /// Whether a status lets a submission through, as opposed to turning it away.
    pub fn accepts(status_code: &str) -> bool {
        matches!(status_code, "RA" | "AS" | "AC" | "SR" | "CR" | "DU" | "FA")
    }

    /// Whether the society says that it accepted something other than what we sent.
    pub fn reports_changes(&self) -> bool {
        matches!(self.status_code.as_str(), "AC" | "CR")
    }
}

/// A recipient's remark, word for word. Validation numbers differ between versions and societies, and are no keys.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Message {
    pub message_type: String,
    /// The place, in the transaction that we sent, of the record that it points to.
    pub record_sequence: Option<u32>,
    pub record_type: String,
    pub level: String,
    pub validation_number: String,
    pub text: String,
}

impl Message {
    /// A text without the values that it cites, so that texts about one fault are counted together.
    /// A value is a word with a digit in it, or whatever stands in quotation marks.
    pub fn pattern(text: &str) -> String {
        const QUOTES: [char; 2] = ['\'', '"'];
        let (mut words, mut is_quoted) = (Vec::new(), false);
        for word in text.split_whitespace() {
            is_quoted |= word.starts_with(QUOTES);
            let is_value = is_quoted || word.contains(|c: char| c.is_ascii_digit());
            is_quoted &= !word.trim_end_matches([',', '.', ':', ';', ')']).ends_with(QUOTES);
            if !is_value {
                words.push(word);
            } else if words.last() != Some(&"…") {
                words.push("…");
            }
        }
        words.join(" ")
    }
}

words! {
    /// Where a work stands with one society.
    #[derive(Default)]
    pub enum State {
        #[default]
        Sent = "sent",
        Received = "received",
        Accepted = "accepted",
        Payable = "payable",
        Conflict = "conflict",
        Rejected = "rejected",
        NoParticipation = "no_participation",
        RetractionSent = "retraction_sent",
        Retracted = "retracted",
        RetractionFailed = "retraction_failed",
    }
}

impl State {
    /// Whether the outcome is still to come.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Sent | Self::Received | Self::RetractionSent)
    }

    pub fn is_accepted(self) -> bool {
        matches!(self, Self::Accepted | Self::Payable)
    }

    /// What a status code says about a registration. AS and AC mean payable in 2.x, but not yet payable in 3.0.
    pub fn of_registration(code: &str, is_3_0: bool) -> Option<Self> {
        Some(match code {
            "RA" => Self::Received,
            "AS" | "AC" if is_3_0 => Self::Accepted,
            "FA" | "FullyAccepted" | "PartiallyAccepted" => Self::Accepted,
            "AS" | "AC" | "SR" | "CR" => Self::Payable,
            "CO" => Self::Conflict,
            "RJ" | "RC" | "NA" | "WA" | "Rejected" => Self::Rejected,
            "NP" => Self::NoParticipation,
            "DR" => Self::Retracted,
            _ => return None,
        })
    }

    /// What a status code says about a retraction.
    pub fn of_retraction(code: &str) -> Option<Self> {
        Some(match code {
            "RA" => Self::RetractionSent,
            "NP" => Self::NoParticipation,
            "DR" | "FA" | "FullyAccepted" | "PartiallyAccepted" => Self::Retracted,
            "UN" | "LD" | "RJ" | "Rejected" => Self::RetractionFailed,
            _ => return None,
        })
    }
}
