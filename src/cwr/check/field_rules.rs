//! The rules that concern one field. Each line gives the field, whether it `must` or `may` be filled in, its test and
//! condition, then the rule's number in 3.0, in 2.2 and, where that differs, in 2.1.

use std::str::FromStr;

use super::catalogue::Numbers;
use super::fields::Test::*;
use super::fields::When::*;
use super::fields::{FieldRule, Section, Test};
use crate::cwr::Repertoire::{Names, NationalTitles, Titles};
use crate::cwr::{Field as F, RecordType as R};
use crate::model::code::{self, Code};
use crate::model::{self, Invalid};

fn valid<T: FromStr<Err = Invalid>>(text: &str) -> Result<(), Invalid> {
    text.parse::<T>().map(drop)
}

/// The statuses that an acknowledgement may give, in any version.
pub const STATUSES: &str = "RA AS AC SR CR CO DU RJ NP RC NA WA DR UN LD FA";

const ISWC: Test = Valid(valid::<model::Iswc>);
const IPI: Test = Valid(valid::<model::IpiNameNumber>);
const IPI_BASE: Test = Valid(valid::<model::IpiBaseNumber>);
const ISNI: Test = Valid(valid::<model::Isni>);
const ISRC: Test = Valid(valid::<model::Isrc>);
const EAN: Test = Valid(valid::<model::Ean>);
const SCRIPT: Test = In(code::Script::list);
const Y_N: Test = OneOf("Y N");
const Y_N_U: Test = OneOf("Y N U");
const WHOLE: Test = Share(10_000);

macro_rules! sections {
    (@required must) => { true };
    (@required may) => { false };
    (@or $default:expr) => { $default };
    (@or $default:expr, $given:expr) => { $given };
    ($($v3:literal $v2:literal [$($record:ident)*] {
        $($field:ident $need:ident $test:expr $(, if $when:expr)? => $a:literal $b:literal $($c:literal)?;)*
    })*) => {
        &[$(Section {
            names: [$v3, $v2],
            records: &[$(R::$record),*],
            rules: &[$(FieldRule {
                field: F::$field,
                required: sections!(@required $need),
                test: $test,
                when: sections!(@or Always $(, $when)?),
                numbers: Numbers([$a, $b, sections!(@or "=" $(, $c)?)]),
            }),*],
        }),*]
    };
}

