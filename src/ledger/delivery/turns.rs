//! Taking turns with other processes and people.

use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::ledger::Ledger;
use crate::store::{Id, Lease};

const BRIEFLY: Duration = Duration::from_secs(3);

impl Ledger {
    /// Waits until no other process is running this recipient's jobs, or until `gives_up` says so.
    pub(crate) fn lease(&self, recipient: Id, gives_up: impl Fn() -> bool) -> Result<Option<Lease>> {
        self.database.lease(recipient, gives_up)
    }

    /// Fails if somebody else goes on writing for longer than a person would wait without a word.
    pub(crate) fn wait_briefly_for_writers(&self) -> Result<()> {
        let (mut db, start) = (self.database.connection()?, Instant::now());
        while !db.try_writing()? {
            if start.elapsed() > BRIEFLY {
                return Err(Error::refused(
                    "nothing was changed: the ledger is busy with longer work, such as an import",
                )
                .with_hint("try again when that has finished"));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        db.rollback();
        Ok(())
    }

    /// The number of the latest operation. A confirmation carries it, to say what its preview was of.
    pub(crate) fn last_operation(&self) -> Result<Id> {
        self.read(|session| Ok(session.db.operations(1)?.first().map_or(0, |operation| operation.id)))
    }

    /// Waits for any change that is under way, and fails if there has been an operation after `seen`.
    pub(crate) fn require_unchanged_since(&self, seen: Id) -> Result<()> {
        match self.write(|session| Ok((session.db.operations(1)?.pop(), false)))? {
            Some(last) if last.id != seen => Err(Error::refused(format_args!(
                "nothing was done, since the ledger has changed after that page was shown ({})",
                last.summary
            ))
            .with_hint("look again at what would be done, and confirm that")),
            _ => Ok(()),
        }
    }
}
