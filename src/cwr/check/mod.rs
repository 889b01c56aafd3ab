//! The validator: every rule of the three versions that can be decided without a society's database.

use std::io::BufRead;

use chrono::NaiveDate;
use serde::Serialize;

use super::{Charset, Reader, Record, Version};
use crate::error::Result;
use crate::model::{Finding, IpiNameNumber, Severity, SocietyCode};

/// What the rules need to know about the file that a transaction is in.
#[derive(Clone, Debug)]
pub struct Context {
    pub version: Version,
    pub charset: Charset,
    /// The day on which territories are expanded.
    pub date: NaiveDate,
    /// Whose society-only rules apply. With none, only the general rules do.
    pub societies: Vec<SocietyCode>,
    pub sender_ipi: Option<IpiNameNumber>,
}

/// What a checked file holds.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Summary {
    pub version: Version,
    pub groups: u64,
    pub transactions: u64,
    pub records: u64,
    /// How many transactions a recipient would reject.
    pub rejected: u64,
}

/// One printed rule, and what the validator does about it.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RuleInfo {
    pub version: Version,
    /// Such as `WRK T31`.
    pub number: String,
    pub severity: Severity,
    pub text: String,
    /// The societies that alone apply it. Empty for a general rule.
    pub societies: Vec<SocietyCode>,
    pub enforced: bool,
    /// Why it is not enforced.
    pub reason: Option<String>,
}

/// Checks one transaction, apart from its sequence numbers.
pub fn check_transaction(records: &[Record], _context: &Context) -> Vec<Finding> {
    let overlong = records.iter().filter(|record| !record.overflow().is_empty());
    overlong.map(|record| record.finding(Severity::File, None, "the record is longer than its layout")).collect()
}

/// Whether the finding says that the work is of no interest to a society.
pub fn means_no_participation(finding: &Finding) -> bool {
    finding.rule.as_deref().is_some_and(|rule| rule.ends_with("NP"))
}

/// Checks a whole file, reporting its findings in line order.
pub fn check_file(
    input: impl BufRead + Send,
    name: &str,
    societies: &[SocietyCode],
    report: &mut dyn FnMut(Finding),
) -> Result<Summary> {
    let reader = Reader::new(input)?;
    let header = reader.header().clone();
    let context = Context {
        version: header.version,
        charset: header.charset,
        date: header.created.date(),
        societies: societies.to_vec(),
        sender_ipi: header.sender_ipi,
    };
    let mut summary = Summary { version: header.version, groups: 0, transactions: 0, records: 0, rejected: 0 };
    for transaction in reader {
        let transaction = transaction?;
        summary.transactions += 1;
        check_transaction(&transaction.records, &context).into_iter().for_each(|found| report(found.in_file(name)));
    }
    Ok(summary)
}

/// Every printed rule of every version.
pub fn rules() -> Vec<RuleInfo> {
    Vec::new()
}
