//! The transmission header: who sent a file, when, and in which version.

use chrono::NaiveDateTime;

use super::mapping::Target;
use super::spelling::Spelling;
use super::{Charset, Field, Record, RecordType, Version};
use crate::error::{Error, Result};
use crate::model::{IpiNameNumber, SenderCode, Severity, SocietyCode};

#[derive(Clone, Debug, PartialEq)]
pub struct Header {
    pub version: Version,
    pub charset: Charset,
    /// `PB` for a publisher, `SO` for a society, `AA` for an agency.
    pub sender_type: String,
    pub sender_name: String,
    pub sender_ipi: Option<IpiNameNumber>,
    /// A society's three digits, or in 3.0 any sender's code.
    pub sender_code: Option<SenderCode>,
    /// Acknowledgements name the file that they answer by this moment.
    pub created: NaiveDateTime,
    /// Only 3.0 has it, and only its first 27 characters.
    pub file_name: String,
    /// 2.2's revision, where the recipient wants another than 2.
    pub revision: Option<u32>,
}

impl Header {
    pub fn read(record: &Record, charset: Charset) -> Result<Self> {
        let version = record.layout().version;
        let created = match (record.date(Field::CreationDate), record.time(Field::CreationTime)) {
            (Some(date), Some(time)) => date.and_time(time),
            (date, _) => {
                let field = if date.is_none() { Field::CreationDate } else { Field::CreationTime };
                let message = format!("'{}' is not a date or time in a CWR {version} header", record.raw(field));
                let finding = record.finding(Severity::File, Some(field), message);
                return Err(finding
                    .with_remedy("the header's fields may be shifted: ask the sender for a new file")
                    .into());
            }
        };
        let mut sender_type = record.get(Field::SenderType).to_ascii_uppercase();
        let id = record.get(Field::SenderId);
        let (sender_ipi, sender_code) = if !version.is_v2() {
            let code = record.get(Field::SenderCode);
            (record.get(Field::SenderIpi).parse().ok(), society_as_code(code).or_else(|| code.parse().ok()))
        } else if record.number(Field::SenderType).is_some() {
            // The first two digits of a long IPI stand in place of the sender type.
            (format!("{}{id}", std::mem::replace(&mut sender_type, "PB".to_owned())).parse().ok(), None)
        } else {
            match society_as_code(id).filter(|_| sender_type != "PB") {
                Some(code) => (None, Some(code)),
                None => (id.parse().ok(), None),
            }
        };
        Ok(Self {
            version,
            charset,
            sender_type,
            sender_name: record.get(Field::SenderName).to_owned(),
            sender_ipi,
            sender_code,
            created,
            file_name: format!(
                "{}{}",
                record.get(Field::FileName),
                if version.is_v2() { "" } else { record.overflow() }
            ),
            revision: record.number(Field::Revision).filter(|_| version == Version::V2_2),
        })
    }

    /// The header of a publisher's submission.
    pub fn of_publisher(
        name: &str,
        ipi: Option<IpiNameNumber>,
        code: Option<SenderCode>,
        created: NaiveDateTime,
        file_name: &str,
        target: &Target,
    ) -> Self {
        let spelling = target
            .version
            .layout(RecordType::Hdr)
            .map(|layout| Spelling::of(layout, Field::SenderName, Charset::Ascii));
        let spelt = spelling.and_then(|spelling| spelling.spell(name).ok()).map(|(spelt, _)| spelt.into_owned());
        Self {
            version: target.version,
            charset: target.encoding.charset,
            sender_type: "PB".to_owned(),
            sender_name: spelt.or(code.map(|code| code.to_string())).unwrap_or_default(),
            sender_ipi: ipi,
            sender_code: code,
            created,
            file_name: file_name.replace(|c: char| !c.is_ascii(), "_"),
            revision: None,
        }
    }

    /// The society that sent the file, if one did.
    pub fn society(&self) -> Option<SocietyCode> {
        self.sender_code
            .filter(|_| self.sender_type != "PB")?
            .as_str()
            .parse::<u32>()
            .ok()
            .and_then(SocietyCode::from_number)
    }

    /// The record. The sender's name must already be in the file's character set.
    pub fn record(&self) -> Result<Record> {
        let layout = self.version.layout(RecordType::Hdr).ok_or_else(|| Error::failed("no layout for HDR"))?;
        let mut record = Record::blank(layout);
        let ipi = self.sender_ipi.as_ref().map_or("", IpiNameNumber::as_str);
        record.set(Field::SenderType, &self.sender_type);
        if self.version.is_v2() {
            match (self.society(), ipi.split_at_checked(2)) {
                (Some(society), _) => record.set_number(Field::SenderId, society.number().into()),
                (None, Some(("00", short))) => record.set(Field::SenderId, short),
                (None, Some((first, rest))) => {
                    record.set(Field::SenderType, first) && record.set(Field::SenderId, rest)
                }
                (None, None) => return Err(Error::refused("a CWR 2.x header needs the sender's IPI name number")),
            };
            record.set_number(Field::Revision, self.revision.unwrap_or(2).into());
        } else {
            record.set(Field::Revision, "000");
        }
        record.set(Field::SenderCode, self.sender_code.as_ref().map_or("", SenderCode::as_str));
        record.set(Field::SenderIpi, ipi);
        record.set(Field::SenderName, &self.sender_name);
        record.set(Field::EdiVersion, "01.10");
        record.set_date(Field::CreationDate, self.created.date());
        record.set_time(Field::CreationTime, self.created.time());
        record.set_date(Field::TransmissionDate, self.created.date());
        if self.charset != Charset::Ascii {
            record.set(Field::CharacterSet, self.charset.as_str());
        }
        record.set(Field::Version, self.version.as_str());
        record.set(Field::Software, "CWR-LEDGER");
        record.set(Field::SoftwareVersion, env!("CARGO_PKG_VERSION"));
        record.set(Field::FileName, &self.file_name);
        Ok(record)
    }
}

fn society_as_code(digits: &str) -> Option<SenderCode> {
    digits.parse::<u32>().ok().filter(|number| *number < 1000).and_then(|number| format!("{number:03}").parse().ok())
}
