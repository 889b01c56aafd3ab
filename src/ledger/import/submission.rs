//! Imports CWR submissions: our own old files, and a partner's.

use std::collections::HashSet;
use std::ops::Range;

use super::input::Input;
use super::{ImportOptions, ImportedFile};
use crate::cwr::mapping::{carry_over, read_agreements, read_work};
use crate::cwr::{FileName, Header, Reader, RecordType};
use crate::disk;
use crate::error::Result;
use crate::ledger::catalogue::Saving;
use crate::ledger::matcher::Source;
use crate::ledger::{Session, iswcs};
use crate::model::{Agreement, CrossReference, Finding, Severity, SocietyCode, Work, WorkNumber};
use crate::parallel::{self, Batcher};
use crate::store::{Direction, FileKind, FileState, Id, Item, Provenance, StoredFile, StoredWork, Transaction};

/// One transaction, read.
struct Entry {
    kind: RecordType,
    place: (u32, u32, Range<u64>),
    work: Work,
    agreements: Vec<Agreement>,
    findings: Vec<Finding>,
}

/// Whose file it is, and where it went.
pub(super) struct Origin {
    pub header: Header,
    /// The partner's code, if the file is not ours.
    pub partner: Option<String>,
    /// Empty unless it was sent. `None` stands for recipients that are not yet known.
    recipients: Vec<Option<Id>>,
    pub society: Option<SocietyCode>,
}

impl Origin {
    pub fn source(&self) -> Source {
        if self.partner.is_some() { Source::Partner } else { Source::OwnFile(self.header.created) }
    }
}

