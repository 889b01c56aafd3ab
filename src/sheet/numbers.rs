//! Reads a list of our work numbers with a society's numbers beside them.

use std::path::Path;

use super::grid::Grid;
use super::headings::{Column, Kind, is_known, meaning};
use super::values;
use crate::error::{Error, Result};
use crate::model::text::fold;

/// The place of our number, and of the society's if the sheet has one.
type Places = (usize, Option<usize>);

/// Each of our work numbers, with the society's number if that is known.
pub fn read_numbers(path: &Path) -> Result<Vec<(String, Option<String>)>> {
    let mut grid = Grid::open(path)?;
    let sheet = grid.sheets().into_iter().next().flatten();
    let (mut pairs, mut by_headings) = (Vec::new(), None);
    grid.rows(sheet.as_deref(), &mut |line, cells| {
        let at_row = |error: Error| error.context(format_args!("{}, line {line}", path.display()));
        if pairs.is_empty() && by_headings.is_none() && are_headings(cells) {
            by_headings = Some(places(cells).map_err(at_row)?);
            return Ok(true);
        }
        if by_headings.is_none() && cells.len() > 2 {
            return Err(at_row(unclear("the sheet has more than two columns, and no headings")));
        }
        let (ours, theirs) = by_headings.unwrap_or((0, Some(1)));
        let cell = |place: Option<usize>| {
            let cell = place.and_then(|place| cells.get(place)).filter(|cell| !cell.is_empty());
            cell.map(|cell| values::intact(cell).map(str::to_owned)).transpose().map_err(|why| at_row(why.into()))
        };
        let ours = cell(Some(ours))?.ok_or_else(|| at_row(Error::refused("the row has no work number")))?;
        pairs.push((ours, cell(theirs)?));
        Ok(true)
    })?;
    if pairs.is_empty() { Err(Error::refused(format_args!("{} names no work", path.display()))) } else { Ok(pairs) }
}

fn unclear(why: &str) -> Error {
    Error::refused(why).with_hint("head your numbers work_number, and the society's society_number")
}

fn names_a_number(heading: &str) -> bool {
    const WORDS: [&str; 8] = ["number", "no", "nr", "code", "tunecode", "id", "ref", "werknummer"];
    !heading.contains(char::is_numeric) && fold(heading).split(' ').any(|word| WORDS.contains(&word))
}

fn are_headings(cells: &[String]) -> bool {
    cells.iter().any(|cell| names_a_number(cell) || (is_known(cell) && !cell.contains(char::is_numeric)))
}

fn places(headings: &[String]) -> Result<Places> {
    let column = |place: &usize| meaning(&headings[*place], Kind::Works).map(|(column, _)| column);
    let named = |names: &[&str]| headings.iter().position(|heading| names.contains(&fold(heading).as_str()));
    let ours = named(&["work number", "our ref", "our number"])
        .or_else(|| (0..headings.len()).find(|place| column(place) == Some(Column::WorkNumber)))
        .unwrap_or(0);
    if let theirs @ Some(_) = named(&["society number", "society work number"]) {
        return Ok((ours, theirs));
    }
    // A title or an ISWC is never the society's number.
    let may_be_theirs = |place: &usize| matches!(column(place), None | Some(Column::WorkNumber | Column::MlcSongCode));
    let others: Vec<_> = (0..headings.len()).filter(|place| *place != ours).filter(may_be_theirs).collect();
    let numbers: Vec<_> = others.iter().copied().filter(|place| names_a_number(&headings[*place])).collect();
    match numbers[..] {
        [theirs] => Ok((ours, Some(theirs))),
        [] if others.is_empty() => Ok((ours, None)),
        _ => Err(unclear("the headings do not tell which column has the society's numbers")),
    }
}
