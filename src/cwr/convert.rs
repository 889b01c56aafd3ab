//! Converts a submission between the versions of CWR and JSON.

use std::collections::BTreeMap;
use std::io::{BufRead, Write};

use chrono::NaiveDateTime;
use serde::{Deserialize, Serialize};

use super::check::{Context, check_transaction};
use super::mapping::{Target, read_work, write_licence, write_retraction, write_work};
use super::{Charset, Field, FileName, Header, Reader, RecordType, Version, Writer};
use crate::error::{Error, Result};
use crate::json_stream::{self, Event};
use crate::model::code::RetractionReason;
use crate::model::{Finding, Findings, IpiNameNumber, SenderCode, Severity, SocietyCode, Work};

/// What a conversion could and could not carry over.
#[derive(Debug, Default, Serialize)]
pub struct Converted {
    pub transactions: u64,
    /// How many transactions were left out, for the reasons among the findings.
    pub skipped: u64,
    /// What the target has no place for, or what was worked out for it, with the number of works concerned.
    pub notes: BTreeMap<String, u64>,
    pub findings: Findings,
}

/// The part of the JSON form that stands for the header.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Sender {
    name: String,
    ipi: Option<IpiNameNumber>,
    code: Option<SenderCode>,
    created: NaiveDateTime,
    recipient: Option<SocietyCode>,
    #[serde(default)]
    charset: Option<Charset>,
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Item {
    /// WRK, NWR, REV, DRW or LIC.
    #[serde(rename = "type")]
    kind: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<RetractionReason>,
    work: Work,
}

/// Whether a JSON file's first bytes are those of our form of a submission.
pub fn looks_like_cwr_json(start: &[u8]) -> bool {
    memchr::memmem::find(start, b"\"cwr_sender\"").is_some()
}

type Each<'a> = &'a mut dyn FnMut(&Sender, Item, &mut Converted) -> Result<()>;

/// Converts the file that `open` reads, to `version` or else to JSON. `names` are the old file's and the new one's.
pub fn convert<R: BufRead>(
    open: &dyn Fn() -> Result<R>,
    names: [&str; 2],
    version: Option<Version>,
    mut output: impl Write,
) -> Result<Converted> {
    let Some(version) = version else {
        let mut separator = None;
        let converted = read(open()?, names[0], &mut |sender, item, converted| {
            match separator.replace(",\n") {
                None => write!(output, "{{\"cwr_sender\": {},\n\"transactions\": [\n", serde_json::to_string(sender)?)?,
                Some(separator) => output.write_all(separator.as_bytes())?,
            }
            converted.transactions += 1;
            Ok(serde_json::to_writer(&mut output, &item)?)
        })?;
        output.write_all(b"\n]}\n")?;
        return converted.unless_empty();
    };
    // Each type has one group, so the file is read once for each.
    let kinds: &[RecordType] =
        if version.is_v2() { &[RecordType::Nwr, RecordType::Rev] } else { &[RecordType::Wrk, RecordType::Drw] };
    let (mut output, mut writer, mut converted) = (Some(output), None, Converted::default());
    for &pass in kinds {
        let is_first = pass == kinds[0];
        let read = read(open()?, names[0], &mut |sender, item, _| {
            let kind = match (item.kind.as_str(), version.is_v2()) {
                ("REV", true) => RecordType::Rev,
                ("WRK" | "NWR" | "REV", _) => kinds[0],
                (other, _) => RecordType::from_code(other).unwrap_or(RecordType::Hdr),
            };
            if if kinds.contains(&kind) { kind != pass } else { !is_first } {
                return Ok(());
            }
            let mut target = Target { recipient: sender.recipient, ..Target::new(version, sender.created.date()) };
            if let Some(charset) = sender.charset.filter(|charset| *charset > Charset::Latin1) {
                target.encoding.charset = if charset.is_writable() { charset } else { Charset::Utf8 };
            }
            if let Some(mut records) = converted.render(item, kind, &target) {
                if let Some(output) = output.take() {
                    writer = Some(Writer::new(output, header(sender, names[1], &target))?);
                }
                writer.iter_mut().try_for_each(|writer| writer.write(&mut records).map(drop))?;
            }
            Ok(())
        })?;
        if is_first {
            converted.skipped += read.skipped;
            converted.findings.extend(read.findings.kept);
        }
    }
    writer.map(Writer::finish).transpose()?;
    converted.unless_empty()
}

