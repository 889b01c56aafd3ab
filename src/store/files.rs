//! Every file that came in or went out, byte for byte, in compressed chunks.

use std::collections::VecDeque;
use std::io::Write;
use std::ops::Range;

use chrono::NaiveDateTime;
use sha2::{Digest, Sha256};

use super::flat::{Value, damaged};
use super::statement::{Batch, list};
use super::{Db, Id};
use crate::error::Result;
use crate::model::text::hex;
use crate::model::{Version, words};
use crate::parallel;

/// Every chunk but a file's last holds this many bytes, so one transaction can be read without the rest.
const CHUNK: usize = 1 << 18;

words! {
    pub enum Direction {
        In = "in",
        Out = "out",
    }
}

words! {
    pub enum FileKind {
        Submission = "submission",
        IswcRequest = "iswc_request",
        Licences = "licences",
        /// What a person declared a recipient to have. It was never sent.
        Declaration = "declaration",
        Acknowledgement = "acknowledgement",
        Partner = "partner",
        Spreadsheet = "spreadsheet",
        Tracks = "tracks",
        Zip = "zip",
        Unreadable = "unreadable",
    }
}

words! {
    pub enum FileState {
        Imported = "imported",
        /// Imported, and then undone.
        Undone = "undone",
        /// Committed, and yet to be written to a folder.
        Pending = "pending",
        /// Written to a folder, or sent by another system.
        Sent = "sent",
        AwaitingApproval = "awaiting_approval",
        Queued = "queued",
        Delivered = "delivered",
        PickedUp = "picked_up",
        Unknown = "unknown",
        Void = "void",
    }
}

as_text!(Direction, FileKind, FileState);

rows! {
    pub struct StoredFile {
        id: Id,
        uuid: String,
        name: String,
        direction: Direction,
        kind: FileKind,
        state: FileState,
        /// Absent unless the file is CWR.
        version: Option<Version>,
        charset: Option<String>,
        recipient_id: Option<Id>,
        created_at: Option<NaiveDateTime>,
        year: Option<u32>,
        number: Option<u32>,
        sha256: Option<String>,
        size: u64,
        transactions: u64,
        /// Whether another program wrote it.
        imported: bool,
        operation_id: Id,
    }
}

/// A file's bytes on their way into the ledger. `Db::store_content` takes what has gathered.
#[derive(Default)]
pub struct Content {
    pending: Vec<u8>,
    chunks_stored: usize,
    hasher: Sha256,
    size: u64,
}

impl Write for Content {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The chunks that were read last.
#[derive(Default)]
pub struct ChunkCache(VecDeque<((Id, usize), Vec<u8>)>);

impl Db {
    /// Gives the file the next key, and stores it.
    pub fn insert_file(&mut self, file: &mut StoredFile) -> Result<()> {
        file.id = self.next_id("files")?;
        self.save_file(file)
    }

    pub fn save_file(&mut self, file: &StoredFile) -> Result<()> {
        self.upsert(Batch::of::<StoredFile>("files", &[]).with([file]), "id")
    }

    /// Stores the whole chunks that have gathered. At the file's end it stores the rest, with the hash and size.
    pub fn store_content(&mut self, file: &mut StoredFile, content: &mut Content, is_end: bool) -> Result<()> {
        let length = if is_end { content.pending.len() } else { content.pending.len() / CHUNK * CHUNK };
        if !is_end && length < 16 * CHUNK {
            return Ok(());
        }
        let (ready, hasher) = (&content.pending[..length], &mut content.hasher);
        let compressed = std::thread::scope(|scope| {
            scope.spawn(|| hasher.update(ready));
            parallel::map(ready.chunks(CHUNK).collect(), |chunk| zstd::bulk::compress(chunk, 1))
        });
        let mut rows = Batch::of::<()>("file_chunks", &["file_id", "position", "zstd"]);
        for chunk in compressed {
            rows.push((file.id, content.chunks_stored, Value::Bytes(chunk?)));
            content.chunks_stored += 1;
        }
        content.size += length as u64;
        content.pending.drain(..length);
        self.insert(rows)?;
        if is_end {
            (file.sha256, file.size) = (Some(hex(&std::mem::take(&mut content.hasher).finalize())), content.size);
            self.save_file(file)?;
        }
        Ok(())
    }

    fn chunk(&mut self, file: Id, position: usize) -> Result<Vec<u8>> {
        match self.first("SELECT zstd FROM file_chunks WHERE file_id = ? AND position = ?", (file, position))? {
            Some(Value::Bytes(bytes)) => zstd::bulk::decompress(&bytes, CHUNK)
                .map_err(|_| damaged(format_args!("chunk {position} of file {file}"))),
            _ => Err(damaged(format_args!("no chunk {position} of file {file}"))),
        }
    }

