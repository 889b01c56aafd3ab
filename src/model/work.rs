//! A work, whole: everything that any version of CWR can say about it.

use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::code::{
    CompositeType, DistributionCategory, ExcerptType, Language, LyricAdaptation, MusicArrangement,
    TextMusicRelationship, VersionType, WorkType,
};
use super::{
    Chain, Contribution, CrossReference, Duration, Holding, Instrumentation, Iswc, Link, Note, Party, Performer,
    Production, Recording, SourceWork, Title, WorkNumber, document, words,
};

document! {
    /// A musical work. Its text is as the user typed it; absent codes get their usual values on the way out.
    pub struct Work {
        /// Absent until the ledger has stored the work.
        pub number: Option<WorkNumber>,
        pub title: String,
        pub language: Option<Language>,
        /// The preferred ISWC.
        pub iswc: Option<Iswc>,
        pub iswc_source: IswcSource,
        pub archived_iswcs: Vec<ArchivedIswc>,
        pub duration: Option<Duration>,
        pub copyright_date: Option<NaiveDate>,
        pub copyright_number: Option<String>,
        pub category: Option<DistributionCategory>,
        pub recorded: Option<bool>,
        pub text_music: Option<TextMusicRelationship>,
        pub composite_type: Option<CompositeType>,
        pub component_count: Option<u32>,
        pub version_type: Option<VersionType>,
        pub excerpt_type: Option<ExcerptType>,
        pub music_arrangement: Option<MusicArrangement>,
        pub lyric_adaptation: Option<LyricAdaptation>,
        pub contact_name: Option<String>,
        pub contact_id: Option<String>,
        pub work_type: Option<WorkType>,
        pub grand_rights: Option<bool>,
        pub printed_edition_date: Option<NaiveDate>,
        pub exceptional_clause: Option<bool>,
        pub opus_number: Option<String>,
        pub catalogue_number: Option<String>,
        pub priority: Option<bool>,
        /// The chains and holdings are as a CWR file or a person gave them. Otherwise agreements produce them.
        pub fixed_chains: bool,
        /// Taken out of the catalogue. Its number and history stay.
        pub removed: bool,
        pub writers: Vec<Contribution>,
        pub chains: Vec<Chain>,
        pub titles: Vec<Title>,
        pub sources: Vec<SourceWork>,
        pub performers: Vec<Performer>,
        pub recordings: Vec<Recording>,
        pub productions: Vec<Production>,
        pub instrumentation: Vec<Instrumentation>,
        pub notes: Vec<Note>,
        pub cross_references: Vec<CrossReference>,
    }
}

words! {
    /// Where an ISWC came from.
    #[derive(Default)]
    pub enum IswcSource {
        /// A person, a spreadsheet or one of our own files.
        #[default]
        Typed = "typed",
        Ack = "ACK",
        Isw = "ISW",
        Isa = "ISA",
        Json = "JSON",
    }
}

/// An ISWC that once stood for the work, and still finds it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ArchivedIswc {
    pub iswc: Iswc,
    #[serde(default)]
    pub source: IswcSource,
}

impl Work {
    /// The work's number, or nothing before it has one.
    pub fn number_text(&self) -> &str {
        self.number.as_ref().map_or("", WorkNumber::as_str)
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.chains.iter().flat_map(|chain| &chain.links)
    }

    pub fn links_mut(&mut self) -> impl Iterator<Item = &mut Link> {
        self.chains.iter_mut().flat_map(|chain| &mut chain.links)
    }

    /// The publishers' holdings, then the writers'.
    pub fn holdings(&self) -> impl Iterator<Item = &Holding> {
        self.links().map(|link| &link.holding).chain(self.writers.iter().map(|writer| &writer.holding))
    }

    pub fn holdings_mut(&mut self) -> impl Iterator<Item = &mut Holding> {
        let links = self.chains.iter_mut().flat_map(|chain| &mut chain.links).map(|link| &mut link.holding);
        links.chain(self.writers.iter_mut().map(|writer| &mut writer.holding))
    }

    /// Every mention of a party.
    pub fn parties_mut(&mut self) -> impl Iterator<Item = &mut Arc<Party>> {
        let links = self.chains.iter_mut().flat_map(|chain| &mut chain.links).map(|link| &mut link.publisher);
        let writers = self.writers.iter_mut();
        links.chain(writers.flat_map(|writer| std::iter::once(&mut writer.writer).chain(&mut writer.publisher)))
    }

    /// Drops what agreements produce, leaving what a person entered.
    pub fn clear_chains(&mut self) {
        self.chains.clear();
        for writer in &mut self.writers {
            writer.holding = Holding::default();
            writer.published_by.clear();
        }
    }

    /// Whether the ISWC is this work's, preferred or archived.
    pub fn has_iswc(&self, iswc: Iswc) -> bool {
        self.iswc == Some(iswc) || self.archived_iswcs.iter().any(|archived| archived.iswc == iswc)
    }

    /// Makes this the preferred ISWC, and archives the one that it replaces.
    pub fn prefer_iswc(&mut self, iswc: Iswc, source: IswcSource) {
        if self.iswc != Some(iswc) {
            self.archived_iswcs.retain(|archived| archived.iswc != iswc);
            self.archived_iswcs.extend(self.iswc.map(|iswc| ArchivedIswc { iswc, source: self.iswc_source }));
            (self.iswc, self.iswc_source) = (Some(iswc), source);
        }
    }
}
