//! Between transactions and the model, in both directions.

mod agreement;
mod answer;
mod carry;
mod complete;
mod details;
mod exchange;
mod ownership;
mod read;
mod write;
mod write_parties;

pub use agreement::read_agreements;
pub use answer::read_answer;
pub use carry::carry_over;
pub use exchange::Rendered;
pub use read::read_work;
pub use write::{Target, write_iswc_request, write_licence, write_retraction, write_work};

/// The party numbers under which shares that nobody has accounted for go out.
const UNKNOWN_PUBLISHER: &str = "UNKNOWNP";
const UNKNOWN_WRITER: &str = "UNKNOWNW";
