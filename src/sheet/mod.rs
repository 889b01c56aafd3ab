//! Spreadsheets, as people save them: CSV, TSV and xlsx in, and tables out.

mod agreements;
mod columns;
mod draft;
mod export;
mod grid;
mod table;
mod template;
mod values;
mod works;

use std::path::Path;

pub use agreements::AgreementDraft;
use columns::{Kind, Layout};
pub use draft::WorkDraft;
pub use export::{AGREEMENT_COLUMNS, WORK_COLUMNS, agreement_row, work_rows};
use grid::Grid;
pub use table::{Cell, Format, TableWriter};
pub use template::template;
pub use values::parse_yes_no;

use crate::error::{Error, Result};
use crate::model::{Finding, words};

words! {
    /// What a share without a percent sign is.
    pub enum ShareScale {
        Percent = "percent",
        Fraction = "fraction",
    }
}

words! {
    pub enum DateOrder {
        DayFirst = "day-first",
        MonthFirst = "month-first",
    }
}

words! {
    /// What `3:25:00` is. A spreadsheet turns a typed `3:25` into it.
    pub enum DurationUnit {
        Hours = "hours",
        Minutes = "minutes",
    }
}

/// What the user says to settle a sheet that is ambiguous.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The sheet's headings, each with our column for it. An empty name leaves the column out.
    pub map: Vec<(String, String)>,
    pub shares: Option<ShareScale>,
    pub dates: Option<DateOrder>,
    pub durations: Option<DurationUnit>,
    /// The worksheet to read. Otherwise all that have a known layout are.
    pub sheet: Option<String>,
}

pub enum Item {
    Work(Box<WorkDraft>),
    Agreement(Box<AgreementDraft>),
    /// A work or an agreement that cannot be read, with all of its faults.
    Invalid(Vec<Finding>),
    Warning(Finding),
}

/// Reads a column map: lines of `their heading, our column`, or with `=` between.
pub fn read_map(path: &Path) -> Result<Vec<(String, String)>> {
    let mut map = Vec::new();
    let mut grid = Grid::open(path)?;
    let sheet = grid.sheets().into_iter().next().flatten();
    grid.rows(sheet.as_deref(), &mut |line, cells| {
        let (theirs, ours) = match cells {
            [only] => only.rsplit_once('=').unwrap_or((only, "")),
            [theirs, ours, ..] => (theirs.as_str(), ours.as_str()),
            [] => return Ok(true),
        };
        if !ours.trim().is_empty() && !columns::is_known(ours) && line > 1 {
            return Err(Error::refused(format_args!(
                "{}, line {line}: '{}' is not one of our columns",
                path.display(),
                ours.trim()
            ))
            .with_hint(format_args!("use one of {}", WORK_COLUMNS.join(", "))));
        }
        map.push((theirs.trim().to_owned(), ours.trim().to_owned()));
        Ok(true)
    })?;
    Ok(map)
}

/// Reads a sheet of our work numbers, each with a society's number beside it if that is known.
pub fn read_numbers(path: &Path) -> Result<Vec<(String, Option<String>)>> {
    let (mut grid, mut pairs) = (Grid::open(path)?, Vec::new());
    let sheet = grid.sheets().into_iter().next().flatten();
    grid.rows(sheet.as_deref(), &mut |line, cells| {
        let theirs = cells
            .get(1)
            .map(|cell| values::intact(cell))
            .transpose()
            .map_err(|why| Error::from(why).context(format_args!("{}, row {line}", path.display())))?;
        pairs.extend(
            Some((cells[0].clone(), theirs.filter(|cell| !cell.is_empty()).map(str::to_owned)))
                .filter(|_| !columns::is_known(&cells[0])),
        );
        Ok(true)
    })?;
    if pairs.is_empty() { Err(Error::refused(format_args!("{} names no work", path.display()))) } else { Ok(pairs) }
}

/// Whether the file is a sheet of agreements and nothing else.
pub fn has_only_agreements(path: &Path) -> bool {
    let Ok(mut grid) = Grid::open(path) else { return false };
    let layouts = grid
        .sheets()
        .into_iter()
        .filter_map(|sheet| Layout::find(&mut grid, sheet.as_deref(), &Options::default()).ok()?);
    layouts.map(|layout| layout.kind).all(|kind| kind == Kind::Agreements)
}

/// Reads every work and agreement of a spreadsheet.
pub fn read(path: &Path, options: &Options, each: &mut dyn FnMut(Item) -> Result<()>) -> Result<()> {
    let mut grid = Grid::open(path)?;
    let mut sheets = grid.sheets();
    if let Some(wanted) = &options.sheet {
        let names: Vec<_> = sheets.iter().flatten().cloned().collect();
        sheets.retain(|name| name.as_ref().is_none_or(|name| name.eq_ignore_ascii_case(wanted)));
        if sheets.is_empty() {
            return Err(Error::refused(format_args!("there is no worksheet '{wanted}'"))
                .with_hint(format_args!("it has {}", names.join(", "))));
        }
    }
    let mut layouts = Vec::new();
    for sheet in &sheets {
        layouts.extend(Layout::find(&mut grid, sheet.as_deref(), options)?.map(|layout| (sheet.as_deref(), layout)));
    }
    if layouts.is_empty() {
        return Err(Error::refused(
            "it is not a CWR, PhonoNet or ISWC file, and has no row of headings for works or agreements",
        )
        .with_hint(
            "a sheet of works needs the columns title, writer_last_name and writer_share: see `template`, or use --map",
        ));
    }
    let is_one_of_several = layouts.len() > 1;
    for (sheet, layout) in layouts {
        let place = |finding: Finding| match sheet.filter(|_| is_one_of_several) {
            Some(sheet) => Finding { message: format!("{} (worksheet {sheet})", finding.message), ..finding },
            None => finding,
        };
        let each = &mut |item| match item {
            Item::Invalid(findings) => each(Item::Invalid(findings.into_iter().map(place).collect())),
            Item::Warning(finding) => each(Item::Warning(place(finding))),
            item => each(item),
        };
        layout.unused().map_or(Ok(()), |finding| each(Item::Warning(finding)))?;
        match layout.kind {
            Kind::Works => works::read(&mut grid, sheet, &layout, options, each)?,
            Kind::Agreements => agreements::read(&mut grid, sheet, &layout, options, each)?,
        }
    }
    Ok(())
}
