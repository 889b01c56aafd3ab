//! Finds the row of headings, and what each column means.

use std::str::FromStr;

use super::Options;
use super::grid::Grid;
use crate::error::{Error, Result};
use crate::model::text::fold;
use crate::model::{Finding, Invalid};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Works,
    Agreements,
}

macro_rules! columns {
    ($($kind:ident { $($variant:ident $names:literal,)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Column { $($($variant,)*)* }

        /// Each column's headings, in lower case and without blanks or numbers. The first is our own.
        const HEADINGS: &[(Kind, Column, &str)] = &[$($((Kind::$kind, Column::$variant, $names),)*)*];
    };
}

columns! {
    Works {
        WorkNumber "worknumber workid workno worknr workcode songid songnumber songcode memberssongid submitterworknumber werknummer",
        Title "title worktitle songtitle primarytitle song songname titel werktitel titre",
        Iswc "iswc iswccode iswcnumber",
        Language "language languagecode sprache",
        Duration "duration length runtime playingtime dauer",
        AlternativeTitles "alternativetitles alternativetitle alternatetitle alternatetitles alttitle alttitles akatitle aka",
        Isrc "isrc isrcs recordingisrc isrccode",
        Artist "artist artists performer performers artistlast artistname recordingartist recordingartistname interpret",
        ArtistFirstName "artistfirst artistfirstname",
        ArtistIsni "artistisni",
        RecordingTitle "recordingtitle recordingrecordingtitle",
        RecordingLabel "recordinglabel recordlabel recordingrecordlabel",
        OriginalTitle "originaltitle",
        Library "library",
        CdIdentifier "cdidentifier",
        ReferenceSociety "referencecmo referencesociety",
        ReferenceNumber "referenceid referencenumber",
        MlcSongCode "mlcsongcode",
        WriterNumber "writernumber writerid writercode writerno",
        WriterFirstName "writerfirstname writerfirst firstname forename composerfirstname composerfirst vorname",
        WriterLastName "writerlastname writerlast writersurname lastname surname composerlastname composerlast nachname",
        WriterName "writername writer writerfullname composer composername songwriter",
        WriterIpi "writeripi writeripinumber writeripinamenumber writercae writercaeipi composeripi ipi ipinumber cae caeipi",
        WriterRole "writerrole writerrolecode writerdesignation writercapacity composerrole role capacity",
        WriterSociety "writersociety writerpro writerprsociety writeraffiliation composerpro composersociety society pro affiliation",
        WriterMrSociety "writermrsociety writermro",
        WriterSrSociety "writersrsociety writersro",
        WriterShare "writershare writersplit writermanuscriptshare writerpercentage composershare composersplit share split anteil",
        Controlled "controlled writercontrolled composercontrolled",
        PublisherName "publishername publisher originalpublisher writerpublisher writerpublishername verlag",
        PublisherIpi "publisheripi publisheripinumber publishercae writerpublisheripi",
        PublisherSociety "publishersociety publisherpro writerpublisherpro writerpublishersociety",
    }
    Agreements {
        AgreementNumber "agreementnumber agreementno agreementid agreement contractnumber",
        Type "type agreementtype kind",
        Assignor "assignor assignorname",
        AssignorIpi "assignoripi",
        Acquirer "acquirer acquirername assignee",
        AcquirerIpi "acquireripi assigneeipi",
        AcquirerSociety "acquirersociety acquirerpro",
        Territories "territories territory",
        StartDate "startdate start from",
        EndDate "enddate end until",
        CollectionEndDate "collectionenddate collectionend posttermcollectionenddate",
        PrShare "prshare performingshare pr",
        MrShare "mrshare mechanicalshare mr",
        SrShare "srshare syncshare synchronisationshare sr",
        Works "works worknumbers",
        SocietyNumbers "societynumbers societyagreementnumbers",
    }
}

/// A heading's column, and the number of its group: 2 in `Writer 2 Last`, and 0 where there is none.
fn meaning(heading: &str, kind: Kind) -> Option<(Column, u32)> {
    let heading = fold(heading.split('(').next().unwrap_or(heading));
    let letters: String = heading.chars().filter(|c| c.is_alphabetic()).collect();
    let digits: String = heading.chars().filter(char::is_ascii_digit).collect();
    let (_, column, _) =
        HEADINGS.iter().find(|(of, _, names)| *of == kind && names.split(' ').any(|name| name == letters))?;
    Some((*column, digits.parse().unwrap_or(0)))
}

pub fn is_known(heading: &str) -> bool {
    meaning(heading, Kind::Works).or(meaning(heading, Kind::Agreements)).is_some()
}

pub struct Layout {
    pub kind: Kind,
    pub line: u64,
    headings: Vec<String>,
    /// Each column that is used, with its group and its place.
    places: Vec<(Column, u32, usize)>,
}

impl Layout {
    /// The first row, among the first fifty, that has the headings of works or of agreements.
    pub fn find(grid: &mut Grid, sheet: Option<&str>, options: &Options) -> Result<Option<Self>> {
        let (mut found, mut tried) = (None, 0);
        grid.rows(sheet, &mut |line, cells| {
            found = [Kind::Agreements, Kind::Works]
                .into_iter()
                .map(|kind| Self::read(kind, line, cells, options))
                .find(Self::is_plausible);
            tried += 1;
            Ok(found.is_none() && tried < 50)
        })?;
        found.map(Self::checked).transpose()
    }

    fn read(kind: Kind, line: u64, cells: &[String], options: &Options) -> Self {
        let place = |(place, heading): (usize, &String)| {
            let mapped = options.map.iter().find(|(theirs, _)| fold(theirs) == fold(heading)).map(|(_, ours)| ours);
            meaning(mapped.unwrap_or(heading), kind).map(|(column, group)| (column, group, place))
        };
        // A column that the map leaves out counts as having no heading, so it is not reported as unused.
        let is_left_out =
            |heading: &str| options.map.iter().any(|(theirs, ours)| ours.is_empty() && fold(theirs) == fold(heading));
        let headings = cells.iter().map(|cell| if is_left_out(cell) { String::new() } else { cell.clone() }).collect();
        Self { kind, line, headings, places: cells.iter().enumerate().filter_map(place).collect() }
    }

    fn is_plausible(&self) -> bool {
        match self.kind {
            Kind::Agreements => {
                self.has(Column::Assignor) && self.has(Column::Acquirer)
                    || self.has(Column::AgreementNumber)
                        && self.places.len() > 1
                        && !self.headings.iter().any(|heading| {
                            meaning(heading, Kind::Works).is_some_and(|(column, _)| column == Column::Title)
                        })
            }
            Kind::Works => (self.has(Column::Title) || self.has(Column::WorkNumber)) && self.places.len() > 1,
        }
    }

    fn checked(self) -> Result<Self> {
        let refuse = |message: String, remedy: &str| {
            Err(Error::from(Finding::error(message).at_line(self.line).with_remedy(remedy)))
        };
        for (index, (column, group, place)) in self.places.iter().enumerate() {
            if let Some((.., earlier)) =
                self.places[..index].iter().find(|(known, of, _)| (known, of) == (column, group))
            {
                let message =
                    format!("the columns '{}' and '{}' mean the same", self.headings[*earlier], self.headings[*place]);
                return refuse(message, "rename or remove one, or say with --map which to use");
            }
        }
        let has_writers = self.has(Column::WriterLastName) || self.has(Column::WriterName);
        let is_mlc = self.has(Column::MlcSongCode);
        if self.kind == Kind::Works
            && !self.has(Column::WorkNumber)
            && !(has_writers && (self.has(Column::WriterShare) || is_mlc))
        {
            let missing = if has_writers { "writer_share" } else { "writer_last_name" };
            return refuse(format!("there is no column {missing}"), "add it, or say with --map which column it is");
        }
        Ok(self)
    }

    pub fn has(&self, column: Column) -> bool {
        self.places.iter().any(|(known, ..)| *known == column)
    }

    /// The numbers of the groups that have any of these columns.
    pub fn groups(&self, columns: &[Column]) -> Vec<u32> {
        let mut groups: Vec<_> =
            self.places.iter().filter(|(column, ..)| columns.contains(column)).map(|(_, group, _)| *group).collect();
        groups.sort_unstable();
        groups.dedup();
        groups
    }

    fn place(&self, column: Column, group: u32) -> Option<usize> {
        self.places.iter().find(|(known, of, _)| (*known, *of) == (column, group)).map(|(.., place)| *place)
    }

    pub fn unused(&self) -> Option<Finding> {
        let is_unused = |(place, heading): &(usize, &String)| {
            !heading.is_empty() && !self.places.iter().any(|(.., used)| used == place)
        };
        let unused: Vec<_> =
            self.headings.iter().enumerate().filter(is_unused).map(|(_, heading)| heading.as_str()).collect();
        let finding = Finding::warning(format_args!("these columns were not used: {}", unused.join(", ")));
        (!unused.is_empty()).then(|| finding.at_line(self.line).with_remedy("if one should be, name it with --map"))
    }
}

/// A row, addressed by column.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub layout: &'a Layout,
    pub line: u64,
    pub cells: &'a [String],
}

impl<'a> Row<'a> {
    /// The cell, unless it is empty.
    pub fn get(&self, column: Column, group: u32) -> Option<&'a str> {
        self.cells.get(self.layout.place(column, group)?).map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub fn fault(&self, column: Column, group: u32, why: impl std::fmt::Display) -> Finding {
        let field = self.layout.place(column, group).map(|place| format!("column {}", self.layout.headings[place]));
        Finding { field, value: self.get(column, group).map(str::to_owned), ..Finding::error(why).at_line(self.line) }
    }

    /// The cell as `read` takes it. A cell that it refuses becomes a finding.
    pub fn read<T>(
        &self,
        column: Column,
        group: u32,
        faults: &mut Vec<Finding>,
        read: impl FnOnce(&str) -> Result<Option<T>, Invalid>,
    ) -> Option<T> {
        let fault =
            |why| faults.push(self.fault(column, group, why).with_remedy("correct the cell, or leave it empty"));
        super::values::intact(self.get(column, group)?).and_then(read).map_err(fault).ok()?
    }

    pub fn parse<T: FromStr<Err = Invalid>>(&self, column: Column, group: u32, faults: &mut Vec<Finding>) -> Option<T> {
        self.read(column, group, faults, |text| text.parse().map(Some))
    }

    /// Whether this is the row of headings, or one above it, or the headings again where two sheets were joined.
    pub fn is_heading(&self) -> bool {
        self.line <= self.layout.line || self.cells == self.layout.headings
    }

    /// A cell beyond the last heading means that a separator stood unquoted inside a cell, shifting the rest.
    pub fn overrun(&self) -> Option<Finding> {
        let finding = Finding::error(format_args!(
            "the row has {} cells, but there are {} headings",
            self.cells.len(),
            self.layout.headings.len()
        ));
        let remedy = "give every column a heading, and put cells that contain a comma in quotation marks";
        (self.cells.len() > self.layout.headings.len()).then(|| finding.at_line(self.line).with_remedy(remedy))
    }
}
