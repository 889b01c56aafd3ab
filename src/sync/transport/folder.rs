//! A folder on this machine, or one that is mounted on it.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::PathBuf;

use super::{Entry, Transport};
use crate::disk;
use crate::error::{Error, Result};
use crate::model::Address;

struct Folder(PathBuf);

pub fn connect(address: &Address) -> Result<Box<dyn Transport>> {
    // It is not created: a missing folder is more likely a share that is not mounted.
    match PathBuf::from(&address.path) {
        root if root.is_dir() => Ok(Box::new(Folder(root))),
        root => Err(Error::failed(format_args!("there is no folder {}", root.display()))
            .with_hint("create or mount it, or correct the recipient's URL")),
    }
}

impl Transport for Folder {
    fn list(&mut self, folder: &str) -> Result<Vec<Entry>> {
        let path = self.0.join(folder);
        let entries = match std::fs::read_dir(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.map_err(|error| Error::io("list", &path, error))?,
        };
        let entry = |entry: std::fs::DirEntry| {
            let details = entry.metadata().ok().filter(std::fs::Metadata::is_file)?;
            let modified = details
                .modified()
                .ok()
                .and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok())
                .unwrap_or_default();
            Some(Entry {
                name: entry.file_name().into_string().ok()?,
                size: details.len(),
                modified: modified.as_nanos().to_string(),
            })
        };
        Ok(entries.flatten().filter_map(entry).collect())
    }

    fn size(&mut self, folder: &str, name: &str) -> Result<Option<u64>> {
        Ok(self.0.join(folder).join(name).metadata().ok().map(|details| details.len()))
    }

    fn create_folder(&mut self, folder: &str) -> Result<()> {
        disk::create_folder(&self.0.join(folder))
    }

    fn download(&mut self, folder: &str, name: &str, most: u64, output: &mut dyn Write) -> Result<()> {
        Ok(std::io::copy(&mut disk::open(&self.0.join(folder).join(name))?.take(most), output).map(drop)?)
    }

    fn upload(&mut self, folder: &str, name: &str, input: &mut dyn Read) -> Result<()> {
        let path = self.0.join(folder).join(name);
        File::create(&path)
            .and_then(|mut file| std::io::copy(input, &mut file).and_then(|_| file.sync_all()))
            .map_err(|error| Error::io("write", &path, error))
    }

    fn rename(&mut self, folder: &str, from: &str, to: &str) -> Result<()> {
        let folder = self.0.join(folder);
        std::fs::rename(folder.join(from), folder.join(to))
            .map_err(|error| Error::io("rename a file in", &folder, error))?;
        File::open(&folder).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }
}
