//! CISAC's Common Works Registration format, in versions 2.1, 2.2 and 3.0.

pub mod answer;
mod charset;
pub mod check;
pub mod convert;
mod file_name;
mod header;
mod layout;
pub mod mapping;
mod parts;
mod reader;
mod record;
mod spelling;
mod writer;

pub use charset::{Charset, Encoding, Repertoire};
pub use file_name::FileName;
pub use header::Header;
pub use layout::{Field, FieldLayout, Format, Layout, RecordType, Requirement, Version};
pub use parts::{Part, Parts, Transaction, embedded, looks_like_cwr, records_in};
pub use reader::Reader;
pub use record::Record;
pub use writer::Writer;
