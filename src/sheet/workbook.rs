//! The cells of an xlsx workbook, as the text that a person sees in them.

use std::collections::{BTreeSet, HashMap};
use std::fs::File;
use std::io::{BufReader, Read};

use calamine::{DataRef, Dimensions, Reader, SheetType, SheetVisible, Style, Xlsx};

use super::grid::{MOST_COLUMNS, tidy, too_wide};
use super::values::UNCOMPUTED;
use crate::error::{Error, Result};

/// The most that a workbook's table of strings may unpack to, since it is held in memory.
const LARGEST_STRING_TABLE: u64 = 128 << 20;
const LARGEST_WORKSHEET: u64 = 8 << 30;

pub struct Workbook {
    book: Xlsx<BufReader<File>>,
    /// Whether any worksheet has merged cells or formulas. Finding those takes two more readings of it.
    needs_survey: bool,
    surveys: HashMap<String, Survey>,
}

/// What the values of a worksheet's cells do not tell.
#[derive(Default)]
struct Survey {
    /// The ranges that span several rows, from the top down.
    merged: Vec<Dimensions>,
    /// The row and column of each formula that was saved without its result.
    uncomputed: BTreeSet<(u32, u32)>,
}

pub fn unreadable(why: impl std::fmt::Display) -> Error {
    Error::refused(format_args!("the workbook cannot be read: {why}"))
        .with_hint("open it and save it again as .xlsx or CSV")
}

impl Workbook {
    pub fn open(file: File) -> Result<Self> {
        let mut archive = zip::ZipArchive::new(BufReader::new(file)).map_err(unreadable)?;
        let mut needs_survey = false;
        for index in 0..archive.len() {
            let part = archive.by_index(index).map_err(unreadable)?;
            let (is_sheet, size) = (crate::archive::entry_name(&part).contains("worksheets/"), part.size());
            let largest = if is_sheet { LARGEST_WORKSHEET } else { LARGEST_STRING_TABLE };
            if size > largest || size / 1_000 > part.compressed_size().max(10_000) {
                return Err(unreadable(format_args!(
                    "a part of it unpacks to more than {} MB, or to over 1,000 times its size",
                    largest >> 20
                )));
            }
            needs_survey = needs_survey || (is_sheet && has_merges_or_formulas(part.take(size))?);
        }
        let book = Xlsx::new(archive.into_inner()).map_err(unreadable)?;
        Ok(Self { book, needs_survey, surveys: HashMap::new() })
    }

    pub fn visible_sheets(&self) -> impl Iterator<Item = String> {
        let sheets = self.book.sheets_metadata().iter();
        sheets
            .filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet)
            .map(|sheet| sheet.name.clone())
    }

    /// Hands over each row with its number, until `give` says to stop.
    pub fn rows(&mut self, sheet: &str, give: &mut dyn FnMut(u64, &mut Vec<String>) -> Result<bool>) -> Result<()> {
        if !self.surveys.contains_key(sheet) {
            let survey = if self.needs_survey { self.survey(sheet)? } else { Survey::default() };
            self.surveys.insert(sheet.to_owned(), survey);
        }
        let survey = &self.surveys[sheet];
        let mut reader = self.book.worksheet_cells_reader(sheet).map_err(unreadable)?;
        let percent_styles: Vec<bool> = reader.styles().iter().map(shows_percent).collect();
        let mut merges = Merges { coming: &survey.merged, open: Vec::new() };
        let (mut row, mut cells) = (0, Vec::new());
        while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(unreadable)? {
            let position = cell.get_position();
            if position.0 != row {
                merges.fill(row, &mut cells);
                if !give(u64::from(row) + 1, &mut cells)? {
                    return Ok(());
                }
                row = position.0;
            }
            let text = match survey.uncomputed.contains(&position) {
                true => UNCOMPUTED.to_owned(),
                false => cell_text(cell.get_value(), percent_styles.get(style) == Some(&true)),
            };
            if text.is_empty() {
                continue;
            }
            if position.1 as usize >= MOST_COLUMNS {
                return Err(too_wide(u64::from(row) + 1));
            }
            put(&mut cells, position.1 as usize, text);
        }
        merges.fill(row, &mut cells);
        give(u64::from(row) + 1, &mut cells).map(drop)
    }

    fn survey(&mut self, sheet: &str) -> Result<Survey> {
        let mut merged = self.book.merge_cells_by_sheet_name(sheet).map_err(unreadable)?;
        merged.retain(|range| range.end.0 > range.start.0);
        merged.sort_by_key(|range| range.start);
        let mut uncomputed = BTreeSet::new();
        let mut reader = self.book.worksheet_cells_reader(sheet).map_err(unreadable)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(unreadable)? {
            if cell.formula.is_some() && cell.value == DataRef::Empty {
                uncomputed.insert(cell.pos);
            }
        }
        Ok(Survey { merged, uncomputed })
    }
}

