//! What a sheet says about one work, and how that is laid over the work in the catalogue.

use std::sync::Arc;

use super::columns::{Column, Row};
use super::values::{self, Written};
use super::{DurationUnit, ShareScale};
use crate::model::text::fold;
use crate::model::{
    Contribution, CrossReference, Finding, Fraction, Invalid, IswcSource, Party, PartyKind, Performer, Production,
    Recording, Share, Societies, SourceKind, SourceWork, Title, Work,
};

pub struct WorkDraft {
    /// The work's first row.
    pub line: u64,
    pub work: Work,
    has: Present,
}

/// Which columns the sheet has. An absent column leaves its data alone.
struct Present {
    language: bool,
    duration: bool,
    titles: bool,
    role: bool,
    share: bool,
    controlled: bool,
    publisher: bool,
}

/// What is known about the sheet's ambiguous columns.
pub struct Scales {
    pub told: Option<ShareScale>,
    pub by_column: Option<ShareScale>,
    pub durations: Option<DurationUnit>,
}

const WRITER_COLUMNS: &[Column] =
    &[Column::WriterLastName, Column::WriterName, Column::WriterShare, Column::WriterNumber, Column::WriterIpi];

pub fn read(rows: &[Row], scales: &mut Scales) -> Result<WorkDraft, Vec<Finding>> {
    let layout = rows[0].layout;
    let faults = &mut rows.iter().filter_map(Row::overrun).collect();
    let mut work = Work {
        number: agreed(
            rows,
            Column::WorkNumber,
            faults,
            |cell| cell.parse().map(Some),
            |a, b| crate::model::WorkNumber::key(*a) == b.key(),
        ),
        title: agreed(rows, Column::Title, faults, |cell| Ok(Some(cell.to_owned())), |a, b| fold(a) == fold(b))
            .unwrap_or_default(),
        iswc: agreed(rows, Column::Iswc, faults, values::identifier, PartialEq::eq),
        language: agreed(rows, Column::Language, faults, values::language, PartialEq::eq),
        duration: agreed(
            rows,
            Column::Duration,
            faults,
            |cell| values::duration(cell, scales.durations),
            PartialEq::eq,
        ),
        ..Work::default()
    };
    if work.title.is_empty() && (work.number.is_none() || layout.has(Column::Title)) && faults.is_empty() {
        faults.push(
            rows[0].fault(Column::Title, 0, "the work has no title").with_remedy("enter it on the work's first row"),
        );
    }
    let mut shares = Vec::new();
    for row in rows {
        details(row, &mut work, faults);
        for group in layout.groups(WRITER_COLUMNS) {
            if let Some(writer) = writer(row, group, faults) {
                shares.push((row.read(Column::WriterShare, group, faults, Written::read), row, group));
                work.writers.push(writer);
            }
        }
    }
    let written: Vec<_> = shares.iter().filter_map(|(share, ..)| *share).collect();
    let scale = scales.settle(&written);
    for (writer, (share, row, group)) in work.writers.iter_mut().zip(shares) {
        writer.share = share.and_then(|share| share.on(scale.unwrap_or(ShareScale::Percent)));
        if share.is_some_and(|share| writer.share.is_none() || (scale.is_none() && share.is_ambiguous())) {
            let finding = row.fault(
                Column::WriterShare,
                group,
                "this may be a percentage or a part of 1, and the work's shares total 100% neither way",
            );
            faults.push(
                finding.with_remedy("add a percent sign, or say which with --shares percent or --shares fraction"),
            );
        }
    }
    if !faults.is_empty() {
        faults.iter_mut().for_each(|finding| finding.work = work.number.map(|number| number.to_string()));
        return Err(std::mem::take(faults));
    }
    let has = Present {
        language: layout.has(Column::Language),
        duration: layout.has(Column::Duration),
        titles: layout.has(Column::AlternativeTitles),
        role: layout.has(Column::WriterRole),
        share: layout.has(Column::WriterShare),
        controlled: layout.has(Column::Controlled),
        publisher: layout.has(Column::PublisherName),
    };
    Ok(WorkDraft { line: rows[0].line, work, has })
}

impl Scales {
    /// The scale on which the work's shares total 100%, or else the column's.
    fn settle(&mut self, shares: &[Written]) -> Option<ShareScale> {
        let totals_100 = |scale: &ShareScale| {
            let total = shares
                .iter()
                .map(|share| share.on(*scale))
                .collect::<Option<Vec<_>>>()
                .and_then(|parts| Fraction::sum(parts).ok());
            total.is_some_and(|total| total.hundredths().abs_diff(Share::WHOLE) <= Share::TOLERANCE)
        };
        // In a column of percentages, a lone 1 is 1%.
        let candidates = ShareScale::ALL.iter().copied().filter(|scale| {
            self.by_column != Some(ShareScale::Percent) || *scale == ShareScale::Percent || shares.len() > 1
        });
        let by_work = candidates.into_iter().find(totals_100);
        if by_work == Some(ShareScale::Fraction) {
            self.by_column.get_or_insert(ShareScale::Fraction);
        }
        self.told.or(by_work).or(self.by_column)
    }
}

