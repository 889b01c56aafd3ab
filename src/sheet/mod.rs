//! Spreadsheets, as people save them: CSV, TSV and xlsx in, and tables out.

mod agreements;
mod columns;
mod draft;
mod entry;
mod export;
mod grid;
mod headings;
mod numbers;
mod reading;
mod survey;
mod table;
mod template;
mod titles;
mod values;
mod workbook;
mod works;
mod writers;

use std::path::Path;

pub use agreements::AgreementDraft;
use columns::{Kind, Layout};
pub use draft::WorkDraft;
pub use entry::{WriterEntry, chains_are_fixed, parse_writer};
pub use export::{AGREEMENT_COLUMNS, WORK_COLUMNS, agreement_row, work_rows};
use grid::Grid;
pub use numbers::read_numbers;
pub use table::{Cell, Format, TableWriter};
pub use template::template;
pub use titles::{is_same_spelling, is_same_title};
pub use values::parse_yes_no;

use crate::error::{Error, Result};
use crate::model::text::fold;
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
        if line == 1 && ["our column", "ours", "column", "field", "to"].contains(&fold(ours).as_str()) {
            return Ok(true);
        }
        if !ours.trim().is_empty() && !headings::is_known(ours) {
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
    let (mut layouts, mut warnings) = (Vec::new(), Vec::from_iter(grid.doubt_about_text()?));
    for sheet in sheets.iter().map(Option::as_deref) {
        match Layout::find(&mut grid, sheet, options)? {
            Some(layout) => layouts.push((sheet, layout)),
            None => warnings.extend(passed_over(&mut grid, sheet)?),
        }
    }
    if layouts.is_empty() {
        return Err(Error::refused(
            "it is not a CWR, PhonoNet or ISWC file, and has no row of headings for works or agreements",
        )
        .with_hint(
            "a sheet of works needs the columns title, writer_last_name and writer_share: see `template`, or use --map",
        ));
    }
    for (heading, _) in options.map.iter().filter(|(_, ours)| !ours.is_empty()) {
        if !layouts.iter().any(|(_, layout)| layout.has_heading(heading)) {
            warnings.push(Finding::warning(format_args!("the map names a column '{heading}', which the sheet lacks")));
        }
    }
    warnings.into_iter().try_for_each(|warning| each(Item::Warning(warning)))?;
    let is_one_of_several = layouts.len() > 1;
    for (sheet, mut layout) in layouts {
        layout.worksheet = sheet.filter(|_| is_one_of_several).map(str::to_owned);
        let place = |finding| layout.on_worksheet(finding);
        let each = &mut |item| match item {
            Item::Invalid(findings) => each(Item::Invalid(findings.into_iter().map(place).collect())),
            Item::Warning(finding) => each(Item::Warning(place(finding))),
            item => each(item),
        };
        layout.unused(&mut grid, sheet)?.map_or(Ok(()), |finding| each(Item::Warning(finding)))?;
        match layout.kind {
            Kind::Works => works::read(&mut grid, sheet, &layout, options, each)?,
            Kind::Agreements => agreements::read(&mut grid, sheet, &layout, options, each)?,
        }
    }
    Ok(())
}

/// Warns of a worksheet that holds something, but has no headings that we know.
fn passed_over(grid: &mut Grid, sheet: Option<&str>) -> Result<Option<Finding>> {
    let Some(name) = sheet.filter(|name| *name != template::HELP_SHEET) else { return Ok(None) };
    let mut is_empty = true;
    grid.rows(sheet, &mut |_, _| {
        is_empty = false;
        Ok(false)
    })?;
    let finding = Finding::warning(format_args!("the worksheet '{name}' was not read, since its headings are unknown"));
    Ok((!is_empty).then(|| finding.with_remedy("if it has works or agreements, name its columns with --map")))
}
