//! Reads the writers of one work, with their shares.

use std::sync::Arc;

use super::ShareScale;
use super::columns::{Column, Row};
use super::draft::WriterCells;
use super::headings::WRITER_NAMES;
use super::reading::Conventions;
use super::values::{self, Written};
use crate::model::code::WriterRole;
use crate::model::{Contribution, Finding, Party, PartyKind, Societies};

const SHARES: [Column; 3] = [Column::WriterShare, Column::WriterMrShare, Column::WriterSrShare];

/// A writer whose shares are still as they were written.
struct Entry<'a> {
    contribution: Contribution,
    shares: [Option<Written>; 3],
    row: &'a Row<'a>,
    cells: WriterCells,
}

pub fn read(
    rows: &[Row],
    conventions: &Conventions,
    faults: &mut Vec<Finding>,
) -> (Vec<Contribution>, Vec<WriterCells>) {
    let (groups, mut entries) = (rows[0].layout.groups(WRITER_NAMES), Vec::<Entry>::new());
    for row in rows {
        for group in &groups {
            let Some(entry) = entry(row, *group, conventions, faults) else { continue };
            // A sheet with a row for each recording or title names the writers again and again.
            match entries.iter_mut().find(|earlier| entry.repeats(earlier)) {
                Some(earlier) => earlier.cells.repeats += 1,
                None => entries.push(entry),
            }
        }
    }
    let scale = settle(&entries.iter().filter_map(|entry| entry.shares[0]).collect::<Vec<_>>(), conventions);
    entries.into_iter().map(|entry| entry.on(scale, faults)).unzip()
}

/// The scale on which the work's shares total 100%, or else the column's.
fn settle(shares: &[Written], conventions: &Conventions) -> Option<ShareScale> {
    // In a column of percentages, a lone 1 is 1%.
    let is_lone_percent = conventions.column_scale == Some(ShareScale::Percent) && shares.len() == 1;
    let by_work = ShareScale::ALL.iter().copied().find(|scale| values::total_100(shares.iter().copied(), *scale));
    conventions.told_scale.or(by_work.filter(|_| !is_lone_percent)).or(conventions.column_scale)
}

impl Entry<'_> {
    /// Whether this says nothing new beside an entry of an earlier row. One writer may well have two entries that differ.
    fn repeats(&self, earlier: &Self) -> bool {
        fn agrees<T: PartialEq>(new: Option<T>, old: Option<T>) -> bool {
            new.is_none() || new == old
        }
        let (new, old) = (&self.contribution, &earlier.contribution);
        let publisher = |it: &Contribution| it.publisher.as_ref().map(|party| (party.name_key(), party.ipi));
        self.row.line != earlier.row.line
            && !new.writer.unknown
            && new.writer.name.eq_ignore_ascii_case(&old.writer.name)
            && new.writer.has_name_of(&old.writer)
            && agrees(new.writer.number, old.writer.number)
            && agrees(new.writer.ipi, old.writer.ipi)
            && self.shares.iter().zip(earlier.shares).all(|(new, old)| agrees(*new, old))
            && (!self.cells.states_role || new.role == old.role)
            && (!self.cells.states_control || new.controlled == old.controlled)
            && agrees(publisher(new), publisher(old))
    }

    fn on(self, scale: Option<ShareScale>, faults: &mut Vec<Finding>) -> (Contribution, WriterCells) {
        let [share, mr_share, sr_share] = std::array::from_fn(|right| {
            let written = self.shares[right]?;
            let share = written.on(scale.unwrap_or(ShareScale::Percent));
            if share.is_none() || (scale.is_none() && written.is_ambiguous()) {
                let why = "this may be a percentage or a part of 1, and the work's shares total 100% neither way";
                let remedy = "add a percent sign, or say which with --shares percent or --shares fraction";
                faults.push(self.row.fault(SHARES[right], self.cells.group, why).with_remedy(remedy));
            }
            share
        });
        (Contribution { share, mr_share, sr_share, ..self.contribution }, self.cells)
    }
}