/// A work's cell, which may be repeated on its rows but must not differ between them.
fn agreed<T>(
    rows: &[Row],
    column: Column,
    faults: &mut Vec<Finding>,
    read: impl Fn(&str) -> Result<Option<T>, Invalid>,
    same: fn(&T, &T) -> bool,
) -> Option<T> {
    let first = rows.iter().find(|row| row.get(column, 0).is_some())?;
    let value = first.read(column, 0, faults, &read);
    for row in rows.iter().filter(|row| row.get(column, 0).is_some() && row.get(column, 0) != first.get(column, 0)) {
        if row.read(column, 0, faults, &read).zip(value.as_ref()).is_some_and(|(other, value)| !same(value, &other)) {
            let why = format!("row {} gives this work '{}'", first.line, first.get(column, 0).unwrap_or(""));
            faults.push(row.fault(column, 0, why).with_remedy("make the rows agree, or give each work its own number"));
        }
    }
    value
}

fn add<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

fn details(row: &Row, work: &mut Work, faults: &mut Vec<Finding>) {
    let text = |column, group| row.get(column, group).map(str::to_owned);
    let list = |column, group| row.get(column, group).map(values::several).unwrap_or_default();
    let groups = |column| row.layout.groups(&[column]);
    for title in groups(Column::AlternativeTitles).into_iter().flat_map(|group| list(Column::AlternativeTitles, group))
    {
        add(&mut work.titles, Title { title, ..Title::default() });
    }
    for group in groups(Column::Artist) {
        for name in list(Column::Artist, group) {
            let isni = row.read(Column::ArtistIsni, group, faults, values::identifier);
            add(
                &mut work.performers,
                Performer { name, first_name: text(Column::ArtistFirstName, group), isni, ..Performer::default() },
            );
        }
    }
    for group in row.layout.groups(&[Column::Isrc, Column::RecordingTitle]) {
        let isrcs = |cell: &str| {
            cell.split(['|', ',', ';', '\n'])
                .filter_map(|isrc| values::identifier(isrc).transpose())
                .collect::<Result<Vec<_>, _>>()
                .map(Some)
        };
        let isrcs = row.read(Column::Isrc, group, faults, isrcs).unwrap_or_default();
        let (artists, title) =
            (if group == 0 { list(Column::Artist, 0) } else { Vec::new() }, text(Column::RecordingTitle, group));
        for place in 0..isrcs.len().max(usize::from(title.is_some())) {
            let artist = artists.get(place).filter(|_| artists.len() == isrcs.len().max(1)).cloned();
            let recording = Recording {
                isrc: isrcs.get(place).copied(),
                title: title.clone(),
                artist,
                label: text(Column::RecordingLabel, group),
                ..Recording::default()
            };
            if !work.recordings.iter().any(|known| is_same_recording(known, &recording)) {
                work.recordings.push(recording);
            }
        }
    }
    if let Some(title) = text(Column::OriginalTitle, 0) {
        add(&mut work.sources, SourceWork { kind: Some(SourceKind::Original), title, ..SourceWork::default() });
    }
    if let library @ Some(_) = text(Column::Library, 0) {
        let cd_identifier = text(Column::CdIdentifier, 0);
        add(
            &mut work.productions,
            Production { purpose: "LIB".parse().ok(), library, cd_identifier, ..Production::default() },
        );
    }
    let references = groups(Column::ReferenceNumber).into_iter().filter_map(|group| {
        Some((
            row.read(Column::ReferenceSociety, group, faults, values::society)?.to_string(),
            text(Column::ReferenceNumber, group)?,
        ))
    });
    for (organisation, identifier) in
        references.chain(text(Column::MlcSongCode, 0).map(|code| ("708".to_owned(), code)))
    {
        add(&mut work.cross_references, CrossReference { organisation, identifier, ..CrossReference::default() });
    }
}

fn is_same_recording(a: &Recording, b: &Recording) -> bool {
    a.isrc == b.isrc && (a.isrc.is_some() || a.title == b.title)
}

