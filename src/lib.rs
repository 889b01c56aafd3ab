//! A music publisher's registration ledger.

mod archive;
mod cwr;
mod disk;
mod error;
mod iswc;
mod json_stream;
mod ledger;
mod model;
mod parallel;
mod phononet;
mod sheet;
mod store;
mod sync;
#[cfg(test)]
mod testing;

pub use error::{Error, ErrorKind, Result};