impl Converted {
    fn unless_empty(self) -> Result<Self> {
        match self.transactions {
            0 => Err(Error::refused("the file has no transaction that the target can hold")
                .with_findings(self.findings.kept)),
            _ => Ok(self),
        }
    }

    fn render(&mut self, item: Item, kind: RecordType, target: &Target) -> Option<Vec<super::Record>> {
        let number = item.work.number_text().to_owned();
        let rendered = match (kind, item.reason) {
            _ if target.version.layout(kind).is_none() || kind == RecordType::Hdr => {
                Err(Finding::error(format_args!("CWR {} has no {} transaction", target.version, item.kind)))
            }
            (RecordType::Drw, Some(reason)) => write_retraction(item.work, reason, target),
            (RecordType::Lic, _) => write_licence(item.work, target),
            _ if kind.is_registration() => write_work(item.work, kind, target),
            _ => Err(Finding::error(format_args!("this {} transaction cannot be converted", item.kind))),
        };
        let context = Context::for_target(target, &[]);
        let checked = rendered.map_err(|finding| vec![finding]).and_then(|rendered| {
            let faults: Vec<_> =
                check_transaction(&rendered.records, &context).into_iter().filter(Finding::is_error).collect();
            if faults.is_empty() { Ok(rendered) } else { Err(faults) }
        });
        match checked {
            Ok(rendered) => {
                self.transactions += 1;
                let dropped = rendered.dropped.into_iter().map(|what| format!("no place for {what}"));
                for note in dropped.chain(rendered.notes) {
                    if self.notes.len() < 1_000 || self.notes.contains_key(&note) {
                        *self.notes.entry(note).or_default() += 1;
                    }
                }
                Some(rendered.records)
            }
            Err(faults) => {
                self.skipped += 1;
                self.findings.extend(faults.into_iter().map(|finding| finding.of_work(&number)));
                None
            }
        }
    }
}

fn header(sender: &Sender, name: &str, target: &Target) -> Header {
    Header::of_publisher(&sender.name, sender.ipi, sender.code, sender.created, name, target)
}

fn read(mut input: impl BufRead, name: &str, each: Each) -> Result<Converted> {
    let mut converted = Converted::default();
    if looks_like_cwr_json(input.fill_buf()?) {
        let mut sender = None;
        json_stream::read(input, &mut |event| match event {
            Event::Member { name: "cwr_sender", value } => {
                serde_json::from_value(value).map(|read| sender = Some(read)).map_err(Error::from)
            }
            Event::Element { list: "transactions", index, value, .. } => {
                let item = serde_json::from_value(value)
                    .map_err(|error| Error::from(error).context(format_args!("transactions[{index}]")))?;
                each(
                    sender.as_ref().ok_or_else(|| Error::refused("\"cwr_sender\" must come first"))?,
                    item,
                    &mut converted,
                )
            }
            _ => Ok(()),
        })?;
        return Ok(converted);
    }
    let reader = Reader::new(input)?;
    let (header, name) = (reader.header().clone(), FileName::parse(name));
    let mut sender = Sender {
        name: header.sender_name,
        ipi: header.sender_ipi,
        code: header.sender_code.or(name.as_ref().map(|name| name.sender)),
        created: header.created,
        recipient: name.and_then(|name| name.society()),
        charset: Some(header.charset),
    };
    for transaction in reader {
        let (transaction, mut findings) = (transaction?, Vec::new());
        let (kind, head) = (transaction.kind(), transaction.header());
        if !kind.is_registration() && !matches!(kind, RecordType::Drw | RecordType::Lic) {
            converted.skipped += 1;
            converted.findings.push(head.finding(
                Severity::Error,
                None,
                format_args!("{kind} transactions are not converted"),
            ));
            continue;
        }
        let work = read_work(&transaction.records, &mut findings);
        if findings.iter().any(Finding::is_error) {
            return Err(Error::refused("the file has records that cannot be read").with_findings(findings));
        }
        converted.findings.extend(findings);
        if let Some(first) = transaction.records.iter().find_map(|record| record.number(Field::RecipientCode)) {
            let all_alike = work
                .holdings()
                .flat_map(|holding| &holding.rows)
                .all(|row| row.recipient.map(|code| code.number().into()) == Some(first));
            sender.recipient = sender.recipient.or(SocietyCode::from_number(first).filter(|_| all_alike));
        }
        each(
            &sender,
            Item { kind: kind.to_string(), reason: head.get(Field::RetractionReason).parse().ok(), work },
            &mut converted,
        )?;
    }
    Ok(converted)
}