/// A merged cell is stored on its first row only, but speaks for all of its rows.
struct Merges<'a> {
    coming: &'a [Dimensions],
    /// The last row, the column and the text of each range that has begun.
    open: Vec<(u32, usize, String)>,
}

impl Merges<'_> {
    fn fill(&mut self, row: u32, cells: &mut Vec<String>) {
        self.open.retain(|(last, ..)| *last >= row);
        if !cells.is_empty() {
            self.open.iter().for_each(|(_, column, text)| put(cells, *column, text.clone()));
        }
        let (begun, coming) = self.coming.split_at(self.coming.partition_point(|range| range.start.0 <= row));
        self.coming = coming;
        for range in begun.iter().filter(|range| range.start.0 == row) {
            let column = range.start.1 as usize;
            self.open.extend(cells.get(column).map(|text| (range.end.0, column, text.clone())));
        }
    }
}

fn put(cells: &mut Vec<String>, column: usize, text: String) {
    cells.resize(cells.len().max(column + 1), String::new());
    cells[column] = text;
}

/// Looks for their tags in a worksheet's XML, which is much quicker than parsing it.
fn has_merges_or_formulas(mut xml: impl Read) -> Result<bool> {
    const TAGS: [&str; 3] = ["mergeCell", "</f>", ":f>"];
    let mut window = Vec::new();
    while xml.by_ref().take(1 << 16).read_to_end(&mut window).map_err(unreadable)? > 0 {
        let text = String::from_utf8_lossy(&window);
        if TAGS.iter().any(|tag| text.contains(tag)) {
            return Ok(true);
        }
        // A tag may lie across two readings.
        window.drain(..window.len().saturating_sub(TAGS[0].len()));
    }
    Ok(false)
}

/// A percent sign in quotation marks or after a backslash is only a label, and does not multiply the number.
fn shows_percent(style: &Style) -> bool {
    let code = style.number_format.as_ref().map_or("", |format| &format.format_code);
    code.replace("\\%", "").split('"').step_by(2).any(|unquoted| unquoted.contains('%'))
}

fn decimal(number: f64) -> String {
    format!("{number:.10}").trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn cell_text(value: &DataRef, is_percent: bool) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => tidy(text),
        DataRef::SharedString(text) => tidy(text),
        DataRef::Int(number) => cell_text(&DataRef::Float(*number as f64), is_percent),
        DataRef::Float(number) if is_percent => decimal(number * 100.0) + "%",
        DataRef::Float(number) => decimal(*number),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(error) => error.to_string(),
        // Excel counts in days, so a small number is a playing time and not a day in 1900.
        DataRef::DateTime(time) if time.is_duration() || time.as_f64() < 60.0 => {
            let seconds = (time.as_f64() * 86_400.0).round() as u64;
            format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(time) if time.as_f64() < 3e6 => {
            let (year, month, day, ..) = time.to_ymd_hms_milli();
            format!("{year:04}-{month:02}-{day:02}")
        }
        DataRef::DateTime(time) => time.as_f64().to_string(),
    }
}