impl Session<'_> {
    fn origin(&mut self, header: Header, file: &mut StoredFile, options: &ImportOptions) -> Result<Origin> {
        let name = FileName::parse(&file.name);
        let code = header.sender_code.or(name.as_ref().map(|name| name.sender));
        let has_our_ipi = header.sender_ipi.is_some()
            && (header.sender_ipi == Some(self.owner.ipi)
                || self.own_publishers()?.iter().any(|own| own.ipi == header.sender_ipi));
        let is_ours = has_our_ipi || code == Some(self.owner.code) || !options.sent_to.is_empty();
        let name = name.filter(|_| is_ours);
        let mut recipients = Vec::new();
        for recipient in &options.sent_to {
            recipients.push(Some(self.recipient_of_old_file(recipient, Some(header.version))?));
        }
        match name.as_ref().filter(|_| recipients.is_empty()).map(|name| name.recipient) {
            Some(Some(code)) => recipients.push(Some(self.recipient_of_old_file(code.as_str(), Some(header.version))?)),
            Some(None) => {
                recipients.push(self.known_recipient(crate::model::Recipient::SEVERAL).map(|several| several.id))
            }
            None => {}
        }
        if recipients == [None] {
            let finding = Finding::warning(
                "the file went to several recipients, and counts as sent to each whose answer to it is imported",
            );
            self.findings.push(finding.with_remedy("name others by importing it again with --sent-to"));
        }
        (file.kind, file.version, file.charset, file.created_at) = (
            if is_ours { FileKind::Submission } else { FileKind::Partner },
            Some(header.version),
            Some(header.charset.to_string()),
            Some(header.created),
        );
        if let [first, rest @ ..] = &recipients[..] {
            (file.direction, file.state, file.recipient_id) =
                (Direction::Out, FileState::Sent, first.filter(|_| rest.is_empty()));
            (file.year, file.number) =
                name.or_else(|| FileName::parse(&header.file_name)).map(|name| (name.year, name.number)).unzip();
        }
        self.db.save_file(file)?;
        let partner = code
            .map(|code| code.to_string())
            .or(header.sender_ipi.map(|ipi| ipi.to_string()))
            .unwrap_or_else(|| header.sender_name.clone());
        Ok(Origin {
            society: self.recipient_by_id(file.recipient_id).and_then(|recipient| recipient.society()),
            header,
            partner: (!is_ours).then_some(partner),
            recipients,
        })
    }

    pub(super) fn import_submission(
        &mut self,
        input: &Input,
        file: &mut StoredFile,
        options: &ImportOptions,
        report: &mut ImportedFile,
    ) -> Result<()> {
        let mut reader = Reader::new(disk::open(&input.path)?)?;
        let origin = &self.origin(reader.header().clone(), file, options)?;
        report.sent_to =
            origin.recipients.iter().filter_map(|id| Some(self.recipient_by_id(*id)?.code.clone())).collect();
        let read = |send: &mut dyn FnMut(Vec<Entry>) -> Result<()>| {
            let (mut batch, mut numbers) = (Batcher::default(), HashSet::new());
            while let Some(transaction) = reader.next().transpose()? {
                let entry = read_entry(&transaction, origin);
                // A work that comes twice must be stored before it is read again.
                if entry.work.number.is_some_and(|number| !numbers.insert(number.key())) {
                    send(std::mem::take(&mut batch).rest())?;
                    numbers = entry.work.number.map(WorkNumber::key).into_iter().collect();
                }
                if let Some(full) = batch.push(entry, transaction.records.len()) {
                    numbers.clear();
                    send(full)?;
                }
            }
            send(batch.rest()).map(|()| reader.take_warnings())
        };
        let (mut agreements, mut kinds) = (Vec::new(), HashSet::new());
        file.transactions = 0;
        let warnings = parallel::pipeline(read, |mut entries| {
            file.transactions += entries.len() as u64;
            kinds.extend(entries.iter().map(|entry| entry.kind));
            entries.retain_mut(|entry| {
                let is_valid = !entry.findings.iter().any(Finding::is_error);
                self.findings.extend(std::mem::take(&mut entry.findings));
                report.skipped += u64::from(!is_valid);
                agreements.append(&mut entry.agreements);
                is_valid
            });
            self.report("Importing works", file.transactions as usize);
            self.store_entries(entries, origin, file.id, report)
        })?;
        self.findings.extend(warnings);
        if file.kind == FileKind::Submission && kinds.len() == 1 {
            file.kind = [(RecordType::Isr, FileKind::IswcRequest), (RecordType::Lic, FileKind::Licences)]
                .iter()
                .find(|(kind, _)| kinds.contains(kind))
                .map_or(file.kind, |(_, kind)| *kind);
        }
        self.store_agreements(agreements, origin, report)?;
        let filings = std::mem::take(&mut self.matcher.filings);
        self.flush_parties().and_then(|()| self.db.save_filings(&filings, origin.header.created))
    }

    fn store_entries(
        &mut self,
        entries: Vec<Entry>,
        origin: &Origin,
        file_id: Id,
        report: &mut ImportedFile,
    ) -> Result<()> {
        self.trim()?;
        self.prefetch(entries.iter().flat_map(|entry| entry.work.parties()))?;
        let numbers: Vec<_> = entries.iter().filter_map(|entry| entry.work.number).collect();
        let known = match &origin.partner {
            Some(partner) => self.db.works_of_partner(partner, &numbers)?,
            None => self.db.works_numbered(numbers)?,
        };
        let mut stored: std::collections::HashMap<_, _> = self
            .works(&Vec::from_iter(known.values().copied()))?
            .into_iter()
            .map(|stored| (stored.id, stored))
            .collect();
        let holders = self.iswc_holders(&entries.iter().filter_map(|entry| entry.work.iswc).collect::<Vec<_>>())?;
        let (mut savings, mut places, mut clashes) = (Vec::new(), Vec::new(), Vec::new());
        for Entry { kind, place, work, .. } in entries {
            let before = work.number.and_then(|number| stored.remove(known.get(&number.key())?));
            let holder = work.iswc.and_then(|iswc| {
                Some((
                    iswc,
                    holders.get(&iswc)?.iter().find(|(id, _)| Some(*id) != before.as_ref().map(|stored| stored.id))?.1,
                ))
            });
            let saving = if kind == RecordType::Agr { None } else { self.saving(kind, work, before, origin)? };
            clashes.extend(
                holder.zip(saving.as_ref().and_then(|saving| saving.work.number)).map(|clash| (savings.len(), clash)),
            );
            places.push((kind, place, saving.as_ref().map(|_| savings.len())));
            savings.extend(saving);
        }
        let newest: Vec<_> = savings
            .iter()
            .filter(|saving| saving.provenance.known_at == Some(origin.header.created))
            .filter_map(|saving| Some(saving.before.as_ref()?.id))
            .collect();
        let saved = self.save_works(savings)?;
        self.db.set_provenance(&newest, &provenance(origin))?;
        report.count_works(&saved);
        let clash = |(place, ((iswc, other), ours)): (usize, ((_, WorkNumber), WorkNumber))| Item {
            work_id: Some(saved[place].0),
            ..iswcs::two_works(iswc, [ours.as_str(), other.as_str()], self.today)
        };
        let clashes: Vec<_> = clashes.into_iter().map(clash).collect();
        self.findings.extend(clashes.iter().map(|item| Finding::warning(&item.cause)));
        self.db.add_items(&clashes)?;
        let mut transactions = Vec::new();
        for recipient_id in origin.recipients.iter().copied() {
            transactions.extend(places.iter().map(|(kind, (group_number, sequence, bytes), saving)| Transaction {
                id: 0,
                file_id,
                recipient_id,
                work_id: saving.map(|place| saved[place].0),
                kind: kind.to_string(),
                group_number: *group_number,
                sequence: *sequence,
                first_byte: bytes.start,
                length: bytes.end - bytes.start,
                fingerprint: None,
            }));
        }
        self.db.insert_transactions(&mut transactions)?;
        let sent: Vec<Id> = saved.iter().filter(|_| !transactions.is_empty()).map(|(id, _)| *id).collect();
        self.settle(&sent)?;
        let unchanged =
            saved.iter().filter(|(_, saved)| *saved == crate::ledger::catalogue::Saved::Unchanged && !sent.is_empty());
        self.db.touch_works(&unchanged.map(|(id, _)| *id).collect::<Vec<_>>(), self.owner.tick)
    }

    /// What a transaction makes of the work. The newest version of a work wins, in whatever order files come.
    fn saving(
        &mut self,
        kind: RecordType,
        mut work: Work,
        before: Option<StoredWork>,
        origin: &Origin,
    ) -> Result<Option<Saving>> {
        let kept = |before: StoredWork, work| {
            Ok(Some(Saving { provenance: before.provenance.clone(), before: Some(before), work }))
        };
        if !kind.is_registration() {
            if kind == RecordType::Drw && origin.recipients.is_empty() {
                let finding = Finding::warning("the sender has retracted its claim").of_work(work.number_text());
                self.findings.push(finding.with_remedy("if ours rests on it, `retract` or remove the work"));
            }
            return match before {
                Some(before) => {
                    let mut merged = before.work.clone();
                    merged.recordings.extend(work.recordings.into_iter().filter(|new| {
                        !before
                            .work
                            .recordings
                            .iter()
                            .any(|old| old == new || (old.isrc.is_some() && old.isrc == new.isrc))
                    }));
                    merged.performers.extend(work.performers.into_iter().filter(|new| {
                        !before.work.performers.iter().any(|old| old.full_name().eq_ignore_ascii_case(&new.full_name()))
                    }));
                    merged.productions.extend(work.productions.into_iter().filter(|new| {
                        !before
                            .work
                            .productions
                            .iter()
                            .any(|old| old.title.as_deref().map(str::to_uppercase) == new.title)
                    }));
                    kept(before, merged)
                }
                // The work's own file may come later. Until then a stub holds its number and its history.
                None if !origin.recipients.is_empty() => {
                    Ok(Some(Saving { before, work: Work { removed: true, ..work }, provenance: Provenance::default() }))
                }
                None => {
                    self.findings.push(
                        Finding::warning(format_args!("this {kind} is for a work that is not in the ledger"))
                            .of_work(work.number_text()),
                    );
                    Ok(None)
                }
            };
        }
        let links = work
            .chains
            .iter_mut()
            .flat_map(|chain| &mut chain.links)
            .map(|link| (link.controlled, &mut link.publisher));
        for (controlled, party) in links.chain(work.writers.iter_mut().map(|it| (it.controlled, &mut it.writer))) {
            *party = self.resolve(party, origin.source(), controlled, &[])??;
        }
        if let Some((partner, theirs)) = origin.partner.as_ref().zip(work.number) {
            work.cross_references.push(CrossReference {
                organisation: partner.clone(),
                identifier: theirs.to_string(),
                ..CrossReference::default()
            });
            work.number = before
                .as_ref()
                .and_then(|before| before.work.number)
                .map_or_else(|| self.next_work_number(), Ok)
                .map(Some)?;
            claim_only_ours(&mut work);
        }
        let Some(before) = before else { return Ok(Some(Saving { before, work, provenance: provenance(origin) })) };
        if before.provenance.known_at > Some(origin.header.created) {
            let mut newer = before.work.clone();
            before.provenance.filed_version.into_iter().for_each(|version| carry_over(&mut newer, version, &work));
            return kept(before, newer);
        }
        work.number = before.work.number;
        carry_over(&mut work, origin.header.version, &before.work);
        Ok(Some(Saving { before: Some(before), work, provenance: provenance(origin) }))
    }
}

