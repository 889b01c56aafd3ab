//! Imports track files.

use super::ImportedFile;
use super::input::Input;
use crate::error::{Error, Result};
use crate::ledger::Session;
use crate::model::Findings;
use crate::parallel::Batcher;
use crate::store::{FileKind, StoredFile};
use crate::{disk, phononet};

impl Session<'_> {
    pub(super) fn import_tracks(
        &mut self,
        input: &Input,
        file: &mut StoredFile,
        report: &mut ImportedFile,
    ) -> Result<()> {
        file.kind = FileKind::Tracks;
        let (mut findings, mut batch, open) = (Findings::default(), Batcher::default(), || disk::open(&input.path));
        // A faulty line may belong to any release, so the whole file is checked before any is stored.
        phononet::read(&open, &mut findings, &mut |_| Ok(()))?;
        let errors = findings.errors;
        self.findings.extend(findings.kept);
        if errors > 0 {
            return Err(Error::refused(format_args!(
                "the track file has {}",
                crate::model::text::count(errors, "error")
            ))
            .with_hint("correct it, or ask the label for a new one"));
        }
        phononet::read(&open, &mut Findings::default(), &mut |release| {
            let tracks = release.tracks.len();
            report.count("releases", 1);
            report.count("tracks", tracks);
            file.transactions += 1;
            batch.push(release, tracks).map_or(Ok(()), |full| self.save_releases(full))
        })?;
        self.save_releases(batch.rest())
    }
}
