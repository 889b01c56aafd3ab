//! Writes the acknowledgements that a recipient would, from the validator's findings.

use std::io::{BufRead, Write};

use chrono::NaiveDateTime;
use serde::Serialize;

use super::check::{Checked, means_no_participation, walk_file};
use super::spelling::Spelling;
use super::{Charset, Field, FileName, Header, Reader, Record, RecordType, Version, Writer};
use crate::error::{Error, Result};
use crate::model::{Finding, Iswc, SenderCode, Severity, SocietyCode, text};

/// Who answers, and how.
#[derive(Clone, Debug)]
pub struct Options {
    /// A society's three digits, or a sub-publisher's sender code.
    pub sender: SenderCode,
    /// The sub-publisher's IPI, which a 2.x header needs in place of its code.
    pub sender_ipi: Option<crate::model::IpiNameNumber>,
    pub now: NaiveDateTime,
    /// Whose society-only rules apply.
    pub societies: Vec<SocietyCode>,
    /// The final status of every valid transaction, in place of the usual one.
    pub status: Option<String>,
}

/// One file that was written.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Answered {
    pub name: String,
    pub transactions: u64,
    pub rejected: u64,
}

/// Answers the submission that `open` reads, writing each answer to what `create` gives for its name.
pub fn answer<R: BufRead + Send>(
    open: &dyn Fn() -> Result<R>,
    name: &str,
    options: &Options,
    create: &mut dyn FnMut(&str) -> Result<Box<dyn Write>>,
) -> Result<Vec<Answered>> {
    let submission = Reader::new(open()?)?.header().clone();
    // A fault in a trailer rejects what came before it, so the verdicts on the file and its groups come first.
    let (mut verdicts, mut kinds) = (Vec::<(u32, Finding)>::new(), Vec::new());
    walk_file(open()?, name, &options.societies, &mut |checked| {
        kinds.extend(checked.transaction.map(|transaction| transaction.kind()).filter(|kind| !kinds.contains(kind)));
        let grave = checked.findings.into_iter().filter(|finding| finding.severity >= Severity::Group);
        verdicts.extend(grave.take(100usize.saturating_sub(verdicts.len())).map(|finding| (checked.group, finding)));
        Ok(())
    })?;
    if kinds.iter().any(|kind| matches!(kind, RecordType::Ack | RecordType::Isa | RecordType::Lic)) {
        return Err(Error::refused(format_args!("{name} holds answers or licence reports, which get no answer")));
    }
    let is_refused = verdicts.iter().any(|(_, finding)| finding.severity == Severity::File);
    let rounds: &[&str] = match submission.version {
        Version::V3_0 if is_refused => &["ACK1"],
        Version::V3_0 if kinds == [RecordType::Isr] => &["ISA"],
        Version::V3_0 => &["ACK1", "ACK2"],
        _ => &[""],
    };
    let mut written = Vec::new();
    for round in rounds {
        let header = header(&submission, name, round, options)?;
        let mut answered = Answered { name: header.file_name.clone(), transactions: 0, rejected: 0 };
        let mut writer = Writer::new(create(&answered.name)?, header)?;
        let answerer = Answerer { submission: &submission, name, options, round };
        for group in verdicts.chunk_by(|a, b| is_refused || a.0 == b.0).filter(|_| *round != "ACK2") {
            writer.write(&mut answerer.verdict(group, is_refused))?;
            answered.rejected += 1;
        }
        walk_file(open()?, name, &options.societies, &mut |checked| {
            if !is_refused
                && !verdicts.iter().any(|(group, _)| *group == checked.group)
                && let Some(mut records) = answerer.transaction(checked)
            {
                answered.rejected += u64::from(records[0].get(Field::Status) == "RJ");
                writer.write(&mut records)?;
            }
            Ok(())
        })?;
        answered.transactions = writer.transactions();
        writer.finish()?;
        written.push(answered);
    }
    Ok(written)
}

fn header(submission: &Header, name: &str, round: &str, options: &Options) -> Result<Header> {
    let theirs = FileName::parse(name);
    let society = options.sender.as_str().parse::<u32>().ok().and_then(SocietyCode::from_number);
    let name = FileName {
        year: theirs.as_ref().map_or(chrono::Datelike::year(&options.now) as u32 % 100, |name| name.year),
        number: theirs.as_ref().map_or(1, |name| name.number),
        sender: options.sender,
        recipient: theirs.map(|name| name.sender).or(submission.sender_code),
        version: submission.version,
        extension: round.to_owned(),
    };
    Ok(Header {
        sender_type: if society.is_some() { "SO" } else { "PB" }.to_owned(),
        sender_name: text::fold(society.map_or(options.sender.as_str(), |society| society.name())).to_uppercase(),
        sender_ipi: options.sender_ipi,
        sender_code: Some(options.sender),
        created: options.now + chrono::TimeDelta::seconds(i64::from(round == "ACK2")),
        file_name: name.to_string(),
        charset: if submission.charset.is_writable() { submission.charset } else { Charset::Utf8 },
        ..submission.clone()
    })
}

struct Answerer<'a> {
    submission: &'a Header,
    name: &'a str,
    options: &'a Options,
    round: &'a str,
}

