//! What a registration can say about a work beside its shares.

use chrono::NaiveDate;

use super::code::{
    Bltvr, Dialect, IdentifierType, Instrument, IntendedPurpose, Language, MediaType, RecordingFormat,
    RecordingTechnique, Script, StandardInstrumentation, Subject, TitleType, TypeOfRight, Validity,
};
use super::{Duration, Ean, Eidr, IpiBaseNumber, IpiNameNumber, Isan, Isni, Isrc, Iswc, NativeName, SocietyCode};

document! {
    /// Another title of a work (ALT, or NAT when it is in another script).
    pub struct Title {
        pub title: String,
        /// Alternative title (AT) when absent.
        pub kind: Option<TitleType>,
        pub language: Option<Language>,
        pub script: Option<Script>,
        /// It came in a non-Roman record, and goes out in one whatever its letters.
        pub native: bool,
    }
}

words! {
    pub enum SourceKind {
        /// The work that this one is an excerpt of (EWT).
        Entire = "entire",
        /// The work that this one is a version of (VER).
        Original = "original",
        /// A part of this composite work (COM).
        Component = "component",
    }
}

document! {
    /// A work that this one derives from (OWK, EWT, VER or COM).
    pub struct SourceWork {
        /// Absent where a 3.0 file left it open.
        pub kind: Option<SourceKind>,
        pub title: String,
        pub iswc: Option<Iswc>,
        pub work_number: Option<String>,
        pub language: Option<Language>,
        pub duration: Option<Duration>,
        pub opus_number: Option<String>,
        pub catalogue_number: Option<String>,
        /// Where the work comes from, in words.
        pub source: Option<String>,
        pub native: NativeName,
        pub writer_1: SourceWriter,
        pub writer_2: SourceWriter,
    }
}

document! {
    pub struct SourceWriter {
        pub name: Option<String>,
        pub first_name: Option<String>,
        pub ipi: Option<IpiNameNumber>,
        pub ipi_base: Option<IpiBaseNumber>,
        pub native: NativeName,
    }
}

document! {
    /// An artist who performs the work (PER, or NPR when `native`).
    pub struct Performer {
        pub name: String,
        pub first_name: Option<String>,
        pub ipi: Option<IpiNameNumber>,
        pub ipi_base: Option<IpiBaseNumber>,
        pub isni: Option<Isni>,
        pub performance_language: Option<Language>,
        pub performance_dialect: Option<Dialect>,
        pub native: bool,
        pub language: Option<Language>,
        pub script: Option<Script>,
    }
}

document! {
    /// A recording of the work (REC, or NRC when `native`).
    pub struct Recording {
        pub isrc: Option<Isrc>,
        /// Valid (Y) when absent.
        pub isrc_validity: Option<Validity>,
        pub title: Option<String>,
        pub version_title: Option<String>,
        pub artist: Option<String>,
        pub artist_ipi: Option<IpiNameNumber>,
        pub artist_isni: Option<Isni>,
        pub label: Option<String>,
        pub release_date: Option<NaiveDate>,
        pub duration: Option<Duration>,
        /// Our own number for the recording.
        pub number: Option<String>,
        pub album_title: Option<String>,
        pub album_label: Option<String>,
        pub catalogue_number: Option<String>,
        pub barcode: Option<Ean>,
        pub format: Option<RecordingFormat>,
        pub technique: Option<RecordingTechnique>,
        pub media_type: Option<MediaType>,
        pub native: bool,
        pub language: Option<Language>,
        pub script: Option<Script>,
    }
}

document! {
    /// A production or library that the work was written for (ORN), or was later licensed to (FTV).
    pub struct Production {
        pub licensed: bool,
        pub purpose: Option<IntendedPurpose>,
        pub title: Option<String>,
        pub cd_identifier: Option<String>,
        pub cut_number: Option<u32>,
        pub library: Option<String>,
        pub bltvr: Option<Bltvr>,
        pub number: Option<String>,
        pub episode_title: Option<String>,
        pub episode_number: Option<String>,
        pub year: Option<u32>,
        pub avi_society: Option<SocietyCode>,
        pub avi_number: Option<String>,
        pub isan: Option<Isan>,
        pub eidr: Option<Eidr>,
        pub version_name: Option<String>,
    }
}

document! {
    /// The forces that a work is scored for (INS), with its single instruments (IND).
    pub struct Instrumentation {
        pub voices: Option<u32>,
        pub standard: Option<StandardInstrumentation>,
        pub description: Option<String>,
        pub instruments: Vec<InstrumentPart>,
    }
}

document! {
    pub struct InstrumentPart {
        pub instrument: Option<Instrument>,
        pub players: Option<u32>,
    }
}

document! {
    /// A note to a society (ARI).
    pub struct Note {
        pub society: Option<SocietyCode>,
        pub work_number: Option<String>,
        pub right: Option<TypeOfRight>,
        pub subject: Option<Subject>,
        pub text: Option<String>,
    }
}

document! {
    /// Somebody else's number for the work (XRF).
    pub struct CrossReference {
        /// A society's three digits, a sender's code, or `ISW` or `ISR`.
        pub organisation: String,
        pub identifier: String,
        /// A work (W) when absent.
        pub kind: Option<IdentifierType>,
        /// Valid (Y) when absent.
        pub validity: Option<Validity>,
    }
}

impl Performer {
    pub fn full_name(&self) -> String {
        self.first_name.as_ref().map_or_else(|| self.name.clone(), |first_name| format!("{first_name} {}", self.name))
    }
}
