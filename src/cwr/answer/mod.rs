//! Writes the acknowledgements that a recipient would, from the validator's findings.

use std::io::{BufRead, Write};

use chrono::NaiveDateTime;
use serde::Serialize;

use crate::error::{Error, Result};
use crate::model::SocietyCode;

/// Who answers, and how.
#[derive(Clone, Debug)]
pub struct Options {
    pub society: SocietyCode,
    pub now: NaiveDateTime,
    /// Whose society-only rules apply.
    pub societies: Vec<SocietyCode>,
    /// The final status of every valid transaction, in place of the usual one.
    pub status: Option<String>,
}

/// One file that was written.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Answered {
    pub name: String,
    pub transactions: u64,
    pub rejected: u64,
}

/// Answers the submission that `open` reads, writing each answer to what `create` gives for its name.
pub fn answer<R: BufRead + Send>(
    _open: &dyn Fn() -> Result<R>,
    name: &str,
    _options: &Options,
    _create: &mut dyn FnMut(&str) -> Result<Box<dyn Write>>,
) -> Result<Vec<Answered>> {
    Err(Error::refused(format_args!("{name} cannot be answered")))
}