impl Answerer<'_> {
    fn record(&self, kind: RecordType) -> Option<Record> {
        self.submission.version.layout(kind).map(Record::blank)
    }

    fn opening(&self, kind: RecordType, original: &str, (group, index): (u32, u32), status: &str) -> Option<Record> {
        let mut record = self.record(kind)?;
        record.set_date(Field::CreationDate, self.submission.created.date());
        record.set_time(Field::CreationTime, self.submission.created.time());
        record.set_number(Field::OriginalGroup, group.into());
        record.set_number(Field::OriginalTransaction, index.into());
        record.set(Field::OriginalTransactionType, original);
        record.set_date(Field::ProcessingDate, self.options.now.date());
        record.set(Field::Status, status);
        record.set(Field::FileName, &self.name.replace(|c: char| !c.is_ascii(), "_"));
        Some(record)
    }

    fn verdict(&self, findings: &[(u32, Finding)], is_on_file: bool) -> Vec<Record> {
        let (original, group) = if is_on_file { ("HDR", 0) } else { ("GRH", findings[0].0) };
        let messages = findings.iter().filter_map(|(_, finding)| self.message(finding, &[]));
        self.opening(RecordType::Ack, original, (group, 0), "RJ").into_iter().chain(messages).collect()
    }

    fn transaction(&self, checked: Checked) -> Option<Vec<Record>> {
        let transaction = checked.transaction?;
        let (header, kind) = (transaction.header(), transaction.kind());
        let grave: Vec<_> =
            checked.findings.iter().filter(|finding| finding.severity >= Severity::Transaction).collect();
        let status = match kind {
            _ if !grave.is_empty() && self.round == "ACK2" => return None,
            _ if grave.iter().any(|finding| means_no_participation(finding)) => "NP",
            _ if !grave.is_empty() => "RJ",
            _ if self.round == "ACK1" => "RA",
            _ if self.options.status.is_some() => self.options.status.as_deref()?,
            RecordType::Drw => "DR",
            RecordType::Isr => "FA",
            _ if self.submission.version.is_v2() => "AS",
            _ => "SR",
        };
        let number = header.get(Field::WorkNumber);
        let serial = text::serial_number(&format!("{:?} {number}", self.submission.sender_ipi));
        let opening = |answer| {
            let mut record = self.opening(answer, kind.code(), (transaction.group, transaction.index), status)?;
            record.set(Field::Title, &self.writable(header.get(Field::Title)));
            record.set(Field::WorkNumber, number);
            if kind.is_registration() && !matches!(status, "RJ" | "NP") && self.round != "ACK1" {
                record.set(Field::RecipientWorkNumber, &format!("{}{serial:09}", self.options.sender));
            }
            let allocated = Iswc::with_check_digit(serial).filter(|_| status == "FA");
            record
                .set(Field::Iswc, header.get(Field::Iswc).parse().ok().or(allocated).as_ref().map_or("", Iswc::as_str));
            record.set(Field::IswcIndicator, if status == "FA" { "P" } else { "U" });
            Some(record)
        };
        if self.round == "ISA" {
            return Some(opening(RecordType::Isa).into_iter().chain(self.echo(&transaction.records[1..])).collect());
        }
        let mut records = vec![opening(RecordType::Ack)?];
        let faults = checked.findings.iter().filter(|finding| finding.is_error() && self.round != "ACK2");
        records.extend(faults.filter_map(|finding| self.message(finding, &transaction.records)));
        match kind {
            _ if self.round == "ACK1" => {}
            RecordType::Isr => records.extend(opening(RecordType::Isa)),
            RecordType::Drw => {}
            _ => records.extend(self.echo(&transaction.records)),
        }
        Some(records)
    }

    fn writable(&self, text: &str) -> String {
        text.replace(|character| !self.submission.charset.holds(character), "?")
    }

    /// The records at their full length, in the answer's character set.
    fn echo(&self, records: &[Record]) -> impl Iterator<Item = Record> {
        records.iter().map(|record| {
            let mut echo = Record::blank(record.layout());
            for field in record.layout().fields[3..].iter().map(|place| place.field) {
                echo.set(field, &self.writable(record.raw(field).trim_end()));
            }
            echo
        })
    }

    fn message(&self, finding: &Finding, records: &[Record]) -> Option<Record> {
        let mut message = self.record(RecordType::Msg)?;
        let (heading, number) = finding.rule.as_deref().and_then(|rule| rule.split_once(' ')).unwrap_or(("HDR", "E1"));
        let place = records.iter().position(|record| Some(record.line) == finding.line);
        message.set(Field::MessageType, finding.severity.as_str().get(..1)?);
        message.set_number(Field::OriginalRecord, place.unwrap_or(0) as u64);
        let at_fault = finding.source.as_deref().and_then(|line| line.get(..3)).filter(|kind| kind.is_ascii());
        message.set(Field::OriginalRecordType, at_fault.unwrap_or(heading));
        message.set(Field::MessageLevel, number.get(..1)?);
        message.set(Field::ValidationNumber, &format!("{:0>3}", number.trim_matches(char::is_alphabetic)));
        let plain = finding.message.replace(|c: char| !c.is_ascii(), "?");
        let spelling = Spelling::of(message.layout(), Field::MessageText, Charset::Ascii);
        message.set(Field::MessageText, &spelling.spell(&plain).ok()?.0);
        Some(message)
    }
}
