//! The database: connections, schema and queries. Only this module knows that there are two kinds.
//!
//! Each query is written once, in SQL that both understand, and goes through diesel with bound values.

#[macro_use]
mod flat;

/// Runs one piece of diesel code on whichever connection this is.
macro_rules! on_either {
    ($db:expr, |$connection:ident| $body:expr) => {
        match $db {
            Db::Sqlite($connection) => $body,
            Db::Postgres($connection) => $body,
        }
    };
}

mod adhoc;
mod agreements;
mod answers;
mod chains;
mod connection;
mod copy;
mod files;
mod history;
mod jobs;
mod parties;
mod recipients;
mod registrations;
mod releases;
mod schema;
mod search;
mod statement;
mod submissions;
mod supplements;
mod worklist;
mod works;

pub use adhoc::{Query, Rows};
pub use answers::*;
pub use connection::{Database, Db, Lease, Location};
pub use files::*;
pub use history::*;
pub use jobs::*;
pub use parties::*;
pub use recipients::*;
pub use registrations::*;
pub use releases::*;
pub use search::*;
pub use submissions::*;
pub use supplements::*;
pub use worklist::*;
pub use works::*;

/// A row's key.
pub type Id = i64;
