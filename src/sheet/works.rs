//! Gathers a sheet's rows into works, settling what one cell leaves open from the rest of its work or column.

use std::collections::{BTreeMap, HashSet};
use std::hash::{BuildHasher, RandomState};

use super::columns::{Column, Layout, Row};
use super::draft::{self, Scales};
use super::grid::Grid;
use super::values::{self, Written};
use super::{DurationUnit, Item, Options, ShareScale};
use crate::error::Result;
use crate::model::text::fold;
use crate::model::{Finding, Fraction, Share};

type Lines = Vec<(u64, Vec<String>)>;

/// The most rows that may wait for the rest of their works, in a sheet that is not sorted by work.
const MOST_WAITING: usize = 300_000;

/// Tells which work a row belongs to: by its number, or else its title, or else the row above.
#[derive(Default)]
struct Keys {
    key: String,
    title: String,
}

impl Keys {
    /// Whether the row starts another run.
    fn advance(&mut self, row: &Row) -> bool {
        let title = row.get(Column::Title, 0).unwrap_or("");
        let key = match row.get(Column::WorkNumber, 0) {
            Some(number) => format!("#{}", number.to_uppercase()),
            None if (title.is_empty() || title == self.title) && !self.key.is_empty() => return false,
            None => format!("={}", fold(title)),
        };
        let is_new = key != self.key;
        if is_new || !title.is_empty() {
            title.clone_into(&mut self.title);
        }
        self.key = key;
        is_new
    }
}

pub fn read(
    grid: &mut Grid,
    sheet: Option<&str>,
    layout: &Layout,
    options: &Options,
    each: &mut dyn FnMut(Item) -> Result<()>,
) -> Result<()> {
    let share_groups = layout.groups(&[Column::WriterShare]);
    let (hasher, mut seen, mut scattered, mut keys) =
        (RandomState::new(), HashSet::new(), HashSet::new(), Keys::default());
    let (mut over_one, mut has_one, mut has_seconds, mut doubtful_at) = (false, false, false, None);
    grid.rows(sheet, &mut |line, cells| {
        let row = Row { layout, line, cells };
        if row.is_heading() {
            return Ok(true);
        }
        if keys.advance(&row) && !seen.insert(hasher.hash_one(&keys.key)) {
            scattered.insert(hasher.hash_one(&keys.key));
        }
        for cell in share_groups.iter().filter_map(|group| row.get(Column::WriterShare, *group)) {
            over_one = over_one || Written::read(cell).is_ok_and(|share| share.is_some_and(Written::is_over_one));
            has_one |= cell == "1";
        }
        match row.get(Column::Duration, 0).filter(|cell| cell.matches(':').count() == 2) {
            Some(cell) if values::is_doubtful_duration(cell) => doubtful_at = doubtful_at.or(Some(line)),
            cell => has_seconds |= cell.is_some(),
        }
        Ok(true)
    })?;
    drop(seen);
    if let Some(line) = doubtful_at.filter(|_| options.durations.is_none() && !has_seconds) {
        let finding =
            Finding::warning("durations such as 3:25:00 were read as minutes and seconds, since none has seconds");
        each(Item::Warning(finding.at_line(line).with_remedy("if they are hours, use --durations hours")))?;
    }
    let by_column =
        [(over_one, ShareScale::Percent), (has_one, ShareScale::Fraction)].into_iter().find(|(holds, _)| *holds);
    let scales = Scales {
        told: options.shares,
        by_column: by_column.map(|(_, scale)| scale),
        durations: options.durations.or((!has_seconds).then_some(DurationUnit::Minutes)),
    };
    let mut gatherer = Gatherer { layout, scales, share_groups, each };
    let (mut keys, mut run, mut waiting, mut waiting_rows) =
        (Keys::default(), Lines::new(), BTreeMap::<String, Lines>::new(), 0);
    grid.rows(sheet, &mut |line, cells| {
        let row = Row { layout, line, cells };
        if row.is_heading() {
            return Ok(true);
        }
        if keys.advance(&row) {
            gatherer.emit(&std::mem::take(&mut run))?;
        }
        // In a wide sheet each row is a whole work, so a title that comes again needs no waiting for.
        let is_whole = keys.key.starts_with('=') && gatherer.share_groups.iter().any(|group| *group > 0);
        if !is_whole && scattered.contains(&hasher.hash_one(&keys.key)) {
            waiting.entry(keys.key.clone()).or_default().push((line, cells.to_vec()));
            waiting_rows += 1;
        } else {
            run.push((line, cells.to_vec()));
        }
        if waiting_rows.max(run.len()) > MOST_WAITING {
            let finding = Finding::error(format_args!(
                "more than {MOST_WAITING} rows stand apart from the other rows of their works"
            ));
            return Err(finding.at_line(line).with_remedy("give each work a number, and sort the sheet by it").into());
        }
        Ok(true)
    })?;
    gatherer.emit(&run)?;
    waiting.values().try_for_each(|lines| gatherer.emit(lines))
}