fn provenance(origin: &Origin) -> Provenance {
    Provenance {
        known_at: Some(origin.header.created),
        filed_version: Some(origin.header.version),
        partner: origin.partner.clone(),
    }
}

/// In a partner's chain that we are part of, what the other publishers collect is theirs to register.
fn claim_only_ours(work: &mut Work) {
    for chain in work.chains.iter_mut().filter(|chain| chain.links.iter().any(|link| link.publisher.ours)) {
        let others = chain.links.iter_mut().filter(|link| link.controlled && !link.publisher.ours);
        others.flat_map(|link| &mut link.holding.rows).for_each(|row| row.unclaimed = true);
    }
}

fn read_entry(transaction: &crate::cwr::Transaction, origin: &Origin) -> Entry {
    let (kind, place) = (transaction.kind(), (transaction.group, transaction.index, transaction.bytes.clone()));
    let mut entry = Entry { kind, place, work: Work::default(), agreements: Vec::new(), findings: Vec::new() };
    match kind {
        RecordType::Agr => entry.agreements = read_agreements(&transaction.records, &mut entry.findings),
        RecordType::Ack | RecordType::Isa | RecordType::Isw | RecordType::Exc => {
            let finding = transaction.header().finding(
                Severity::Error,
                None,
                format_args!("{kind} is a society's transaction, and this is a submission"),
            );
            entry.findings.push(finding.with_remedy("ask the sender for separate files"));
        }
        _ => {
            entry.work = read_work(&transaction.records, &mut entry.findings);
            entry.work.as_told_to(origin.society);
            entry.work.estimate_authorship(crate::model::Atlas::on(origin.header.created.date()));
        }
    }
    entry
}
