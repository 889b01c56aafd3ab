//! Imports acknowledgements, the ISWC Database's answers, and track files.

use super::ImportedFile;
use super::input::Input;
use crate::cwr::mapping::read_answer;
use crate::cwr::{FileName, Reader, RecordType};
use crate::error::{Error, Result};
use crate::json_stream::{self, Event};
use crate::ledger::Session;
use crate::model::{Answer, Finding, Findings, Severity};
use crate::parallel::{self, Batcher};
use crate::store::{Acknowledgement, FileKind, Id, Match, StoredFile};
use crate::{disk, iswc, phononet};

fn acknowledgement(file_id: Id, society: &str, bytes: std::ops::Range<u64>, answer: Answer) -> Acknowledgement {
    Acknowledgement {
        id: 0,
        file_id,
        society: society.to_owned(),
        first_byte: bytes.start,
        length: bytes.end - bytes.start,
        answer,
        matched: Match::default(),
    }
}

impl Session<'_> {
    pub(super) fn import_acknowledgements(
        &mut self,
        input: &Input,
        file: &mut StoredFile,
        report: &mut ImportedFile,
    ) -> Result<()> {
        let mut reader = Reader::new(disk::open(&input.path)?)?;
        let header = reader.header().clone();
        let named = FileName::parse(&input.name).map(|name| name.sender).filter(|code| *code != self.owner.code);
        let society = header.sender_code.or(named).map(|code| code.to_string());
        let society =
            society.or_else(|| Some(header.sender_name.parse::<crate::model::SocietyCode>().ok()?.to_string()));
        let society = society.ok_or_else(|| {
            Error::refused("neither the header nor the file's name says who sent it")
                .with_hint("give the file its standard name, such as CW260001052_HBR.V21")
        })?;
        (file.kind, file.version, file.charset, file.created_at) =
            (FileKind::Acknowledgement, Some(header.version), Some(header.charset.to_string()), Some(header.created));
        file.recipient_id = self.answering(&society);
        self.db.save_file(file)?;
        let file_id = file.id;
        let read = |send: &mut dyn FnMut((Vec<Acknowledgement>, Vec<Finding>)) -> Result<()>| {
            let (mut batch, mut findings) = (Batcher::default(), Vec::new());
            while let Some(transaction) = reader.next().transpose()? {
                if !matches!(transaction.kind(), RecordType::Ack | RecordType::Isa | RecordType::Isw) {
                    findings.push(transaction.header().finding(
                        Severity::Warning,
                        None,
                        format_args!("a {} transaction among answers was not imported", transaction.kind()),
                    ));
                    continue;
                }
                let answer = read_answer(&transaction, &header, &mut findings);
                if let Some(full) = batch.push(acknowledgement(file_id, &society, transaction.bytes, answer), 1) {
                    send((full, std::mem::take(&mut findings)))?;
                }
            }
            findings.extend(reader.take_warnings());
            send((batch.rest(), findings))
        };
        parallel::pipeline(read, |(answers, findings)| {
            self.findings.extend(findings);
            self.store_answers(answers, file, report)
        })
    }

    fn store_answers(
        &mut self,
        answers: Vec<Acknowledgement>,
        file: &mut StoredFile,
        report: &mut ImportedFile,
    ) -> Result<()> {
        file.transactions += answers.len() as u64;
        report.count("answers", answers.len());
        report.count(
            "refusals",
            answers
                .iter()
                .filter(|it| {
                    matches!(it.answer.status_code.as_str(), "RJ" | "RC" | "NA" | "WA" | "UN" | "LD" | "Rejected")
                })
                .count(),
        );
        report.count("conflicts", answers.iter().filter(|it| it.answer.status_code == "CO").count());
        self.trim()?;
        report.count("answers waiting for a match", self.take_answers(answers)?);
        self.report("Reading answers", file.transactions as usize);
        Ok(())
    }

    pub(super) fn import_notices(
        &mut self,
        input: &Input,
        file: &mut StoredFile,
        report: &mut ImportedFile,
    ) -> Result<()> {
        let (header, groups) = iswc::read_header(disk::open(&input.path)?)?;
        if !groups.is_empty() && groups.iter().all(|group| group.is_request()) {
            return Err(Error::refused("the file holds requests to the ISWC Database, not its answers")
                .with_hint("`check` validates it, and `answer` plays the database"));
        }
        (file.kind, file.created_at, file.recipient_id) =
            (FileKind::Acknowledgement, Some(header.created), self.answering(iswc::DATABASE));
        self.db.save_file(file)?;
        let mut batch = Batcher::default();
        json_stream::read(disk::open(&input.path)?, &mut |event| {
            let Event::Element { list, index, value, bytes } = event else { return Ok(()) };
            let Some(group) = list.parse().ok().filter(|group: &iswc::Group| !group.is_request()) else {
                return Ok(());
            };
            let answer = iswc::read_answer(&value, group, &header);
            let lacks = match group {
                iswc::Group::Acknowledgements if answer.status_code.is_empty() => Some("transactionStatus"),
                iswc::Group::Acknowledgements if answer.submitted_at.is_none() => Some("originalFileCreationDateTime"),
                _ => iswc::text(&value, &["preferredIswc"]).filter(|_| answer.iswc.is_none()).map(|_| "preferredIswc"),
            };
            if let Some(name) = lacks {
                let finding = Finding::error(format_args!("{name} is missing or malformed"))
                    .with_remedy("ask the sender for a new file");
                self.findings.push(Finding { field: Some(format!("$.{group}[{index}].{name}")), ..finding });
                report.skipped += 1;
                return Ok(());
            }
            batch
                .push(acknowledgement(file.id, iswc::DATABASE, bytes, answer), 1)
                .map_or(Ok(()), |full| self.store_answers(full, file, report))
        })?;
        self.store_answers(batch.rest(), file, report)
    }

    pub(super) fn import_tracks(
        &mut self,
        input: &Input,
        file: &mut StoredFile,
        report: &mut ImportedFile,
    ) -> Result<()> {
        file.kind = FileKind::Tracks;
        let (mut findings, mut batch, open) = (Findings::default(), Batcher::default(), || disk::open(&input.path));
        // A faulty line may belong to any release, so the whole file is checked before any is stored.
        phononet::read(&open, &mut findings, &mut |_| Ok(()))?;
        let errors = findings.errors;
        self.findings.extend(findings.kept);
        if errors > 0 {
            return Err(Error::refused(format_args!(
                "the track file has {}",
                crate::model::text::count(errors, "error")
            ))
            .with_hint("correct it, or ask the label for a new one"));
        }
        phononet::read(&open, &mut Findings::default(), &mut |release| {
            let tracks = release.tracks.len();
            report.count("releases", 1);
            report.count("tracks", tracks);
            file.transactions += 1;
            batch.push(release, tracks).map_or(Ok(()), |full| self.save_releases(full))
        })?;
        self.save_releases(batch.rest())
    }
}
