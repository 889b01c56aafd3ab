//! Delivers files in order: upload under a temporary name, rename, then write the marker.

use std::io::Write;

use super::transport::Entry;
use super::{Visit, folders, marker};
use crate::disk;
use crate::error::{Error, Result};
use crate::ledger::{FileState, Job, JobState, StoredFile};
use crate::model::FolderLayout;

impl Visit<'_> {
    pub(super) fn deliver(&mut self) -> Result<()> {
        let errands = self.ledger.errands(self.recipient.id)?;
        for (job, file) in &errands.deliveries {
            match file.state {
                _ if self.is_stopped() || self.is_backing_off(job) => return Ok(()),
                FileState::AwaitingApproval => {
                    self.report
                        .problems
                        .push(format!("{} waits for `file approve`, and later files wait behind it", file.name));
                    return Ok(());
                }
                _ if self.dry_run => self.report.delivered.push(file.name.clone()),
                _ => match self.send(job, file) {
                    Ok(true) => self.report.delivered.push(file.name.clone()),
                    Ok(false) => {
                        self.report.problems.push(format!(
                            "{} may or may not have arrived: ask the recipient, then use `file settle`",
                            file.name
                        ));
                        return Ok(());
                    }
                    Err(error) => return self.fail(Some(job.id), &format!("{} was not delivered", file.name), &error),
                },
            }
        }
        // A failure here costs nothing: the same question is asked at the next run.
        if !self.dry_run
            && errands.collecting.is_none_or(|job| job.failures == 0)
            && let Err(error) = self.note_pickups(&errands.awaiting_pickup)
        {
            self.report.problem("the server could not be asked what it has picked up", &error);
        }
        Ok(())
    }

    fn has_markers(&self) -> bool {
        self.recipient.settings.folder_layout() == FolderLayout::Standard
    }

    fn is_zipped(&self, file: &StoredFile) -> bool {
        self.has_markers() || (self.recipient.settings.zip && file.version.is_some())
    }

    /// Says whether the file is now known to have arrived.
    fn send(&mut self, job: &Job, file: &StoredFile) -> Result<bool> {
        let (ledger, folder, has_markers) = (self.ledger, folders(&self.recipient.settings).0, self.has_markers());
        let mut copy = std::io::BufWriter::new(tempfile::NamedTempFile::new()?);
        let name = ledger.pack_file(file, self.is_zipped(file), &mut copy)?;
        copy.flush()?;
        let (copy, temporary) = (copy.get_ref().path(), format!(".{name}.part"));
        let size = copy.metadata()?.len();
        let listing = self.server()?.list(folder)?;
        let find = |wanted: &str| listing.iter().find(|entry| entry.name == wanted);
        let was_publishing = job.state == JobState::Publishing;
        match find(&name) {
            Some(there) if !self.is_same(folder, there, copy)? => {
                return Err(Error::failed(format_args!("the server has another file called {name}"))
                    .with_hint("ask the recipient to remove it; we never overwrite"));
            }
            Some(_) => {}
            None if was_publishing
                && (find(&marker(&name, "pickup")).or(find(&marker(&name, "delivery"))).is_some()
                    || ledger.is_answered(file.id)?) =>
            {
                return ledger
                    .advance(file.id, FileState::PickedUp, JobState::Done, "found to have been picked up")
                    .map(|()| true);
            }
            // The upload was complete and has gone: either it was renamed and taken, or somebody cleared it away.
            None if was_publishing && self.server()?.size(folder, &temporary)? != Some(size) => {
                let is_news = file.state != FileState::Unknown;
                return if is_news {
                    ledger.advance(
                        file.id,
                        FileState::Unknown,
                        JobState::Publishing,
                        "interrupted, and no longer on the server",
                    )
                } else {
                    Ok(())
                }
                .map(|()| false);
            }
            None => {
                if !was_publishing {
                    self.server()?.create_folder(folder)?;
                    self.server()?.upload(folder, &temporary, &mut disk::open(copy)?)?;
                    if self.server()?.size(folder, &temporary)? != Some(size) {
                        return Err(Error::failed("the server did not receive the whole file"));
                    }
                    ledger.advance(file.id, FileState::Queued, JobState::Publishing, "uploaded")?;
                }
                self.server()?.rename(folder, &temporary, &name)?;
            }
        }
        if has_markers && find(&marker(&name, "delivery")).is_none() {
            self.server()?.upload(folder, &marker(&name, "delivery"), &mut std::io::empty())?;
        }
        tracing::info!(recipient = self.recipient.settings.code, file = name, "delivered");
        ledger.advance(file.id, FileState::Delivered, JobState::Done, "delivered").map(|()| true)
    }

    fn is_same(&mut self, folder: &str, there: &Entry, ours: &std::path::Path) -> Result<bool> {
        Ok(there.size == ours.metadata()?.len() && disk::sha256(&self.fetch(folder, there)?)? == disk::sha256(ours)?)
    }

    /// A file has been picked up once its marker says so or, where there are no markers, once it has gone.
    fn note_pickups(&mut self, delivered: &[StoredFile]) -> Result<()> {
        let folder = folders(&self.recipient.settings).0;
        let listing = if delivered.is_empty() { Vec::new() } else { self.server()?.list(folder)? };
        let is_there = |name: &str| listing.iter().any(|entry| entry.name == name);
        for file in delivered {
            let name = if self.is_zipped(file) { crate::ledger::zip_name(&file.name) } else { file.name.clone() };
            if is_there(&marker(&name, "pickup")) || !is_there(&name) || self.ledger.is_answered(file.id)? {
                self.ledger.advance(file.id, FileState::PickedUp, JobState::Done, "picked up")?;
            }
        }
        Ok(())
    }
}
