//! The numbers that the ledger gives to works and parties that come without one.

use std::ops::RangeInclusive;

use crate::error::{Error, Result};
use crate::ledger::Session;
use crate::model::WorkNumber;

/// Hands out numbers of the form `LW0000001`.
#[derive(Clone, Default)]
pub struct Series {
    highest: Option<u32>,
    given: Option<RangeInclusive<u32>>,
}

fn serial(number: &str, prefix: &str) -> Option<u32> {
    number.get(2..).filter(|digits| digits.len() == 7 && number[..2].eq_ignore_ascii_case(prefix))?.parse().ok()
}

/// Whether the ledger handed this number out, rather than a person or another system.
pub fn is_given(number: &str) -> bool {
    serial(number, "LW").or(serial(number, "LP")).is_some()
}

impl Session<'_> {
    fn series(&mut self, of_works: bool) -> Result<&mut Series> {
        if self.matcher.series[usize::from(of_works)].highest.is_none() {
            self.matcher.series[usize::from(of_works)].highest = Some(self.db.highest_given_number(of_works)?);
        }
        Ok(&mut self.matcher.series[usize::from(of_works)])
    }

    pub(super) fn next_number(&mut self, of_works: bool) -> Result<String> {
        let series = self.series(of_works)?;
        let next = series.highest.unwrap_or(0) + 1;
        (series.highest, series.given) =
            (Some(next), Some(series.given.as_ref().map_or(next, |given| *given.start())..=next));
        Ok(format!("{}{next:07}", if of_works { "LW" } else { "LP" }))
    }

    pub fn next_work_number(&mut self) -> Result<WorkNumber> {
        Ok(self.next_number(true)?.parse()?)
    }

    /// Keeps a number that a file brings from being handed out as well.
    pub fn reserve_number(&mut self, number: &str, of_works: bool) -> Result<()> {
        let Some(serial) = serial(number, if of_works { "LW" } else { "LP" }) else { return Ok(()) };
        let series = self.series(of_works)?;
        if series.highest < Some(serial) {
            // Numbers that are handed out from here on start a new range.
            (series.highest, series.given) = (Some(serial), None);
        } else if series.given.as_ref().is_some_and(|given| given.contains(&serial)) {
            return Err(Error::refused(format_args!(
                "the number {number} was just given to an earlier row that had none"
            ))
            .with_hint("move the rows without a number to the end"));
        }
        Ok(())
    }
}
