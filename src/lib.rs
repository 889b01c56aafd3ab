//! A music publisher's registration ledger.

mod cwr;
mod error;
mod iswc;
mod json_stream;
mod model;
mod parallel;
mod phononet;
mod sheet;
mod sync;
#[cfg(test)]
mod testing;

pub use error::{Error, ErrorKind, Result};
