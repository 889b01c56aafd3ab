//! Imports spreadsheets of works and of agreements. An import adds and updates; it never removes.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::input::Input;
use super::{ImportOptions, ImportedFile};
use crate::error::Result;
use crate::ledger::Session;
use crate::ledger::matcher::Source;
use crate::model::text::fold;
use crate::model::{Contribution, Finding, Iswc, Party, Work, WorkNumber};
use crate::parallel::{self, Batcher};
use crate::sheet::{self, Item, WorkDraft};
use crate::store::{FileKind, Id, StoredFile, StoredWork};

/// The works that earlier rows of the sheet have been taken for.
type Taken = HashSet<Id>;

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
            let (mut batch, mut numbers) = (Batcher::default(), HashSet::new());
            sheet::read(&input.path, &options.sheet, &mut |item| {
                // A work that is on two worksheets must be stored before it is read again.
                if matches!(&item, Item::Work(draft) if draft.work.number.is_some_and(|number| !numbers.insert(number.key())))
                {
                    send(std::mem::take(&mut batch).rest())?;
                }
                batch.push(item, 1).map_or(Ok(()), |full| {
                    numbers.clear();
                    send(full)
                })
            })?;
            send(batch.rest())
        };
        let (mut agreements, mut taken) = (Vec::new(), Taken::new());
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
            self.store_drafts(drafts, options, &mut taken, report)
        })?;
        self.store_agreement_drafts(agreements, report)
    }

    fn store_drafts(
        &mut self,
        drafts: Vec<WorkDraft>,
        options: &ImportOptions,
        taken: &mut Taken,
        report: &mut ImportedFile,
    ) -> Result<()> {
        self.trim()?;
        self.prefetch(drafts.iter().flat_map(|draft| draft.work.parties()))?;
        let works = || drafts.iter().map(|draft| &draft.work);
        works().filter_map(|work| work.number).try_for_each(|number| self.reserve_number(number.as_str(), true))?;
        let numbered = self.db.works_numbered(works().filter_map(|work| work.number))?;
        let holders = self.iswc_holders(&works().filter_map(|work| work.iswc).collect::<Vec<_>>())?;
        let titled = self
            .db
            .works_titled(works().filter(|work| work.number.is_none()).map(|work| work.title.as_str()), u32::MAX)?;
        // A work without a number may be any that has its ISWC or its title.
        let candidates = |work: &Work| -> Vec<Id> {
            match work.number {
                Some(number) => numbered.get(&number.key()).copied().into_iter().collect(),
                None => {
                    let by_iswc =
                        work.iswc.and_then(|iswc| holders.get(&iswc)).into_iter().flatten().map(|(id, _)| *id);
                    by_iswc
                        .chain(titled.get(work.title.as_str()).into_iter().flatten().copied())
                        .filter(|id| !taken.contains(id))
                        .collect()
                }
            }
        };
        let candidates: Vec<_> = works().map(candidates).collect();
        let mut ids = candidates.concat();
        ids.sort_unstable();
        ids.dedup();
        let mut known: HashMap<Id, StoredWork> =
            self.works(&ids)?.into_iter().map(|stored| (stored.id, stored)).collect();
        let mut owners: HashMap<Iswc, Vec<WorkNumber>> =
            holders.iter().map(|(iswc, works)| (*iswc, works.iter().map(|(_, number)| *number).collect())).collect();
        let mut savings = Vec::new();
        for (mut draft, candidates) in drafts.into_iter().zip(candidates) {
            let candidates: Vec<_> = candidates.iter().filter_map(|id| known.get(id)).collect();
            let chosen =
                self.resolve_writers(&mut draft.work, &candidates)?.and_then(|()| choose(&draft.work, &candidates));
            let merged = chosen.and_then(|id| {
                let before = id.and_then(|id| known.remove(&id));
                Ok((self.merge(&draft, before.as_ref(), &owners, options, report)?, before))
            });
            match merged {
                Ok((mut work, before)) => {
                    let number = work.number.map_or_else(|| self.next_work_number(), Ok)?;
                    work.number = Some(number);
                    work.iswc.into_iter().for_each(|iswc| owners.entry(iswc).or_default().push(number));
                    savings.push((draft.line, self.by_person(before, work)));
                }
                Err(finding) => {
                    report.skipped += 1;
                    self.findings.push(Finding {
                        work: draft.work.number.map(|number| number.to_string()),
                        ..finding.at_line(draft.line)
                    });
                }
            }
        }
        for (line, saving) in
            savings.iter().filter(|(_, saving)| !saving.work.fixed_chains && saving.work.is_controlled())
        {
            if let Some(fault) = crate::model::derive::incompleteness(&saving.work) {
                report.count("works incomplete and held", 1);
                self.findings.push(Finding {
                    severity: crate::model::Severity::Warning,
                    ..fault.at_line(*line).of_work(saving.work.number_text())
                });
            }
        }
        let saved = self.save_works(savings.into_iter().map(|(_, saving)| saving).collect())?;
        report.count_works(&saved);
        taken.extend(saved.iter().map(|(id, _)| *id));
        Ok(())
    }

    /// Puts the ledger's parties in place of the sheet's.
    pub fn resolve_writers(&mut self, work: &mut Work, candidates: &[&StoredWork]) -> Result<Result<(), Finding>> {
        let familiar: Vec<&Arc<Party>> = candidates.iter().flat_map(|stored| stored.work.parties()).collect();
        for party in work.parties_mut() {
            match self.resolve(party, Source::Person, true, &familiar)? {
                Ok(found) => *party = found,
                Err(doubt) => return Ok(Err(doubt)),
            }
        }
        Ok(Ok(()))
    }

    fn merge(
        &mut self,
        draft: &WorkDraft,
        before: Option<&StoredWork>,
        owners: &HashMap<Iswc, Vec<WorkNumber>>,
        options: &ImportOptions,
        report: &mut ImportedFile,
    ) -> Result<Work, Finding> {
        let mut work =
            before.map_or_else(|| Work { number: draft.work.number, ..Work::default() }, |stored| stored.work.clone());
        if let Some((iswc, other)) = draft
            .work
            .iswc
            .filter(|iswc| !work.has_iswc(*iswc))
            .and_then(|iswc| Some((iswc, owners.get(&iswc)?.first()?)))
        {
            let finding = Finding::error(format_args!("ISWC {iswc} belongs to work {other} already"));
            return Err(Finding {
                field: Some("column iswc".to_owned()),
                value: Some(iswc.to_string()),
                ..finding.with_remedy("correct one of the two, or leave this one empty")
            });
        }
        let warning = |message: &str| Finding::warning(message).at_line(draft.line).of_work(work.number_text());
        if work.removed {
            self.findings.push(warning("the work had been removed, and is back in the catalogue"));
        }
        if let Some(old) = work.iswc.filter(|_| draft.work.iswc.is_some_and(|new| !work.has_iswc(new))) {
            self.findings.push(warning(&format!("the sheet's ISWC replaces {old}, which is archived")));
        }
        let writers =
            if draft.work.writers.is_empty() { work.writers.clone() } else { draft.writers_over(&work.writers) };
        let entered = |writers: &[Contribution]| {
            let mut entries: Vec<_> = writers
                .iter()
                .map(|it| {
                    (
                        it.writer.key(),
                        it.role,
                        it.share,
                        it.controlled,
                        it.publisher.as_ref().map(|publisher| publisher.key()),
                    )
                })
                .collect();
            entries.sort();
            entries
        };
        match (entered(&writers) == entered(&work.writers), work.fixed_chains && !options.hand_over) {
            (true, _) => {}
            (false, true) => {
                report.skipped += 1;
                let finding = warning(
                    "the writers and shares were left as they are, since the work's chains came from a CWR file",
                );
                self.findings.push(
                    finding.with_remedy("let the sheet replace them with --again --hand-over, or see `work hand-over`"),
                );
            }
            (false, false) => (work.writers, work.fixed_chains) = (writers, false),
        }
        work.removed = false;
        draft.apply_details(&mut work);
        if work.title.is_empty() {
            return Err(Finding::error("there is no such work, and a new one needs a title")
                .with_remedy("correct the number, or add a title column"));
        }
        Ok(work)
    }
}

