//! Fetches and imports a recipient's complete files. Nothing of theirs is ever deleted or overwritten.

use std::time::Duration;

use super::transport::Entry;
use super::{Visit, folders, marker};
use crate::archive::{is_litter, safe_name};
use crate::error::{Error, Result};
use crate::model::FolderLayout;

/// Without markers, a file counts as complete once it has not changed for this long.
const SETTLING: Duration = Duration::from_millis(1_500);
const LARGEST_FILE: u64 = 16 << 30;

impl Visit<'_> {
    pub(super) fn collect(&mut self) -> Result<()> {
        let errands = self.ledger.errands(self.recipient.id)?;
        if errands.collecting.as_ref().is_some_and(|job| self.is_backing_off(job)) {
            return Ok(());
        }
        match self.fetch_all(&errands.collected) {
            Err(error) => self.fail(None, "collecting failed", &error),
            Ok(())
                if self.dry_run
                    || (self.report.collected.is_empty()
                        && errands.collecting.is_some_and(|job| job.failures == 0)) =>
            {
                Ok(())
            }
            Ok(()) => self.ledger.record_attempt(
                self.recipient.id,
                None,
                Ok(Some(format!("collected {}", crate::model::text::count(self.report.collected.len(), "file")))),
            ),
        }
    }

    fn fetch_all(&mut self, collected: &[(String, String, bool)]) -> Result<()> {
        let (id, settings) = (self.recipient.id, &self.recipient.settings);
        let (folder, has_markers) = (folders(settings).1, settings.folder_layout() == FolderLayout::Standard);
        let listing = self.server()?.list(folder)?;
        let is_there = |name: String| listing.iter().any(|entry| entry.name == name);
        let was_readable = |entry: &Entry| {
            collected
                .iter()
                .find(|(name, stamp, _)| *name == entry.name && *stamp == entry.stamp())
                .map(|(.., readable)| *readable)
        };
        let is_unfinished = |name: &str| {
            [".complete", ".part", ".filepart", ".tmp", ".crdownload"]
                .iter()
                .any(|ending| name.to_lowercase().ends_with(ending))
        };
        // A name that a server makes up, such as `../x`, is never used as a path.
        let mut files: Vec<_> = listing
            .iter()
            .filter(|entry| {
                safe_name(&entry.name) == entry.name && !is_litter(&entry.name) && !is_unfinished(&entry.name)
            })
            .collect();
        files.sort_by_key(|entry| &entry.name);
        if has_markers {
            files.retain(|entry| is_there(marker(&entry.name, "delivery")));
        } else if files.iter().any(|entry| was_readable(entry).is_none()) {
            std::thread::sleep(SETTLING);
            let again = self.server()?.list(folder)?;
            files.retain(|entry| again.contains(entry));
        }
        for entry in files {
            let is_readable = match was_readable(entry) {
                _ if self.is_stopped() => break,
                Some(is_readable) => is_readable,
                None if self.dry_run => (self.report.collected.push(entry.name.clone()), false).1,
                None => {
                    let copy = self.fetch(folder, entry)?;
                    match self.ledger.collect(id, &entry.name, &entry.stamp(), &copy)? {
                        Ok(imported) => {
                            tracing::info!(recipient = settings.code, file = entry.name, "collected");
                            self.report.collected.extend(
                                imported
                                    .files
                                    .iter()
                                    .filter(|file| {
                                        file.kind != Some(crate::ledger::FileKind::Zip) && !file.already_imported
                                    })
                                    .map(|file| file.summary()),
                            );
                            true
                        }
                        Err(refusal) => {
                            (self.report.problem("a file was set aside on the worklist", &refusal), false).1
                        }
                    }
                }
            };
            if has_markers && is_readable && !self.dry_run && !is_there(marker(&entry.name, "pickup")) {
                self.server()?.upload(folder, &marker(&entry.name, "pickup"), &mut std::io::empty())?;
            }
        }
        Ok(())
    }

    pub(super) fn fetch(&mut self, folder: &str, entry: &Entry) -> Result<tempfile::TempPath> {
        if entry.size > LARGEST_FILE {
            return Err(Error::failed(format_args!("{} is larger than 16 GB", entry.name)));
        }
        let mut copy = tempfile::NamedTempFile::new()?;
        self.server()?.download(folder, &entry.name, entry.size + 1, &mut copy)?;
        if copy.as_file().metadata()?.len() != entry.size {
            return Err(Error::failed(format_args!("{} was cut off, or changed, while it was fetched", entry.name)));
        }
        Ok(copy.into_temp_path())
    }
}