pub static SECTIONS: &[Section] = sections! {
    "HDR" "HDR" [Hdr] {
        SenderType must In(code::SenderType::list) => "F2 ER" "";
        SenderIpi must IPI, if Is(F::SenderType, "WR") => "F7 ER" "";
        SenderId must Society, if Is(F::SenderType, "SO") => "" "F4 ER";
        EdiVersion must OneOf("01.10") => "" "F9 ER";
        CreationDate must Date => "F5 ER" "F10 ER";
        TransmissionDate must Date => "F6 ER" "F11 ER";
        Version must OneOf("3.0") => "F9 ER" "";
        Version may OneOf("2.2") => "" "F15 ER" "";
        Revision may OneOf("000 0") => "F10 ER" "";
        Revision may OneOf("001 002") => "" "F16 ER" "";
    }
    "GRT" "GRT" [Grt] { Currency must Anything, if Entered(F::TotalMonetaryValue) => "" "F4 GR"; }
    "WRK" "NWR" [Wrk Nwr Rev Isw] {
        Title must Anything => "F1 TR" "F1 TR";
        Title may Cis(Titles) => "F22 TR" "F24 TR";
        Language may Language => "F2 FR" "F2 TR";
        WorkNumber must Anything => "F3 TR" "F3 TR";
        Iswc may ISWC => "F4 FR" "F4 FR";
        CopyrightDate may Date => "F5 FR" "F5 FR";
        DistributionCategory must In(code::DistributionCategory::list) => "F6 TR" "F6 TR";
        Duration must Time, if Is(F::DistributionCategory, "SER") => "F7 TR" "F7 TR";
        Duration may Time, if IsNot(F::DistributionCategory, "SER") => "" "F8 FR";
        Recorded must Y_N_U => "F8 FR" "F9 FR";
        TextMusicRelationship may In(code::TextMusicRelationship::list) => "F9 FR" "F10 FR";
        CompositeType may In(code::CompositeType::list) => "F10 FR" "F11 FR";
        VersionType must In(code::VersionType::list) => "F11 TR" "F12 TR";
        ExcerptType may In(code::ExcerptType::list) => "F12 FR" "F13 FR";
        MusicArrangement must Anything, if Is(F::VersionType, "MOD") => "F13 TR" "F14 TR";
        LyricAdaptation must Anything, if Is(F::VersionType, "MOD") => "F14 TR" "F15 TR";
        GrandRights may Y_N => "F15 FR" "F16 FR";
        WorkType may In(code::WorkType::list) => "" "F17 FR";
        ComponentCount must Anything, if Entered(F::CompositeType) => "F16 TR" "F18 TR";
        CompositeType must Anything, if Entered(F::ComponentCount) => "F17 TR" "F19 TR";
        MusicArrangement may In(code::MusicArrangement::list) => "F20 TR" "F22 TR";
        LyricAdaptation may In(code::LyricAdaptation::list) => "F21 TR" "F23 TR";
    }
    "EXC" "" [Exc] {
        Title must Anything => "F1 TR" "";
        Language may Language => "F2 FR" "";
        WorkNumber must Anything => "F3 TR" "";
        Iswc may ISWC => "F4 FR" "";
        CopyrightDate may Date => "F5 FR" "";
        DistributionCategory must In(code::DistributionCategory::list) => "F6 TR" "";
        Duration must Time, if Is(F::DistributionCategory, "SER") => "F7 TR" "";
        Duration may Time, if IsNot(F::DistributionCategory, "SER") => "F8 FR" "";
        Recorded must Y_N_U => "F9 FR" "";
        TextMusicRelationship may In(code::TextMusicRelationship::list) => "F10 FR" "";
        CompositeType may In(code::CompositeType::list) => "F11 FR" "";
        VersionType must In(code::VersionType::list) => "F12 TR" "";
        ExcerptType may In(code::ExcerptType::list) => "F13 FR" "";
        MusicArrangement must Anything, if Is(F::VersionType, "MOD") => "F14 TR" "";
        LyricAdaptation must Anything, if Is(F::VersionType, "MOD") => "F15 TR" "";
        GrandRights may Y_N => "F16 FR" "";
        ComponentCount must Anything, if Entered(F::CompositeType) => "F17 TR" "";
        CompositeType must Anything, if Entered(F::ComponentCount) => "F18 TR" "";
        MusicArrangement may In(code::MusicArrangement::list) => "F20 TR" "";
        LyricAdaptation may In(code::LyricAdaptation::list) => "F21 TR" "";
        Title may Letters(Titles) => "F22 TR" "";
    }
    "DRW" "" [Drw] {
        Title must Anything => "F1 TR" "";
        Language may Language => "F2 FR" "";
        WorkNumber must Anything => "F3 TR" "";
        Iswc may ISWC => "F4 FR" "";
        RetractionReason must In(code::RetractionReason::list) => "F5 TR" "";
    }
    "ISR" "" [Isr] {
        Title must Anything => "F1 TR" "";
        Language may Language => "F2 FR" "";
        WorkNumber must Anything => "F3 TR" "";
    }
    "ISA" "" [Isa] {
        Title must Anything => "F1 TR" "";
        Language may Language => "F2 FR" "";
        WorkNumber must Anything => "F3 TR" "";
        Iswc must ISWC, if IsNot(F::Status, "RJ") => "F4 TR" "";
        IswcIndicator must In(code::IswcIndicator::list) => "F5 TR" "";
    }
    "LIC" "" [Lic] { Title must Anything => "F1 TR" ""; WorkNumber must Anything => "F2 TR" ""; }
    "ACK" "ACK" [Ack] {
        ProcessingDate must Date => "F7 TR" "F7 TR";
        Status must OneOf(STATUSES) => "F8 TR" "F8 TR";
        Title must Anything, if Is(F::OriginalTransactionType, "WRK NWR REV") => "F9 TR" "F9 TR";
    }
    "" "AGR" [Agr] {
        AgreementNumber must Anything => "" "F1 TR";
        AgreementType must In(code::AgreementType::list) => "" "F3 TR";
        StartDate may Date => "" "F4 TR";
        StartDate must Anything => "" "F5 TR";
        EndDate may Date => "" "F6 TR";
        PriorRoyaltyStatus must In(code::PriorRoyaltyStatus::list) => "" "F8 TR";
        PriorRoyaltyStartDate may Nothing, if Is(F::PriorRoyaltyStatus, "N A") => "" "F10 TR";
        PriorRoyaltyStartDate may Date => "" "F11 TR";
        PriorRoyaltyStatus must OneOf("D"), if Entered(F::PriorRoyaltyStartDate) => "" "F12 TR";
        CollectionEndDate must Anything, if Is(F::CollectionStatus, "D") => "" "F14 TR";
        CollectionEndDate may Nothing, if Is(F::CollectionStatus, "N O") => "" "F15 TR";
        CollectionStatus must In(code::PostTermStatus::list) => "" "F16 TR";
        CollectionStatus must OneOf("D"), if Entered(F::CollectionEndDate) => "" "F17 TR";
        SignatureDate may Date => "" "F18 FR";
        SalesManufactureClause may In(code::SalesClause::list) => "" "F19 FR";
        SalesManufactureClause must Anything, if Is(F::AgreementType, "OS PS") => "" "F20 TR";
        WorkCount must Digits => "" "F21 TR";
        SharesChange may Y_N => "" "F22 FR";
        AdvanceGiven may Y_N => "" "F23 FR";
    }
    "" "TER" [Ter] { Inclusion must OneOf("I E") => "" "F1 TR"; Territory must Tis => "" "F2 TR"; }
    "" "IPA" [Ipa] {
        Role must In(code::AgreementRole::list) => "" "F1 TR";
        Ipi may IPI => "" "F2 FR";
        PrSociety may Society => "" "F5 FR" "F5 TR";
        PrShare may WHOLE => "" "F6 TR";
        MrSociety may Society => "" "F7 FR" "F7 TR";
        MrShare may WHOLE => "" "F8 TR";
        SrSociety may Society => "" "F9 FR" "F9 TR";
        SrShare may WHOLE => "" "F10 TR";
        PrSociety must Anything, if Is(F::MrSociety, "") => "" "F11 TR";
        PrSociety must Anything, if Entered(F::PrShare) => "" "F12 TR";
        MrSociety must Anything, if Entered(F::MrShare) => "" "F13 TR";
        SrSociety must Anything, if Entered(F::SrShare) => "" "F14 TR";
        Name must Anything => "" "F15 TR";
        PartyNumber must Anything => "" "F16 TR";
        IpiBase may IPI_BASE => "" "F17 FR";
        Name may Letters(Names) => "" "F18 TR";
        FirstName may Letters(Names) => "" "F19 TR";
    }
    "" "NPA" [Npa] { Name must Anything => "" "F2 RR"; Language may Language => "" "F3 FR"; }
    "SPU" "SPU" [Spu Opu] {
        PartyNumber must Anything, if On(R::Spu) => "F2 TR" "F2 TR";
        Unknown must OneOf("N"), if On(R::Spu) => "F3 TR" "";
        Unknown may Nothing, if On(R::Spu) => "" "F7 TR";
        Name must Anything, if IsNot(F::Unknown, "Y") => "F4 TR" "F4 TR";
        Role must Anything, if On(R::Spu) => "F5 TR" "F5 TR";
        Role may In(code::PublisherRole::list), if On(R::Spu) => "F6 TR" "F6 TR";
        Role must In(code::PublisherRole::list), if On(R::Opu) => "F9 FR" "F28 FR";
        Unknown may Y_N, if On(R::Opu) => "" "F8 FR";
        Name may Nothing, if Is(F::Unknown, "Y") => "" "F9 FR";
        Ipi may IPI => "F7 FR" "F10 FR";
        IpiBase may IPI_BASE => "F8 FR" "F24 FR";
        UsaLicense may In(code::UsaLicense::list) => "F11 FR" "F31 FR";
        Name may Letters(Names) => "F13 TR" "F37 TR";
        PrSociety may Society => "" "F12 FR" "F12 TR";
        PrShare may Share(5_000) => "" "F13 TR";
        MrSociety may Society => "" "F15 FR" "F15 TR";
        MrShare may WHOLE => "" "F16 TR";
        SrSociety may Society => "" "F17 FR" "F17 TR";
        SrShare may WHOLE => "" "F18 TR";
        SpecialAgreement may In(code::SpecialAgreement::list) => "" "F20 FR";
        FirstRecordingRefusal may Y_N => "" "F21 FR";
        TaxId may Digits => "" "F23 FR";
        SpecialAgreement may OneOf("L"), if On(R::Opu) => "" "F27 FR";
        AgreementType may In(code::AgreementType::list) => "" "F30 FR";
    }
    "NPN" "NPN" [Npn] {
        Name must Anything => "F3 RR" "F3 RR";
        Language may Language => "F4 FR" "F4 FR";
        Script may SCRIPT => "F5 FR" "";
    }
    "SPT" "SPT" [Spt Opt] {
        PrShare may Share(5_000) => "F3 TR" "F6 TR";
        MrShare may WHOLE => "F4 TR" "F7 TR";
        SrShare may WHOLE => "F5 TR" "F8 TR";
        Territory must Tis => "F6 TR" "F9 TR";
        Inclusion must OneOf("I E") => "F7 TR" "F10 TR";
        SharesChange may Y_N => "" "F11 FR";
        PrSociety may Society => "F12 FR" "";
        MrSociety may Society => "F13 FR" "";
        SrSociety may Society => "F14 FR" "";
        SpecialAgreement may In(code::SpecialAgreement::list) => "F15 FR" "";
        SpecialAgreement may OneOf("L"), if On(R::Opt) => "F16 FR" "";
        FirstRecordingRefusal may Y_N => "F17a FR" "";
        AgreementType may In(code::AgreementType::list) => "F17b FR" "";
    }
    "SWR" "SWR" [Swr Owr] {
        PartyNumber must Anything, if On(R::Swr) => "F1 TR" "F1 TR";
        Role must Anything => "F3 TR" "";
        Role must Anything, if On(R::Swr) => "" "F7 TR";
        Unknown must OneOf("N"), if On(R::Swr) => "F4 TR" "";
        Unknown may Nothing, if On(R::Swr) => "" "F4 TR";
        Unknown may Y_N, if On(R::Owr) => "" "F5 FR";
        Name must Anything, if IsNot(F::Unknown, "Y") => "F5 TR" "F3 TR";
        Name may Nothing, if Is(F::Unknown, "Y") => "" "F6 FR";
        Role may In(code::WriterRole::list) => "F6 TR" "F8 TR";
        Ipi may IPI => "F7 FR" "F9 FR";
        PrSociety may Society => "" "F10 FR" "F10 TR";
        PrShare may WHOLE => "" "F11 TR";
        MrSociety may Society => "" "F12 FR" "F12 TR";
        MrShare may WHOLE => "" "F13 TR";
        SrSociety may Society => "" "F14 FR" "F14 TR";
        SrShare may WHOLE => "" "F15 TR";
        Reversionary may Y_N_U => "F8 FR" "F16 FR";
        FirstRecordingRefusal may Y_N => "F9 FR" "F17 FR";
        WorkForHire may Y_N => "F10 FR" "F18 FR";
        TaxId may Digits => "" "F21 FR";
        IpiBase may IPI_BASE => "F12 FR" "F22 FR";
        UsaLicense may In(code::UsaLicense::list) => "F13 FR" "F24 FR";
        Name may Letters(Names) => "F15 TR" "F29 TR";
        FirstName may Letters(Names) => "F16 TR" "F30 TR";
    }
    "NWN" "NWN" [Nwn] {
        Name must Anything => "F2 RR" "F2 RR";
        Language may Language => "F3 FR" "F3 FR";
        Script may SCRIPT => "F4 FR" "";
    }
    "SWT" "SWT" [Swt Owt] {
        PrShare may Share(10_006) => "F3 TR" "";
        MrShare may Share(10_006) => "F4 TR" "";
        SrShare may Share(10_006) => "F5 TR" "";
        PrShare may WHOLE => "" "F3 TR";
        MrShare may WHOLE => "" "F4 TR";
        SrShare may WHOLE => "" "F5 TR";
        Territory must Tis => "F6 TR" "F6 TR";
        Inclusion must OneOf("I E") => "F7 TR" "F7 TR";
        SharesChange may Y_N => "" "F8 FR";
        PrSociety may Society => "F13 FR" "";
        MrSociety may Society => "F14 FR" "";
        SrSociety may Society => "F15 FR" "";
    }
    "PWR" "PWR" [Pwr] {
        AgreementType may In(code::AgreementType::list) => "F15 FR" "";
        RecipientCode may Society => "F16 FR" "";
        RecipientCode must Anything, if Entered(F::SocietyAgreementNumber) => "F17 TR" "";
    }
    "ALT" "ALT" [Alt] {
        Title must Anything => "F1 RR" "F1 RR";
        TitleType must OneOf("AL AT ET FT IT OL PT RT TE TT") => "F2 FR" "F2 FR";
        Language may Language => "F3 RR" "F3 RR";
        Title may Letters(Titles), if IsNot(F::TitleType, "OL AL") => "F4 RR" "F4 RR";
        Title may Letters(NationalTitles), if Is(F::TitleType, "OL AL") => "F5 RR" "F5 RR";
        Language must Anything, if Is(F::TitleType, "OL AL") => "F6 RR" "F6 RR";
    }
    "NAT" "NAT" [Nat] {
        Title must Anything => "F1 RR" "F1 RR";
        TitleType must In(code::TitleType::list) => "F2 FR" "F2 FR";
        Language may Language => "F3 FR" "F3 RR";
        Script may SCRIPT => "F4 FR" "";
    }
    "OWK" "EWT" [Owk Ewt] {
        Title must Anything => "F1 RR" "F1 RR";
        Iswc may ISWC => "F2 FR" "F2 FR";
        Language may Language => "F3 FR" "F3 FR";
        Writer1Ipi may IPI => "F4 FR" "F4 FR";
        Writer2Ipi may IPI => "F5 FR" "F5 FR";
        Writer1IpiBase may IPI_BASE => "F6 FR" "F6 FR";
        Writer2IpiBase may IPI_BASE => "F7 FR" "F7 FR";
        Title may Letters(Titles) => "F9 RR" "F9 RR";
        Writer1Name may Letters(Names) => "F10 FR" "F10 FR";
        Writer1FirstName may Letters(Names) => "F11 FR" "F11 FR";
        Writer2Name may Letters(Names) => "F12 FR" "F12 FR";
        Writer2FirstName may Letters(Names) => "F13 FR" "F13 FR";
    }
    "" "VER" [Ver] {
        Title must Anything => "" "F1 RR";
        Iswc may ISWC => "" "F2 FR";
        Language may Language => "" "F3 FR";
        Writer1Ipi may IPI => "" "F4 FR";
        Writer2Ipi may IPI => "" "F5 FR";
        Writer1IpiBase may IPI_BASE => "" "F6 FR";
        Writer2IpiBase may IPI_BASE => "" "F7 FR";
        Title may Letters(Titles) => "" "F9 RR";
        Writer1Name may Letters(Names) => "" "F10 FR";
        Writer1FirstName may Letters(Names) => "" "F11 FR";
        Writer2Name may Letters(Names) => "" "F12 FR";
        Writer2FirstName may Letters(Names) => "" "F13 FR";
    }
    "" "COM" [Com] {
        Title must Anything => "" "F1 RR";
        Iswc may ISWC => "" "F2 FR";
        Duration may Time => "" "F3 FR";
        Writer1Name must Anything => "" "F4 RR";
        Writer1Ipi may IPI => "" "F5 FR";
        Writer2Ipi may IPI => "" "F6 FR";
        Writer2Name must Anything, if Entered(F::Writer2FirstName) => "" "F7 FR";
        Writer1IpiBase may IPI_BASE => "" "F8 FR";
        Writer2IpiBase may IPI_BASE => "" "F9 FR";
        Title may Letters(Titles) => "" "F11 RR";
        Writer1Name may Letters(Names) => "" "F12 FR";
        Writer1FirstName may Letters(Names) => "" "F13 FR";
        Writer2Name may Letters(Names) => "" "F14 FR";
        Writer2FirstName may Letters(Names) => "" "F15 FR";
    }
    "NOT" "NET" [Not Net Nct Nvt] {
        Title must Anything => "F1 RR" "F1 RR";
        Language may Language => "F2 FR" "F2 RR";
        Script may SCRIPT => "F3 FR" "";
    }
    "NOW" "NOW" [Now] {
        Name must Anything => "F1 RR" "F1 RR";
        Language may Language => "F2 FR" "F2 FR";
        WriterPosition may OneOf("1 2") => "F3 FR" "F3 FR";
        Script may SCRIPT => "F4 FR" "";
    }
    "PER" "PER" [Per] {
        Name must Anything => "F1 RR" "F1 RR";
        Ipi may IPI => "F2 FR" "F2 FR";
        IpiBase may IPI_BASE => "" "F3 FR";
        Name may Letters(Names) => "F3 RR" "F4 RR";
        FirstName may Letters(Names) => "F4 RR" "F5 RR";
        Isni may ISNI => "F5 FR" "";
        PerformanceDialect may In(code::Dialect::list) => "F6 FR" "";
    }
    "NPR" "NPR" [Npr] {
        Ipi may IPI => "F1 FR" "F2 FR";
        IpiBase may IPI_BASE => "" "F3 FR";
        PerformanceLanguage may Language => "F2 FR" "F6 FR";
        PerformanceDialect may In(code::Dialect::list) => "F4 FR" "F7 FR";
        Isni may ISNI => "F5 FR" "";
        Language may Language => "F6 FR" "F4 FR";
        Script may SCRIPT => "F7 FR" "";
    }
    "REC" "REC" [Rec] {
        ReleaseDate may Date => "F2 FR" "F2 FR";
        Duration may Time => "F3 FR" "F3 FR";
        Ean may EAN => "" "F9 FR";
        Isrc may ISRC => "F4 FR" "F10 FR";
        RecordingFormat may OneOf("A V") => "" "F11 FR";
        RecordingTechnique may OneOf("A D U") => "" "F12 FR";
        MediaType may In(code::MediaType::list) => "" "F14 FR";
        AlbumTitle may Letters(Titles) => "" "F15 FR";
        RecordingTitle may Letters(Titles) => "F5 TR" "F16 TR" "";
        VersionTitle may Letters(Titles) => "F6 TR" "F17 TR" "";
        IsrcValidity must Y_N_U, if Entered(F::Isrc) => "F7a RR" "F18 RR" "";
        Ipi may IPI => "F7b FR" "";
        DisplayArtist may Letters(Names) => "F8b FR" "";
        Isni may ISNI => "F9 FR" "";
    }
    "NRC" "" [Nrc] {
        ReleaseDate may Date => "F2 FR" "";
        Duration may Time => "F3 FR" "";
        Isrc may ISRC => "F4 FR" "";
        IsrcValidity must Y_N_U, if Entered(F::Isrc) => "F5 RR" "";
        Ipi may IPI => "F8 FR" "";
        Language may Language => "F10 FR" "";
        Script may SCRIPT => "F11 FR" "";
        Isni may ISNI => "F12 FR" "";
    }
    "ORN" "ORN" [Orn] {
        IntendedPurpose must In(code::IntendedPurpose::list) => "F1 RR" "F1 RR";
        CdIdentifier must Anything, if Is(F::IntendedPurpose, "LIB") => "F2 FR" "F4 RR";
        CutNumber may Digits => "F3 FR" "F5 FR";
        Bltvr may In(code::Bltvr::list) => "F4 FR" "F6 FR";
        IsanRoot may Isan => "F5 FR" "F7 FR, F14 FR" "F7 FR";
        Year may Year => "F6 FR" "F8 FR";
        ProductionTitle must Anything, if Is(F::Library, "") => "F8 RR" "F10 RR";
        ProductionTitle may Letters(Titles) => "F9 RR" "F11 RR";
        EpisodeTitle may Letters(Titles) => "F10 FR" "F12 FR";
        ProductionTitle must Anything, if Is(F::IntendedPurpose, "FIL TEL") => "F11 TR" "F13 TR";
        EidrRoot may Eidr => "F12 FR" "F15 FR" "";
    }
    "FTV" "" [Ftv] {
        IntendedPurpose must OneOf("COM FIL LIB MUL RAD TEL THR VID") => "F1 RR" "";
        IsanRoot may Isan => "F2 FR" "";
        Year may Year => "F3 FR" "";
        ProductionTitle must Anything => "F5 RR" "";
        ProductionTitle may Letters(Titles) => "F6 RR" "";
        EpisodeTitle may Letters(Titles) => "F7 FR" "";
        EidrRoot may Eidr => "F8 FR" "";
    }
    "IND" "IND" [Ind] {
        Instrument must In(code::Instrument::list) => "F1 RR" "F1 RR";
        Players may Digits => "F2 RR" "F2 RR";
    }
    "MSG" "MSG" [Msg] {
        MessageType must OneOf("F R T G E") => "F1 TR" "F1 TR";
        MessageLevel must OneOf("F R T G E") => "F3 TR" "F3 TR";
        MessageText must Anything => "F4 TR" "F4 TR";
        OriginalRecordType must Anything => "F5 TR" "F5 TR";
        ValidationNumber must Anything => "F6 TR" "F6 TR";
    }
    "" "ARI" [Ari] {
        Note must Anything, if Is(F::WorkNumber, "") => "" "R1 RR";
        Society must Society => "" "F1 RR";
        TypeOfRight must In(code::TypeOfRight::list) => "" "F2 RR";
        Subject must In(code::Subject::list), if Entered(F::Note) => "" "F3 RR";
    }
    "XRF" "XRF" [Xrf] {
        IdentifierType must OneOf("W R P") => "F2 RR" "F2 RR" "";
        Validity must Y_N_U => "F3 RR" "F3 RR" "";
    }
    "WRI" "" [Wri] { WorkNumber must Anything => "F1 TR" ""; Ipi must IPI => "F2 FR" ""; }
};
