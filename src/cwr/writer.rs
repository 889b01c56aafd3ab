//! Writes a file around its transactions, working out every sequence number and count.

use std::io::Write;
use std::ops::Range;

use super::{Field, Header, Record, RecordType};
use crate::error::{Error, Result};

/// Where a transaction was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Placement {
    pub group: u32,
    pub index: u32,
    pub bytes: Range<u64>,
}

pub struct Writer<W> {
    output: W,
    header: Header,
    buffer: Vec<u8>,
    bytes_written: u64,
    open_group: Option<RecordType>,
    groups: u32,
    /// Transactions and records so far.
    in_group: (u32, u64),
    in_file: (u64, u64),
}

impl<W: Write> Writer<W> {
    pub fn new(output: W, header: Header) -> Result<Self> {
        let record = header.record()?;
        let mut writer = Self {
            output,
            header,
            buffer: Vec::new(),
            bytes_written: 0,
            open_group: None,
            groups: 0,
            in_group: (0, 0),
            in_file: (0, 0),
        };
        writer.put(&record)?;
        Ok(writer)
    }

    /// Writes one transaction. A new group opens whenever the type changes, so each type should come in one run.
    pub fn write(&mut self, records: &mut [Record]) -> Result<Placement> {
        let kind = records.first().map(Record::kind);
        if kind != self.open_group {
            self.close_group()?;
            self.open_group = kind;
            self.groups += 1;
            self.in_group = (0, 0);
            let mut record = self.control(RecordType::Grh)?;
            record.set(Field::TransactionType, kind.map_or("", RecordType::code));
            record.set(Field::GroupVersion, self.header.version.in_group_header());
            self.put(&record)?;
        }
        let (start, index) = (self.bytes_written, self.in_group.0);
        for (place, record) in records.iter_mut().enumerate() {
            record.set_number(Field::TransactionSequence, index.into());
            record.set_number(Field::RecordSequence, place as u64);
            self.put(record)?;
        }
        self.in_group.0 += 1;
        self.in_file.0 += 1;
        Ok(Placement { group: self.groups, index, bytes: start..self.bytes_written })
    }

    /// How many transactions have been written.
    pub fn transactions(&self) -> u64 {
        self.in_file.0
    }

    /// What the file is being written to.
    pub fn output(&mut self) -> &mut W {
        &mut self.output
    }

    /// Writes the trailers, and hands the output back.
    pub fn finish(mut self) -> Result<W> {
        self.close_group()?;
        self.trailer(RecordType::Trl, self.in_file)?;
        self.output.flush()?;
        Ok(self.output)
    }

    fn close_group(&mut self) -> Result<()> {
        match self.open_group.take() {
            Some(_) => self.trailer(RecordType::Grt, (self.in_group.0.into(), self.in_group.1)),
            None => Ok(()),
        }
    }

    fn trailer(&mut self, kind: RecordType, (transactions, records): (u64, u64)) -> Result<()> {
        let mut record = self.control(kind)?;
        record.set_number(Field::GroupCount, self.groups.into());
        record.set_number(Field::TransactionCount, transactions);
        if !record.set_number(Field::RecordCount, records + 1) {
            return Err(Error::refused("the file would have more records than CWR can count")
                .with_hint("limit the recipient's files with `recipient edit --most-transactions`"));
        }
        self.put(&record)
    }

    fn control(&self, kind: RecordType) -> Result<Record> {
        let layout = self.header.version.layout(kind).ok_or_else(|| Error::failed(format!("no layout for {kind}")))?;
        let mut record = Record::blank(layout);
        record.set_number(Field::Group, self.groups.into());
        Ok(record)
    }

    fn put(&mut self, record: &Record) -> Result<()> {
        let charset = self.header.charset;
        self.buffer.clear();
        charset.encode(record.text(), &mut self.buffer).map_err(|character| {
            Error::refused(format!("'{character}' in a {} record cannot be written in {charset}", record.kind()))
        })?;
        self.buffer.extend_from_slice(b"\r\n");
        self.output.write_all(&self.buffer)?;
        self.bytes_written += self.buffer.len() as u64;
        self.in_group.1 += 1;
        self.in_file.1 += 1;
        Ok(())
    }
}