struct Gatherer<'a> {
    layout: &'a Layout,
    scales: Scales,
    share_groups: Vec<u32>,
    each: &'a mut dyn FnMut(Item) -> Result<()>,
}

impl Gatherer<'_> {
    /// Hands over the works in rows that share a number or a title.
    fn emit(&mut self, lines: &Lines) -> Result<()> {
        let rows: Vec<_> = lines.iter().map(|(line, cells)| Row { layout: self.layout, line: *line, cells }).collect();
        let mut start = 0;
        for end in 1..=rows.len() {
            if end == rows.len() || self.starts_namesake(&rows[start..end], &rows[end]) {
                let work = &rows[std::mem::replace(&mut start, end)..end];
                let last = work[work.len() - 1].line;
                if work[0].get(Column::WorkNumber, 0).is_none() && last - work[0].line > 2 * work.len() as u64 {
                    let finding = Finding::warning(format_args!(
                        "rows {} and {last} have one title and no number, and were taken for one work",
                        work[0].line
                    ));
                    (self.each)(Item::Warning(
                        finding.at_line(last).with_remedy("if they are two, give each a work_number"),
                    ))?;
                }
                (self.each)(
                    draft::read(work, &mut self.scales).map_or_else(Item::Invalid, |draft| Item::Work(Box::new(draft))),
                )?;
            }
        }
        Ok(())
    }

    /// Without a number, a repeated title is another work once the rows so far are complete, or if its ISWC differs.
    fn starts_namesake(&self, rows: &[Row], next: &Row) -> bool {
        if next.get(Column::WorkNumber, 0).is_some() || next.get(Column::Title, 0).is_none() {
            return false;
        }
        let iswcs = (rows[0].get(Column::Iswc, 0), next.get(Column::Iswc, 0));
        let shares = |row: &Row| -> Vec<Written> {
            self.share_groups
                .iter()
                .filter_map(|group| Written::read(row.get(Column::WriterShare, *group)?).ok()?)
                .collect()
        };
        let is_complete = |scale: &ShareScale| {
            let total = rows
                .iter()
                .flat_map(shares)
                .map(|share| share.on(*scale))
                .collect::<Option<Vec<_>>>()
                .and_then(|parts| Fraction::sum(parts).ok());
            total.is_some_and(|total| total.hundredths() + Share::TOLERANCE >= Share::WHOLE)
        };
        let scales = self.scales.told.or(self.scales.by_column).map_or(ShareScale::ALL.to_vec(), |scale| vec![scale]);
        let adds_share =
            shares(next).iter().any(|share| share.on(ShareScale::Percent).is_some_and(|share| !share.is_zero()));
        matches!(iswcs, (Some(a), Some(b)) if fold(a).replace(' ', "") != fold(b).replace(' ', ""))
            || (adds_share && scales.iter().any(is_complete))
    }
}