    /// Writes the file out. It fails, at the end, if the bytes are not those that were stored.
    pub fn copy_content(&mut self, file: &StoredFile, output: &mut dyn Write) -> Result<()> {
        let mut hasher = Sha256::new();
        let read = |send: &mut dyn FnMut(Vec<u8>) -> Result<()>| {
            (0..(file.size as usize).div_ceil(CHUNK)).try_for_each(|position| {
                let chunk = self.chunk(file.id, position)?;
                hasher.update(&chunk);
                send(chunk)
            })
        };
        parallel::pipeline(read, |chunk| Ok(output.write_all(&chunk)?))?;
        if file.sha256 == Some(hex(&hasher.finalize())) {
            Ok(())
        } else {
            Err(damaged(format_args!("{} does not match its hash", file.name)))
        }
    }

    pub fn content_range(&mut self, file: Id, range: Range<u64>, cache: &mut ChunkCache) -> Result<Vec<u8>> {
        let (mut bytes, Range { start, end }) = (Vec::new(), range.start as usize..range.end as usize);
        for position in start / CHUNK..end.div_ceil(CHUNK) {
            if !cache.0.iter().any(|(key, _)| *key == (file, position)) {
                cache.0.truncate(31);
                cache.0.push_front(((file, position), self.chunk(file, position)?));
            }
            let chunk = cache.0.iter().find(|(key, _)| *key == (file, position)).map_or(&[][..], |(_, chunk)| chunk);
            let part = start.saturating_sub(position * CHUNK)..(end - position * CHUNK).min(chunk.len());
            bytes.extend_from_slice(chunk.get(part).unwrap_or_default());
        }
        Ok(bytes)
    }

    pub fn file(&mut self, id: Id) -> Result<StoredFile> {
        self.files(&[id])?.pop().ok_or_else(|| damaged(format_args!("no file {id}")))
    }

    pub fn files(&mut self, ids: &[Id]) -> Result<Vec<StoredFile>> {
        self.select("files", &format!("id IN ({}) ORDER BY id", list(ids)), ())
    }

    /// The latest files, newest first.
    pub fn latest_files(&mut self, most: u32, skip: u32) -> Result<Vec<StoredFile>> {
        self.select("files", "id > 0 ORDER BY id DESC LIMIT ? OFFSET ?", (most, skip))
    }

    pub fn file_with_hash(&mut self, sha256: &str) -> Result<Option<StoredFile>> {
        Ok(self.select("files", "sha256 = ?", sha256)?.pop())
    }

    /// The files with this name, key or UUID, oldest first.
    pub fn files_called(&mut self, name: &str) -> Result<Vec<StoredFile>> {
        self.select(
            "files",
            "upper(name) = upper(?) OR uuid = ? OR id = ? ORDER BY id",
            (name, name, name.parse::<Id>().ok()),
        )
    }

    pub fn files_in_states(&mut self, states: &[FileState]) -> Result<Vec<StoredFile>> {
        self.select("files", &format!("state IN ({}) ORDER BY id", vec!["?"; states.len()].join(",")), states)
    }

    pub fn files_of_operation(&mut self, operation: Id) -> Result<Vec<StoredFile>> {
        self.select("files", "operation_id = ? ORDER BY id", operation)
    }

    pub fn submissions_created_at(&mut self, created: NaiveDateTime) -> Result<Vec<StoredFile>> {
        self.select("files", "direction = 'out' AND created_at = ? ORDER BY id", created)
    }

    /// The creation times of our files from this one on, in order.
    pub fn creation_times_from(&mut self, created: NaiveDateTime) -> Result<Vec<NaiveDateTime>> {
        self.rows(
            "SELECT created_at FROM files WHERE direction = 'out' AND created_at >= ? ORDER BY created_at",
            created,
        )
    }

    /// The number after the year's highest, or a higher one that a person has set.
    pub fn next_file_number(&mut self, year: u32) -> Result<u32> {
        let after_highest = self.count("SELECT max(number) FROM files WHERE direction = 'out' AND year = ?", year)? + 1;
        Ok(after_highest.max(self.count("SELECT next FROM file_numbers WHERE year = ?", year)?) as u32)
    }

    pub fn set_next_file_number(&mut self, year: u32, next: u32) -> Result<()> {
        self.upsert(Batch::of::<()>("file_numbers", &["year", "next"]).with([(year, next)]), "year")
    }

    /// The recipient's files that were rejected whole, and whose name no later file has taken.
    pub fn rejected_files(&mut self, recipient: Id) -> Result<Vec<StoredFile>> {
        let condition = "recipient_id = ? AND id IN (
                SELECT answered_file_id FROM acknowledgements WHERE matched_by = 'file' AND scope = 'file' AND status_code NOT IN ('RA', 'AS', 'AC', 'SR', 'CR', 'DU'))
            AND NOT EXISTS (SELECT 1 FROM files later WHERE later.name = files.name AND later.id > files.id AND later.direction = 'out' AND later.state <> 'void')
            ORDER BY id";
        self.select("files", condition, recipient)
    }
}
