//! Imports spreadsheets of works and of agreements. An import adds and updates; it never removes.

pub(super) mod recognise;
mod writers;

use std::collections::HashSet;

use recognise::{Candidate, Candidates, Choice, Seen, share_a_writer};
use writers::{are_entered_alike, doubtful_replacement};

use super::input::Input;
use super::{ImportOptions, ImportedFile};
use crate::error::Result;
use crate::ledger::Session;
use crate::ledger::catalogue::Saving;
use crate::ledger::hand_over::entered_form;
use crate::ledger::matcher::Source;
use crate::model::{Contribution, Finding, PartyKind, Severity, Work};
use crate::parallel::{self, Batcher};
use crate::sheet::{self, Item, WorkDraft, is_same_title};
use crate::store::{Entity, FileKind, StoredFile};

impl Session<'_> {
    pub(super) fn import_sheet(
        &mut self,
        input: &Input,
        file: &mut StoredFile,
        options: &ImportOptions,
        report: &mut ImportedFile,
    ) -> Result<()> {
        file.kind = FileKind::Spreadsheet;
        let read = |send: &mut dyn FnMut(Vec<Item>) -> Result<()>| {
            let (mut batch, mut identities) = (Batcher::default(), HashSet::new());
            sheet::read(&input.path, &options.sheet, &mut |item| {
                // A work that comes twice must be stored before it is read again.
                if let Item::Work(draft) = &item
                    && !identities.insert(draft.identity())
                {
                    send(std::mem::take(&mut batch).rest())?;
                    identities = HashSet::from([draft.identity()]);
                }
                batch.push(item, 1).map_or(Ok(()), |full| {
                    identities.clear();
                    send(full)
                })
            })?;
            send(batch.rest())
        };
        let first_new_party = self.db.unused_id(Entity::Party)?;
        let (mut agreements, mut seen) = (Vec::new(), Seen::before(self)?);
        parallel::pipeline(read, |items| {
            let mut drafts = Vec::new();
            for item in items {
                file.transactions += u64::from(!matches!(item, Item::Warning(_)));
                match item {
                    Item::Work(draft) => drafts.push(*draft),
                    Item::Agreement(draft) => agreements.push(*draft),
                    Item::Warning(finding) => self.findings.push(finding),
                    Item::Invalid(findings) => {
                        report.skipped += 1;
                        self.findings.extend(findings);
                    }
                }
            }
            self.report("Importing works", file.transactions as usize);
            self.store_drafts(drafts, options, &mut seen, report)
        })?;
        self.store_agreement_drafts(agreements, report)?;
        self.flush_parties()?;
        for (_, kind) in self.matcher.altered.iter().filter(|(id, _)| **id < first_new_party) {
            report.count(if *kind == PartyKind::Writer { "writers changed" } else { "publishers changed" }, 1);
        }
        self.findings.kept.sort_by_key(|finding| finding.line);
        Ok(())
    }

    fn store_drafts(
        &mut self,
        mut drafts: Vec<WorkDraft>,
        options: &ImportOptions,
        seen: &mut Seen,
        report: &mut ImportedFile,
    ) -> Result<()> {
        self.trim()?;
        self.prefetch(drafts.iter().flat_map(|draft| draft.work.parties()))?;
        let mut numbers = drafts.iter().filter_map(|draft| draft.work.number);
        numbers.try_for_each(|number| self.reserve_number(number.as_str(), true))?;
        let mut candidates = Candidates::load(self, &drafts, seen)?;
        let (mut savings, mut identities, mut assumed) = (Vec::new(), Vec::new(), Vec::new());
        for (place, draft) in drafts.iter_mut().enumerate() {
            let (identity, checkpoint) = (draft.work.number.is_none().then(|| draft.identity()), self.checkpoint());
            match self.saving_of_draft(draft, identity, &mut candidates, options, report)? {
                Ok(saving) => {
                    self.note_saving(draft, &saving, report);
                    if seen.has_older_works() {
                        self.note_assumed_control((place, draft), &saving, &mut assumed);
                    }
                    if let Some(old) =
                        saving.before.as_ref().filter(|it| !is_same_title(&it.work.title, &saving.work.title))
                    {
                        self.db.save_former_title(old.id, &old.work.title)?;
                    }
                    savings.push(saving);
                    identities.push(identity);
                }
                Err(faults) => {
                    self.take_back(checkpoint);
                    report.skipped += 1;
                    self.findings.extend(faults);
                }
            }
        }
        self.warn_of_assumed_control(&drafts, &assumed)?;
        let saved = self.save_works(savings)?;
        report.count_works(&saved);
        saved.iter().zip(identities).for_each(|((id, _), identity)| seen.add(*id, identity));
        Ok(())
    }

    /// What a sheet's work makes of the catalogue's. The inner error is why it is refused.
    fn saving_of_draft(
        &mut self,
        draft: &mut WorkDraft,
        identity: Option<u64>,
        candidates: &mut Candidates,
        options: &ImportOptions,
        report: &mut ImportedFile,
    ) -> Result<Result<Saving, Vec<Finding>>> {
        let possible = candidates.of(&draft.work, identity);
        let doubts = self.resolve_draft(draft, &possible)?;
        if !doubts.is_empty() {
            return Ok(Err(doubts));
        }
        let merged = candidates.choose(&draft.work, &possible).and_then(|choice| {
            let work = self.merge(draft, &choice, options, report)?;
            match candidates.iswc_clash(&work, choice.known) {
                Some(clash) => Err(draft.place_at_iswc(clash)),
                None => Ok((work, choice.known)),
            }
        });
        let (mut work, known) = match merged {
            Ok(merged) => merged,
            Err(fault) => return Ok(Err(vec![draft.place(fault)])),
        };
        if let Some(fault) = known.and_then(|old| doubtful_replacement(draft, &work.writers, &old.work.writers)) {
            return Ok(Err(vec![fault]));
        }
        let id = known.map(|stored| stored.id);
        work.number = Some(work.number.map_or_else(|| self.next_work_number(), Ok)?);
        let before = candidates.take(id, &work);
        Ok(Ok(self.by_person(before, work)))
    }

    /// Puts the ledger's parties in place of the sheet's, and gives every doubt.
    fn resolve_draft(&mut self, draft: &mut WorkDraft, possible: &[Candidate]) -> Result<Vec<Finding>> {
        let familiar: &Vec<_> = &possible.iter().flat_map(|it| it.stored.work.parties()).collect();
        if let Some(likely) = possible.iter().find(|it| it.is_likely(&draft.work)) {
            self.follow_added_first_names(&mut draft.work.writers, &likely.stored.work.writers);
        }
        let (mut writers, mut doubts) = (std::mem::take(&mut draft.work.writers), Vec::new());
        for (place, Contribution { writer, publisher, .. }) in writers.iter_mut().enumerate() {
            for mention in std::iter::once(writer).chain(publisher) {
                // Only a number makes sure that these are the work's own parties, and not a namesake's.
                if draft.work.number.is_some() {
                    self.follow_corrected_ipi(mention, familiar);
                }
                let known_findings = self.findings.kept.len();
                let resolved = self.resolve(mention, Source::Person, true, familiar)?;
                for warning in &mut self.findings.kept[known_findings..] {
                    *warning = draft.place_at_party(warning.clone(), place, mention);
                }
                match resolved {
                    Ok(party) => *mention = party,
                    Err(doubt) => doubts.push(draft.place_at_party(doubt, place, mention)),
                }
            }
        }
        draft.work.writers = writers;
        Ok(doubts)
    }

    fn merge(
        &mut self,
        draft: &WorkDraft,
        choice: &Choice,
        options: &ImportOptions,
        report: &mut ImportedFile,
    ) -> Result<Work, Finding> {
        let blank = Work { number: draft.work.number, ..Work::default() };
        let old = choice.known.map_or(&blank, |stored| &stored.work);
        let mut warn = |finding: Finding| {
            self.findings.push(draft.place(Finding { work: old.number.map(|it| it.to_string()), ..finding }))
        };
        choice.remark.iter().cloned().for_each(&mut warn);
        let mut work = Work { removed: false, ..old.clone() };
        draft.apply_details(&mut work);
        if choice.keeps_title {
            work.title.clone_from(&old.title);
        }
        if work.title.is_empty() {
            return Err(Finding::error("there is no such work, and a new one needs a title")
                .with_remedy("correct the number, or add a title column"));
        }
        let writers = draft.writers_over(&old.writers);
        if choice.known.is_none() {
            return Ok(Work { writers, ..work });
        }
        let (is_retitled, has_same_writers) =
            (!is_same_title(&work.title, &old.title), are_entered_alike(&writers, old));
        if choice.is_repeat && (is_retitled || !has_same_writers) && !old.writers.is_empty() {
            let message =
                format!("earlier rows give this number to '{}', with another title or other writers", old.title);
            return Err(Finding::error(message).with_remedy("make the rows agree, or give each work its own number"));
        }
        if is_retitled && !old.writers.is_empty() && !share_a_writer(&writers, &old.writers) {
            let finding = Finding::warning(format_args!("'{}' gets another title and wholly other writers", old.title));
            warn(finding.with_remedy("if this is another work, `undo` the import and give it its own number"));
        }
        if old.removed {
            warn(Finding::warning("the work had been removed, and is back in the catalogue"));
        }
        if let Some(iswc) = old.iswc.filter(|_| work.iswc != old.iswc) {
            warn(Finding::warning(format_args!("the sheet's ISWC replaces {iswc}, which is archived")));
        }
        if old.fixed_chains && options.hand_over && !draft.work.writers.is_empty() {
            let writers = draft.writers_over(&entered_form(old).writers);
            return Ok(Work { writers, fixed_chains: false, ..work });
        }
        if has_same_writers {
            return Ok(work);
        }
        if old.fixed_chains {
            report.skipped += 1;
            let why = "the writers and shares were left as they are, since the work's chains came from a CWR file";
            let remedy = "let the sheet replace them with --again --hand-over, or see `work hand-over`";
            warn(Finding::warning(why).with_remedy(remedy));
            return Ok(work);
        }
        Ok(Work { writers, ..work })
    }

    /// Warns of a work that will be held, and notes the publishers that it claims for.
    fn note_saving(&mut self, draft: &WorkDraft, Saving { work, .. }: &Saving, report: &mut ImportedFile) {
        if work.fixed_chains || !work.is_controlled() {
            return;
        }
        if let Some(fault) = crate::model::derive::incompleteness(work) {
            report.count("works incomplete and held", 1);
            self.findings
                .push(draft.place(Finding { severity: Severity::Warning, ..fault.of_work(work.number_text()) }));
        }
        report.outside_publishers.note(work, |finding| draft.place(finding).in_file(&report.name));
    }
}