fn writer(row: &Row, group: u32, faults: &mut Vec<Finding>) -> Option<Contribution> {
    WRITER_COLUMNS.iter().chain(&[Column::WriterFirstName]).find_map(|column| row.get(*column, group))?;
    let text = |column, faults: &mut _| row.read(column, group, faults, |cell| Ok(Some(cell.to_owned())));
    let (name, first_name) = match (text(Column::WriterLastName, faults), text(Column::WriterName, faults)) {
        (None, Some(whole)) if whole.contains(['|', ';', '/', '&']) || whole.matches(',').count() > 1 => {
            faults.push(
                row.fault(Column::WriterName, group, "this looks like several writers")
                    .with_remedy("give each writer a row"),
            );
            return None;
        }
        (None, Some(whole)) => Party::split_name(&whole),
        (name, _) => (name.unwrap_or_default(), text(Column::WriterFirstName, faults)),
    };
    let controlled = row.read(Column::Controlled, group, faults, |cell| values::parse_yes_no(cell).map(Some));
    let mut society = |column| row.read(column, group, faults, values::society);
    let societies = Societies {
        pr: society(Column::WriterSociety),
        mr: society(Column::WriterMrSociety),
        sr: society(Column::WriterSrSociety),
    };
    let publisher_societies = Societies { pr: society(Column::PublisherSociety), ..Societies::default() };
    let (number, ipi) = (
        row.parse(Column::WriterNumber, group, faults),
        row.read(Column::WriterIpi, group, faults, values::identifier),
    );
    let unknown = name.is_empty() && number.is_none() && ipi.is_none();
    if unknown && (controlled != Some(false) || first_name.is_some()) {
        let remedy =
            "enter the last name; for a writer whom nobody knows, leave both names empty and set controlled to no";
        faults.push(row.fault(Column::WriterLastName, group, "the writer has no last name").with_remedy(remedy));
    }
    let publisher_ipi = row.read(Column::PublisherIpi, group, faults, values::identifier);
    let publisher = text(Column::PublisherName, faults).or(publisher_ipi.map(|_| String::new())).map(|name| {
        Arc::new(Party {
            kind: PartyKind::Publisher,
            name,
            ipi: publisher_ipi,
            societies: publisher_societies,
            ..Party::default()
        })
    });
    Some(Contribution {
        writer: Arc::new(Party { number, name, first_name, unknown, ipi, societies, ..Party::default() }),
        role: row.read(Column::WriterRole, group, faults, values::role).or(Some(crate::model::code::WriterRole::CA)),
        controlled: controlled.unwrap_or(true),
        publisher,
        ..Contribution::default()
    })
}

impl WorkDraft {
    /// Lays everything but the writers over the work. Recordings and artists are only added, since most of those come
    /// from elsewhere; so do ISWCs, which an empty cell therefore leaves alone.
    pub fn apply_details(&self, work: &mut Work) {
        let new = &self.work;
        if !new.title.is_empty() {
            work.title.clone_from(&new.title);
        }
        new.iswc
            .filter(|iswc| !work.has_iswc(*iswc))
            .into_iter()
            .for_each(|iswc| work.prefer_iswc(iswc, IswcSource::Typed));
        work.language = if self.has.language { new.language } else { work.language };
        work.duration = if self.has.duration { new.duration } else { work.duration };
        if self.has.titles {
            work.titles.retain(|known| new.titles.iter().any(|title| title.title == known.title));
        }
        add_new(&mut work.titles, &new.titles, |a, b| a.title == b.title);
        add_new(&mut work.performers, &new.performers, |a, b| fold(&a.full_name()) == fold(&b.full_name()));
        add_new(&mut work.recordings, &new.recordings, is_same_recording);
        add_new(&mut work.sources, &new.sources, |a, b| a.title == b.title);
        add_new(&mut work.productions, &new.productions, |a, b| a.library == b.library);
        add_new(&mut work.cross_references, &new.cross_references, |a, b| {
            (&a.organisation, &a.identifier) == (&b.organisation, &b.identifier)
        });
    }

    /// The sheet's writers, each keeping from `known` what the sheet has no column for. Parties must have their numbers.
    pub fn writers_over(&self, known: &[Contribution]) -> Vec<Contribution> {
        let mut known: Vec<_> = known.iter().collect();
        let is_sole = self.work.writers.len() == 1 && !self.has.share;
        let merge = |new: &Contribution| {
            let place = known.iter().position(|old| old.writer.key() == new.writer.key());
            let Some(old) = place.map(|place| known.remove(place)) else {
                return Contribution { share: if is_sole { Some(Fraction::ONE) } else { new.share }, ..new.clone() };
            };
            let is_usual_role = old.role.is_none() && new.role == Some(crate::model::code::WriterRole::CA);
            Contribution {
                writer: new.writer.clone(),
                role: if self.has.role && !is_usual_role { new.role } else { old.role },
                share: if self.has.share { new.share } else { old.share },
                controlled: if self.has.controlled { new.controlled } else { old.controlled },
                publisher: if self.has.publisher { &new.publisher } else { &old.publisher }.clone(),
                ..old.clone()
            }
        };
        self.work.writers.iter().map(merge).collect()
    }
}

fn add_new<T: Clone>(list: &mut Vec<T>, items: &[T], same: fn(&T, &T) -> bool) {
    for item in items {
        if !list.iter().any(|known| same(known, item)) {
            list.push(item.clone());
        }
    }
}