/// The work in the catalogue that a sheet's work is: the one with its number or ISWC, or else its title and writers.
fn choose(work: &Work, candidates: &[&StoredWork]) -> Result<Option<Id>, Finding> {
    if work.number.is_some() {
        return Ok(candidates.first().map(|stored| stored.id));
    }
    let keys =
        |work: &Work| work.writers.iter().filter_map(|it| it.writer.key()).collect::<std::collections::BTreeSet<_>>();
    let (writers, title) = (keys(work), fold(&work.title));
    let rank = |known: &Work| match (keys(known), fold(&known.title) == title) {
        (theirs, is_titled)
            if work.iswc.is_some_and(|iswc| known.has_iswc(iswc)) && (is_titled || theirs == writers) =>
        {
            Some(0)
        }
        (_, false) => None,
        _ if work.iswc.is_some() && known.iswc.is_some() => None,
        (theirs, _) if theirs == writers => Some(1),
        (theirs, _) => (!theirs.is_disjoint(&writers) && !known.removed).then_some(2),
    };
    match candidates
        .iter()
        .filter_map(|stored| Some((rank(&stored.work)?, stored.work.removed, stored.id, stored)))
        .min_by_key(|(rank, removed, id, _)| (*rank, *removed, *id))
    {
        Some((2, .., stored)) => {
            let finding = Finding::error(format_args!(
                "'{}' may be work {}, which has this title and some of these writers",
                work.title,
                stored.work.number_text()
            ));
            Err(finding.with_remedy("put that number in a work_number column, or a new number if this is another work"))
        }
        best => Ok(best.map(|(_, _, id, _)| id)),
    }
}
