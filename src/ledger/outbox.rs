//! Writes transactions into the ledger's own store of files, numbering and splitting the files as it goes.

use chrono::{Datelike, NaiveDateTime, TimeDelta};

use super::Session;
use super::audience::{Audience, Body, Form};
use crate::cwr::{self, FileName, Header};
use crate::error::{Error, Result};
use crate::iswc;
use crate::model::Version;
use crate::store::{Content, Direction, FileKind, FileState, Id, StoredFile, Transaction};

enum Writer {
    Cwr(cwr::Writer<Content>),
    Json(iswc::Writer<Content>),
}

/// A file that has been written.
pub struct Written {
    pub file: StoredFile,
    /// How many of its transactions revise or retract what the recipient had.
    pub changes: u64,
}

pub struct Outbox<'a> {
    audience: &'a Audience,
    kind: FileKind,
    /// What the names of the ISWC Database's files end with.
    pub descriptor: Option<&'static str>,
    open: Option<(Writer, Written)>,
    transactions: Vec<Transaction>,
    written: Vec<Written>,
}

impl<'a> Outbox<'a> {
    pub fn new(audience: &'a Audience, kind: FileKind) -> Self {
        Self { audience, kind, descriptor: None, open: None, transactions: Vec::new(), written: Vec::new() }
    }

    /// Adds a transaction, and gives the key of its file.
    pub fn push(
        &mut self,
        session: &mut Session,
        work_id: Option<Id>,
        body: Body,
        fingerprint: i64,
        is_change: bool,
    ) -> Result<Id> {
        let most = self.audience.recipient.settings.most_transactions.filter(|_| self.kind != FileKind::Declaration);
        if self.open.as_ref().zip(most).is_some_and(|((_, written), most)| written.file.transactions >= most.into()) {
            self.close(session)?;
        }
        let open = self.open.take().map_or_else(|| self.start(session), Ok)?;
        let (writer, Written { file, changes }) = self.open.insert(open);
        let kind = body.kind();
        let (group_number, sequence, bytes) = match (writer, body) {
            (Writer::Cwr(writer), Body::Records(mut records)) => {
                writer.write(&mut records).map(|placed| (placed.group, placed.index, placed.bytes))?
            }
            (Writer::Json(writer), Body::Json(group, request)) => {
                writer.write(group, &request).map(|(id, bytes)| (0, id, bytes))?
            }
            _ => return Err(Error::failed("a transaction is not in its recipient's format")),
        };
        file.transactions += 1;
        *changes += u64::from(is_change);
        let (recipient_id, first_byte, length) = (file.recipient_id, bytes.start, bytes.end - bytes.start);
        self.transactions.push(Transaction {
            id: 0,
            file_id: file.id,
            recipient_id,
            work_id,
            kind,
            group_number,
            sequence,
            first_byte,
            length,
            fingerprint: Some(fingerprint),
        });
        Ok(file.id)
    }

    /// Stores what has been added, and gives the transactions.
    pub fn flush(&mut self, session: &mut Session) -> Result<Vec<Transaction>> {
        if let Some((writer, written)) = &mut self.open {
            let content = match writer {
                Writer::Cwr(writer) => writer.output(),
                Writer::Json(writer) => writer.output(),
            };
            session.db.store_content(&mut written.file, content, false)?;
        }
        let mut transactions = std::mem::take(&mut self.transactions);
        session.db.insert_transactions(&mut transactions).map(|()| transactions)
    }

    pub fn close(&mut self, session: &mut Session) -> Result<()> {
        let Some((writer, mut written)) = self.open.take() else { return Ok(()) };
        let mut content = match writer {
            Writer::Cwr(writer) => writer.finish()?,
            Writer::Json(writer) => writer.finish()?,
        };
        session.db.store_content(&mut written.file, &mut content, true)?;
        self.written.push(written);
        Ok(())
    }

    pub fn finish(mut self, session: &mut Session) -> Result<Vec<Written>> {
        self.flush(session)?;
        self.close(session).map(|()| self.written)
    }

    fn start(&self, session: &mut Session) -> Result<(Writer, Written)> {
        let created = unused_second(session)?;
        let mut file = session.new_file("", Direction::Out, self.kind, FileState::Pending);
        (file.created_at, file.recipient_id, file.imported) = (Some(created), Some(self.audience.recipient.id), false);
        let writer = match &self.audience.form {
            Form::Iswc(agency) => {
                let header = iswc::Header {
                    sender: agency.code.to_string(),
                    source_database: agency.source_database.number().into(),
                    receiver: iswc::DATABASE.to_owned(),
                    created,
                };
                file.name = iswc::file_name(&header, self.descriptor);
                Writer::Json(iswc::Writer::new(Content::default(), &header)?)
            }
            Form::Cwr(target, _) => {
                (file.version, file.charset) = (Some(target.version), Some(target.encoding.charset.to_string()));
                self.name(session, &mut file, target.version, created)?;
                let owner = &session.owner;
                let header =
                    Header::of_publisher(&owner.name, Some(owner.ipi), Some(owner.code), created, &file.name, target);
                Writer::Cwr(cwr::Writer::new(Content::default(), header)?)
            }
        };
        session.db.insert_file(&mut file)?;
        Ok((writer, Written { file, changes: 0 }))
    }

    fn name(
        &self,
        session: &mut Session,
        file: &mut StoredFile,
        version: Version,
        created: NaiveDateTime,
    ) -> Result<()> {
        let recipient = &self.audience.recipient;
        if self.kind == FileKind::Declaration {
            (file.name, file.state) =
                (format!("declared-{}-{}", recipient.settings.code, created.format("%Y%m%d%H%M%S")), FileState::Sent);
            return Ok(());
        }
        // MusicMark holds up all later files until a rejected one comes again under its own name.
        let rejected =
            if recipient.settings.resend_same_name { session.db.rejected_files(recipient.id)? } else { Vec::new() };
        if let Some(rejected) =
            rejected.into_iter().find(|rejected| rejected.kind == self.kind && rejected.version == Some(version))
        {
            (file.name, file.year, file.number) = (rejected.name, rejected.year, rejected.number);
            return Ok(());
        }
        let year = created.year().rem_euclid(100) as u32;
        let number = session.db.next_file_number(year)?;
        if number > 9_999 {
            return Err(Error::refused("this year's 9,999 file numbers are used up")
                .with_hint("ask CISAC for a second sender code"));
        }
        let extension = match self.kind {
            FileKind::IswcRequest => "ISR",
            FileKind::Licences => "LIC",
            _ => "SUB",
        };
        let code = recipient
            .settings
            .file_code
            .or(recipient.settings.code.parse().ok())
            .filter(|code| code.as_str() != crate::model::Recipient::SEVERAL);
        let name = FileName {
            year,
            number,
            sender: session.owner.code,
            recipient: code,
            version,
            extension: extension.to_owned(),
        };
        (file.name, file.year, file.number) = (name.to_string(), Some(year), Some(number));
        if !version.is_v2() && file.name.len() > 27 {
            session.warn(format_args!("the header has room for only the first 27 characters of {}", file.name));
        }
        Ok(())
    }
}

/// Answers name their file by its creation second, so each file has its own, later than any before it.
fn unused_second(session: &mut Session) -> Result<NaiveDateTime> {
    let latest = session.db.creation_times_from(session.now)?.pop();
    Ok(latest.map_or(session.now, |latest| latest + TimeDelta::seconds(1)))
}
