//! Taking turns with other processes and people.

use crate::error::Result;
use crate::ledger::Ledger;
use crate::store::{Id, Lease};

impl Ledger {
    /// Waits until no other process is running this recipient's jobs, or until `gives_up` says so.
    pub(crate) fn lease(&self, recipient: Id, gives_up: impl Fn() -> bool) -> Result<Option<Lease>> {
        self.database.lease(recipient, gives_up)
    }
}