fn entry<'a>(row: &'a Row<'a>, group: u32, conventions: &Conventions, faults: &mut Vec<Finding>) -> Option<Entry<'a>> {
    let mut telling = WRITER_NAMES.iter().chain(&SHARES).chain(&[Column::WriterFirstName]);
    telling.find_map(|column| row.get(*column, group))?;
    let known_faults = faults.len();
    let mut writer = writer(row, group, faults);
    let is_named_badly = faults.len() > known_faults;
    let stated = row.read(Column::Controlled, group, faults, |cell| values::parse_yes_no(cell).map(Some));
    let mut controlled = stated.or(conventions.ticks_control.then_some(false));
    let is_identified = writer.number.is_some() || writer.ipi.is_some() || writer.first_name.is_some();
    if Party::means_unknown(&writer.name) && !is_identified {
        writer = Party::unknown(PartyKind::Writer);
        if *controlled.get_or_insert(false) {
            let fault = row.fault(Column::Controlled, group, "an unknown writer cannot be controlled");
            faults.push(fault.with_remedy("name the writer, or set controlled to no"));
        }
    } else if Party::means_unknown(&writer.name) && writer.first_name.is_none() && writer.number.is_some() {
        // The export's word for a writer whom a file gave a number but no name.
        writer.name.clear();
    } else if writer.name.is_empty() && writer.number.is_none() && writer.ipi.is_none() {
        writer.unknown = true;
        if (controlled != Some(false) || writer.first_name.is_some()) && !is_named_badly {
            let column =
                if row.layout.has(Column::WriterLastName) { Column::WriterLastName } else { Column::WriterName };
            let fault = row.fault(column, group, "the writer has no last name");
            faults.push(fault.with_remedy("enter it, or Unknown for a writer whom nobody knows"));
        }
    }
    let role = row.read(Column::WriterRole, group, faults, values::role);
    Some(Entry {
        contribution: Contribution {
            writer: Arc::new(writer),
            role: role.or(Some(WriterRole::CA)),
            controlled: controlled.unwrap_or(true),
            publisher: publisher(row, group, faults).map(Arc::new),
            ..Contribution::default()
        },
        shares: SHARES.map(|column| row.read(column, group, faults, Written::read)),
        row,
        cells: WriterCells {
            line: row.line,
            group,
            states_number: row.get(Column::WriterNumber, group).is_some(),
            states_role: role.is_some(),
            states_control: controlled.is_some(),
            repeats: 0,
        },
    })
}

fn writer(row: &Row, group: u32, faults: &mut Vec<Finding>) -> Party {
    let (name, first_name) = names(row, group, faults);
    let usual = row.read(Column::WriterSociety, group, faults, values::societies).unwrap_or_default();
    Party {
        number: row.parse(Column::WriterNumber, group, faults),
        name,
        first_name,
        ipi: row.read(Column::WriterIpi, group, faults, values::identifier),
        societies: Societies {
            pr: usual.pr,
            mr: row.read(Column::WriterMrSociety, group, faults, values::mechanical_society).or(usual.mr),
            sr: row.read(Column::WriterSrSociety, group, faults, values::mechanical_society),
        },
        ..Party::default()
    }
}

/// The writer's last and first name.
fn names(row: &Row, group: u32, faults: &mut Vec<Finding>) -> (String, Option<String>) {
    let first_name = row.text(Column::WriterFirstName, group, faults);
    if let Some(last_name) = row.text(Column::WriterLastName, group, faults) {
        return (last_name, first_name);
    }
    let whole = row.text(Column::WriterName, group, faults).unwrap_or_default();
    if are_several(&whole) {
        let remedy = "give each writer a row, or put one writer's names in writer_last_name and writer_first_name";
        faults.push(row.fault(Column::WriterName, group, "this looks like several writers").with_remedy(remedy));
    }
    match first_name {
        Some(first) => (whole.strip_prefix(&format!("{first} ")).unwrap_or(&whole).to_owned(), Some(first)),
        None if Party::means_unknown(&whole) => (whole, None),
        None => Party::split_name(&whole),
    }
}

fn are_several(names: &str) -> bool {
    let is_joint = |word: &str| ["and", "und", "feat.", "with"].iter().any(|joint| word.eq_ignore_ascii_case(joint));
    // `Quill, Mara Jane` and `van Dale, Mara Jane` are one writer each. `Mara Quill, Ivo Renn` are two.
    let is_full_name = |name: &str| name.trim().contains(' ') && !name.trim().starts_with(char::is_lowercase);
    names.contains(['|', ';', '/', '&', '+', '\n'])
        || names.matches(',').count() > 1
        || names.split(' ').any(is_joint)
        || names.split_once(',').is_some_and(|(left, right)| is_full_name(left) && is_full_name(right))
}

fn publisher(row: &Row, group: u32, faults: &mut Vec<Finding>) -> Option<Party> {
    let ipi = row.read(Column::PublisherIpi, group, faults, values::identifier);
    let societies = row.read(Column::PublisherSociety, group, faults, values::societies).unwrap_or_default();
    let name = row.text(Column::PublisherName, group, faults).or(ipi.map(|_| String::new()))?;
    Some(match (Party::means_unknown(&name), ipi) {
        (true, None) => Party::unknown(PartyKind::Publisher),
        (true, Some(_)) => Party { kind: PartyKind::Publisher, unknown: true, ipi, societies, ..Party::default() },
        (false, _) => Party { kind: PartyKind::Publisher, name, ipi, societies, ..Party::default() },
    })
}
