//! A work, whole: everything that any version of CWR can say about it.

use std::sync::Arc;

use chrono::NaiveDate;
use serde::{Deserialize, Serialize};

use super::code::{
    Bltvr, CompositeType, DistributionCategory, ExcerptType, Language, LyricAdaptation, MusicArrangement,
    TextMusicRelationship, VersionType, WorkType, WriterRole,
};
use super::{
    Chain, Contribution, CrossReference, Duration, Holding, Instrumentation, Iswc, Link, Note, Party, Performer,
    Production, Recording, SocietyCode, SourceKind, SourceWork, Terms, Title, WorkNumber,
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
        /// Why the ISWC Database should tell the work apart from those in `distinct_from`.
        pub disambiguation: Option<Disambiguation>,
        pub distinct_from: Vec<Iswc>,
        pub bvltr: Option<Bltvr>,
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
        /// An agency allocated it from its own range, and the ISWC Database has yet to learn of it.
        Local = "local",
    }
}

words! {
    /// The ISWC Database's reasons for giving a work its own ISWC beside a similar one.
    pub enum Disambiguation {
        SameTitle = "DIT",
        Arrangement = "DIA",
        Excerpt = "DIE",
        Cues = "DIC",
        Performer = "DIP",
        Version = "DIV",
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

    /// The writers who made the work, each once: income participants did not.
    pub fn creators(&self) -> impl Iterator<Item = &Contribution> {
        let is_first = |(place, writer): &(usize, &Contribution)| {
            writer.writer.unknown || !self.writers[..*place].iter().any(|earlier| earlier.writer == writer.writer)
        };
        let creators = self.writers.iter().enumerate().filter(is_first).map(|(_, writer)| writer);
        creators.filter(|writer| writer.role != Some(WriterRole::PA))
    }

    /// Keeps the chains at these places, in this order, and has the writers' links follow them.
    pub fn reorder_chains(&mut self, order: &[usize]) {
        self.chains = order.iter().map(|place| std::mem::take(&mut self.chains[*place])).collect();
        for by in self.writers.iter_mut().flat_map(|writer| &mut writer.published_by) {
            by.chain = order.iter().position(|place| *place as u32 + 1 == by.chain).map_or(0, |place| place as u32 + 1);
        }
    }

    /// How the work derives from its sources, where its own description leaves only one way.
    pub fn implied_source_kind(&self) -> Option<SourceKind> {
        match (self.excerpt_type, self.version_type == Some(VersionType::MOD), self.composite_type) {
            (Some(_), false, None) => Some(SourceKind::Entire),
            (None, true, None) => Some(SourceKind::Original),
            (None, _, Some(_)) => Some(SourceKind::Component),
            _ => None,
        }
    }

    pub fn parties(&self) -> impl Iterator<Item = &Arc<Party>> {
        let writers = self.writers.iter().flat_map(|writer| std::iter::once(&writer.writer).chain(&writer.publisher));
        self.links().map(|link| &link.publisher).chain(writers)
    }

    /// Takes what a file said to one recipient for what holds in general, and its agreement numbers for that society's.
    pub fn as_told_to(&mut self, society: Option<SocietyCode>) {
        let mut named = self.holdings().flat_map(|holding| &holding.rows).filter_map(|row| row.recipient);
        let sole = named.next().filter(|first| named.all(|other| other == *first));
        drop(named);
        if sole.is_some() {
            self.holdings_mut().for_each(|holding| holding.narrow_to(sole));
        }
        let attribute = |terms: &mut Terms| {
            terms.society_numbers.iter_mut().for_each(|cited| cited.society = cited.society.or(society))
        };
        for link in self.links_mut() {
            attribute(&mut link.terms);
            link.holding.rows.iter_mut().filter_map(|row| row.terms.as_deref_mut()).for_each(attribute);
        }
        self.writers.iter_mut().flat_map(|writer| &mut writer.published_by).for_each(|by| attribute(&mut by.terms));
    }

    /// Whether the publisher has a claim in it: a writer or a publisher that it controls.
    pub fn is_controlled(&self) -> bool {
        !self.removed
            && (self.writers.iter().any(|writer| writer.controlled) || self.links().any(|link| link.controlled))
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
