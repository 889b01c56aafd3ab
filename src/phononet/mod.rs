//! PhonoNet's track data format (Verbandsformat Trackdaten 1.3.8).

mod layout;
mod read;
mod write;

pub use read::{looks_like_phononet, read};
pub use write::{Writer, write_json};
