//! `import`, `diff`, `export`, `declare` and `iswc`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use chrono::NaiveDate;
use clap::{Args, Subcommand};

use super::commands::example;
use super::{Console, Exit, findings};
use crate::error::Result;
use crate::ledger::{Destination, Due, ExportKind, ExportOptions, ImportOptions, Verdict};
use crate::model::text::count;
use crate::sheet::{self, DateOrder, DurationUnit, ShareScale};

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
    /// Apply a spreadsheet or track file that has been imported before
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
        out.conclusion(&imported.outcome)
    })?;
    Ok(Exit::in_part(imported.skipped > 0 || imported.outcome.findings.errors > 0))
}

#[derive(Args)]
pub struct Diff {
    /// Only this recipient
    #[arg(long, value_name = "CODE")]
    to: Option<String>,
    /// As it would be on this day
    #[arg(long, value_name = "DATE")]
    on: Option<NaiveDate>,
    /// How many works of each kind to spell out [default: 50, or 10000 with --json]
    #[arg(long, value_name = "N")]
    limit: Option<u32>,
}

pub fn counts_in_words(counts: &BTreeMap<Verdict, u64>) -> String {
    let parts: Vec<_> = counts.iter().map(|(verdict, works)| format!("{works} {}", verdict.in_words())).collect();
    if parts.is_empty() { "nothing".to_owned() } else { parts.join(", ") }
}

pub fn show_due(due: &Due, out: &mut Console) -> Result<()> {
    due.differences.iter().try_for_each(|difference| out.line(format_args!("      {difference}")))?;
    for reason in &due.reasons {
        out.line(format_args!(
            "      {}{}",
            reason.message,
            reason.rule.as_ref().map_or(String::new(), |rule| format!(" ({rule})"))
        ))?;
        reason.remedy.iter().try_for_each(|remedy| out.line(format_args!("        hint: {remedy}")))?;
    }
    due.notes.iter().try_for_each(|note| out.line(format_args!("      note: {note}")))
}

fn show_dues(dues: &[Due], out: &mut Console) -> Result<()> {
    dues.iter().try_for_each(|due| {
        out.line(format_args!("  {:<11} {}  {}", due.verdict.in_words(), due.work_number, due.title))
            .and_then(|()| show_due(due, out))
    })
}

pub fn diff(Diff { to, on, limit }: Diff, console: &mut Console) -> Result<Exit> {
    let diffs = console.ledger()?.diff(to.as_deref(), on, limit.unwrap_or(if console.json { 10_000 } else { 50 }))?;
    console.result(&diffs, |out| {
        for diff in &diffs {
            out.heading(format_args!(
                "{} ({}): {}",
                diff.name,
                diff.recipient,
                if diff.counts.is_empty() { "nothing is due".to_owned() } else { counts_in_words(&diff.counts) }
            ))?;
            show_dues(&diff.works, out)?;
            match diff.counts.values().sum::<u64>().saturating_sub(diff.works.len() as u64) {
                0 => {}
                more => out.line(format_args!("  … and {more} more: raise --limit to see them"))?,
            }
        }
        if diffs.is_empty() { out.line("There is no recipient yet: add one with `recipient add`.") } else { Ok(()) }
    })
}

#[derive(Args)]
pub struct Export {
    /// Only for this recipient
    #[arg(long, value_name = "CODE")]
    to: Option<String>,
    /// The folder to write into
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Registrations, ISWC requests (ISR), or licence reports (LIC)
    #[arg(long, default_value = "works", value_name = "works|iswc|licences")]
    kind: ExportKind,
    /// With --kind iswc: also have the ISWCs that we have confirmed
    #[arg(long)]
    confirm: bool,
    /// Zip each file
    #[arg(long)]
    zip: bool,
    /// Show what would be written
    #[arg(long)]
    dry_run: bool,
}

pub fn export(Export { to, out: path, kind, confirm, zip, dry_run }: Export, console: &mut Console) -> Result<Exit> {
    let exported = console.ledger()?.export_to(
        &Destination::Folder { path: path.clone(), zipped: zip },
        &ExportOptions { to, kind, confirm, dry_run },
    )?;
    findings::show(&exported.outcome.findings.kept, console);
    console.result(&exported, |out| {
        for file in &exported.files {
            out.line(format_args!(
                "{} {} with {}",
                if dry_run { "Would write" } else { "Wrote" },
                path.join(&file.name).display(),
                count(file.transactions, "transaction")
            ))?;
        }
        for (recipient, works) in &exported.no_interest {
            out.line(format_args!("{recipient} has no interest in {}: `diff` says why", count(*works, "work")))?;
        }
        for (recipient, held) in &exported.held_works {
            out.heading(format_args!("Held for {recipient}:")).and_then(|()| show_dues(held, out))?;
        }
        match (exported.held, exported.files.len()) {
            (0, 0) => out.line("Nothing is due."),
            (0, _) => Ok(()),
            (held, _) => out.line(format_args!("{held} held in all.")),
        }
    })?;
    Ok(Exit::in_part(exported.held > 0))
}

#[derive(Args)]
#[group(id = "which", required = true, args = ["works", "file", "all"])]
pub struct Declare {
    /// The recipient that has them
    #[arg(long, value_name = "CODE")]
    at: String,
    /// A work, with the society's number for it after = if that is known
    #[arg(value_name = "WORK[=NUMBER]")]
    works: Vec<String>,
    /// A sheet with two columns: our number, and the society's
    #[arg(long)]
    file: Option<PathBuf>,
    /// Every work that the recipient has not been sent
    #[arg(long)]
    all: bool,
}

pub fn declare(Declare { at, works, file, .. }: Declare, console: &mut Console) -> Result<Exit> {
    let mut pairs: Vec<_> = works
        .iter()
        .map(|work| {
            work.split_once('=')
                .map_or((work.clone(), None), |(ours, theirs)| (ours.to_owned(), Some(theirs.to_owned())))
        })
        .collect();
    pairs.extend(file.as_deref().map(sheet::read_numbers).transpose()?.unwrap_or_default());
    console.change(|ledger| ledger.declare(&at, &pairs))
}

#[derive(Subcommand)]
pub enum Iswc {
    /// Ask what the database has for a work
    #[command(after_help = example("iswc search HBR-0001 --iswc T-123.456.789-4"))]
    Search {
        work: String,
        /// Search by this ISWC, and not by our number for the work
        #[arg(long)]
        iswc: Option<crate::model::Iswc>,
    },
    /// Ask for other ISWCs to be merged into a work's own
    #[command(after_help = example("iswc merge HBR-0001 T1234567894"))]
    Merge {
        work: String,
        #[arg(required = true, value_name = "ISWC")]
        merged: Vec<crate::model::Iswc>,
    },
    /// Approve a workflow task
    #[command(after_help = example("iswc approve 4711"))]
    Approve { task: u64 },
    /// Reject a workflow task
    #[command(after_help = example("iswc reject 4711"))]
    Reject { task: u64 },
}

pub fn iswc(command: Iswc, console: &mut Console) -> Result<Exit> {
    console.change(|ledger| match command {
        Iswc::Search { work, iswc } => ledger.search_iswc(&work, iswc),
        Iswc::Merge { work, merged } => ledger.merge_iswcs(&work, &merged),
        Iswc::Approve { task } => ledger.decide_iswc_task(task, true),
        Iswc::Reject { task } => ledger.decide_iswc_task(task, false),
    })
}
