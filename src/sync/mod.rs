//! The unattended routine: collect answers, reconcile, export what is due, and deliver.

mod collect;
mod deliver;
mod transport;
mod watch;

use std::sync::atomic::{AtomicBool, Ordering};

use serde::Serialize;
use transport::Transport;
pub use watch::{stop_on_signal, watch};

use crate::error::{Error, Result};
use crate::ledger::{Destination, ExportKind, ExportOptions, Job, Ledger, StoredRecipient};
use crate::model::{FolderLayout, Recipient};

/// What one run did, or would do, for one recipient.
#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub recipient: String,
    pub collected: Vec<String>,
    pub exported: Vec<String>,
    pub delivered: Vec<String>,
    pub held: u64,
    /// What failed, or waits for a person.
    pub problems: Vec<String>,
}

impl Report {
    fn problem(&mut self, what: &str, error: &Error) {
        let hint = error.hint().map_or(String::new(), |hint| format!(" ({hint})"));
        tracing::warn!(recipient = self.recipient, error = %error, "{what}");
        self.problems.push(format!("{what}: {error}{hint}"));
    }
}

/// One visit to one recipient's server.
struct Visit<'a> {
    ledger: &'a Ledger,
    recipient: &'a StoredRecipient,
    dry_run: bool,
    stop: &'a AtomicBool,
    connection: Option<Box<dyn Transport>>,
    report: Report,
}

impl Visit<'_> {
    fn server(&mut self) -> Result<&mut dyn Transport> {
        let connection = self.connection.take().map_or_else(|| transport::connect(&self.recipient.settings), Ok)?;
        Ok(self.connection.insert(connection).as_mut())
    }

    fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Whether a job is still waiting after its last failure. If so, that is reported.
    fn is_backing_off(&mut self, job: &Job) -> bool {
        let until = job.not_before.filter(|until| *until > self.ledger.now());
        let why = job.last_error.as_deref().unwrap_or("");
        self.report.problems.extend(
            until.map(|until| format!("job {} waits until {until} UTC, or for `job retry {}`: {why}", job.id, job.id)),
        );
        until.is_some()
    }

    /// Records a failure at the server. The connection may be in any state, so it is dropped.
    fn fail(&mut self, job: Option<i64>, what: &str, error: &Error) -> Result<()> {
        self.connection = None;
        self.report.problem(what, error);
        if self.dry_run { Ok(()) } else { self.ledger.record_attempt(self.recipient.id, job, Err(error)) }
    }

    fn export(&mut self) -> Result<()> {
        let settings = &self.recipient.settings;
        for kind in [Some(ExportKind::Works), settings.licences.then_some(ExportKind::Licences)]
            .into_iter()
            .flatten()
            .filter(|_| settings.takes_files())
        {
            let options =
                ExportOptions { to: Some(settings.code.clone()), kind, confirm: false, dry_run: self.dry_run };
            let exported = self.ledger.export_to(&Destination::Queue, &options)?;
            for file in exported.files {
                tracing::info!(
                    recipient = settings.code,
                    file = file.name,
                    transactions = file.transactions,
                    "exported"
                );
                self.report.exported.push(format!(
                    "{} with {}",
                    file.name,
                    crate::model::text::count(file.transactions, "transaction")
                ));
            }
            self.report.held += exported.held;
        }
        Ok(())
    }
}

/// The folders that files are put into and fetched from, below the recipient's URL.
fn folders(settings: &Recipient) -> (&str, &str) {
    let (upload, download) = match settings.folder_layout() {
        FolderLayout::Standard => ("incoming", "outgoing"),
        FolderLayout::Iswc => ("In", "Out"),
        FolderLayout::Plain | FolderLayout::Inbox => ("", ""),
    };
    (settings.upload_folder.as_deref().unwrap_or(upload), settings.download_folder.as_deref().unwrap_or(download))
}

/// The name of a file's marker: `kind` is `delivery` or `pickup`.
fn marker(name: &str, kind: &str) -> String {
    let stem = name
        .rsplit_once('.')
        .filter(|(_, extension)| extension.eq_ignore_ascii_case("zip"))
        .map_or(name, |(stem, _)| stem);
    format!("{stem}.{kind}.complete")
}

/// The recipient that is named, or else all that have a URL and are not paused.
fn reachable(ledger: &Ledger, to: Option<&str>) -> Result<Vec<StoredRecipient>> {
    let only = to.map(|name| ledger.recipient(name)).transpose()?.map(|(settings, _)| settings.code);
    let mut recipients = ledger.recipients()?;
    recipients.retain(|it| {
        it.settings.url.is_some() && !it.settings.paused && only.as_ref().is_none_or(|code| *code == it.settings.code)
    });
    if recipients.is_empty() {
        return Err(Error::refused("there is no active recipient with a URL to sync with")
            .with_hint("give one with `recipient edit CODE --url sftp://user@host/`"));
    }
    Ok(recipients)
}

/// Runs the routine once. A recipient that cannot be reached does not stop the others.
pub fn run(ledger: &Ledger, to: Option<&str>, dry_run: bool, stop: &AtomicBool) -> Result<Vec<Report>> {
    let recipients = reachable(ledger, to)?;
    let visit = |recipient| Visit { ledger, recipient, dry_run, stop, connection: None, report: Report::default() };
    let mut visits: Vec<_> = recipients.iter().map(visit).collect();
    // Every answer is in before anything goes out, since one society's ISWC may be news to the next.
    for is_collecting in [true, false] {
        for visit in visits.iter_mut().filter(|visit| !visit.is_stopped()) {
            visit.report.recipient = visit.recipient.settings.label();
            let _lease = ledger.lease(visit.recipient.id)?;
            if is_collecting {
                visit.collect()?
            } else {
                visit.export().and_then(|()| visit.deliver())?
            }
            visit.connection = None;
        }
    }
    Ok(visits.into_iter().map(|visit| visit.report).collect())
}
