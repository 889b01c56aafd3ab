//! `import` and `declare`.

use super::{Console, Exit, findings};
use crate::error::Result;
use crate::ledger::{FileKind, ImportOptions};
use crate::sheet::{self, DateOrder, DurationUnit, ShareScale};
use clap::{ArgGroup, Args};
use std::path::PathBuf;

#[derive(Args)]
#[command(next_help_heading = "Spreadsheets")]
pub struct SheetOptions {
    /// A file of lines `their heading, our column`
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// Read only this worksheet
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// What a share such as 0.5 is
    #[arg(long, value_name = "percent|fraction")]
    shares: Option<ShareScale>,
    /// What a date such as 03/04/2025 is
    #[arg(long, value_name = "day-first|month-first")]
    dates: Option<DateOrder>,
    /// What the 3 in a duration such as 3:25:00 is
    #[arg(long, value_name = "hours|minutes")]
    durations: Option<DurationUnit>,
}

impl SheetOptions {
    pub fn read(self) -> Result<sheet::Options> {
        let map = self.map.as_deref().map(sheet::read_map).transpose()?.unwrap_or_default();
        Ok(sheet::Options { map, shares: self.shares, dates: self.dates, durations: self.durations, sheet: self.sheet })
    }
}

#[derive(Args)]
pub struct Import {
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show what would change
    #[arg(long)]
    dry_run: bool,
    /// Store what is valid, and leave out the rest
    #[arg(long)]
    skip_invalid: bool,
    /// Record submissions as already sent to this recipient; may be repeated
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    sent_to: Vec<String>,
    /// Apply a spreadsheet, a track file or a partner's file that has been imported before
    #[arg(long)]
    again: bool,
    /// Let a spreadsheet's writers replace chains that came from a CWR file
    #[arg(long)]
    hand_over: bool,
    #[command(flatten)]
    sheet: SheetOptions,
}

pub fn import(
    Import { files, dry_run, skip_invalid, sent_to, again, hand_over, sheet }: Import,
    console: &mut Console,
) -> Result<Exit> {
    let imported = console.ledger()?.import_all(
        &files,
        &ImportOptions { dry_run, skip_invalid, sent_to, again, hand_over, sheet: sheet.read()? },
    )?;
    findings::show(&imported.outcome.findings.kept, console);
    console.result(&imported, |out| {
        imported.files.iter().try_for_each(|file| out.line(file.summary()))?;
        if imported.skipped > 0 {
            out.line(format_args!("Left out: {}", imported.skipped))?;
        }
        out.changes(if dry_run { &imported.outcome.changes } else { &[] })?;
        let are_sheets = imported.files.iter().all(|file| file.kind == Some(FileKind::Spreadsheet));
        match imported.outcome.operation {
            Some(number) if imported.outcome.changes.is_empty() && are_sheets => {
                out.line(format_args!("Nothing changed. The file is kept, as operation {number}."))
            }
            _ => out.conclusion(&imported.outcome),
        }
    })?;
    Ok(Exit::in_part(imported.skipped > 0 || imported.outcome.findings.errors > 0))
}

#[derive(Args)]
#[command(group = ArgGroup::new("which").required(true).multiple(true).args(["works", "file", "all"]))]
pub struct Declare {
    /// The recipient that has them
    #[arg(long, value_name = "CODE")]
    at: String,
    /// A work, with the society's number for it after = if that is known
    #[arg(value_name = "WORK[=NUMBER]")]
    works: Vec<String>,
    /// A sheet with the columns work_number and society_number
    #[arg(long)]
    file: Option<PathBuf>,
    /// Every work that the recipient has not been sent
    #[arg(long, conflicts_with_all = ["works", "file"])]
    all: bool,
    /// Show what would be recorded
    #[arg(long)]
    dry_run: bool,
}

pub fn declare(Declare { at, works, file, dry_run, .. }: Declare, console: &mut Console) -> Result<Exit> {
    let mut pairs: Vec<_> = works
        .iter()
        .map(|work| {
            work.split_once('=')
                .map_or((work.clone(), None), |(ours, theirs)| (ours.to_owned(), Some(theirs.to_owned())))
        })
        .collect();
    pairs.extend(file.as_deref().map(sheet::read_numbers).transpose()?.unwrap_or_default());
    console.change(|ledger| ledger.declare(&at, &pairs, dry_run))
}
