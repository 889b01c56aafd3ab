//! Stores the agreements of a spreadsheet or of a CWR file.

use std::collections::{HashMap, HashSet};

use chrono::NaiveDateTime;

use super::ImportedFile;
use super::submission::Origin;
use crate::error::Result;
use crate::ledger::Session;
use crate::ledger::matcher::Source;
use crate::model::{Agreement, Finding};
use crate::sheet::AgreementDraft;
use crate::store::{Entity, Id};

impl Session<'_> {
    /// The ledger's agreements with their keys, by their numbers in upper case.
    fn agreements_by_number(&mut self) -> Result<HashMap<String, (Id, Agreement)>> {
        let agreements = self.db.agreements(&mut self.directory)?.into_iter();
        Ok(agreements.map(|(id, agreement)| (agreement.number.to_uppercase(), (id, agreement))).collect())
    }

    /// Stores a sheet's agreements, which may be none, and says where its works and the agreements miss each other.
    pub(super) fn store_agreement_drafts(
        &mut self,
        drafts: Vec<AgreementDraft>,
        report: &mut ImportedFile,
    ) -> Result<()> {
        if drafts.is_empty() {
            self.warn_of_writers_beside_their_agreements()?;
        } else {
            self.store_rows(drafts, report)?;
        }
        for (work, writer, publisher) in self.db.overridden_publishers(self.owner.tick)? {
            let message =
                format!("{publisher} is named as {writer}'s publisher, but the writer's agreements come first");
            let remedy = "add the writer's agreement with that publisher, or take the name out";
            self.findings.push(Finding::warning(message).with_remedy(remedy).of_work(work));
        }
        Ok(())
    }

    /// A writer whom an agreement spells in another way would be claimed on the usual terms.
    fn warn_of_writers_beside_their_agreements(&mut self) -> Result<()> {
        self.flush_parties()?;
        for (number, name_key) in self.db.agreements_without_works()? {
            for word in name_key.split(' ') {
                if let Some(writer) = self.db.unsigned_writer_surnamed(word, self.owner.tick)? {
                    let message = format!("agreement {number} concerns no work, and its writer may be {writer}");
                    self.findings.push(Finding::warning(message).with_remedy("if they are one, use `party merge`"));
                }
            }
        }
        Ok(())
    }

    fn store_rows(&mut self, mut drafts: Vec<AgreementDraft>, report: &mut ImportedFile) -> Result<()> {
        // A row that gives only an IPI may rely on another for the name.
        drafts
            .sort_by_key(|draft| draft.agreement.assignor.name.is_empty() || draft.agreement.acquirer.name.is_empty());
        self.prefetch(drafts.iter().flat_map(|draft| [&draft.agreement.assignor, &draft.agreement.acquirer]))?;
        let (known, first_new_party) = (self.agreements_by_number()?, self.db.unused_id(Entity::Party)?);
        let mut entries = Vec::new();
        for draft in drafts {
            let old = known.get(&draft.agreement.number.to_uppercase()).map(|(_, old)| old);
            self.findings.extend(draft.warning(old));
            let agreement = old.map_or_else(|| draft.agreement.clone(), |old| draft.over(old));
            let familiar: Vec<_> = old.iter().flat_map(|old| [&old.assignor, &old.acquirer]).collect();
            let assignor = self.resolve(&agreement.assignor, Source::Person, true, &familiar)?;
            match (assignor, self.resolve(&agreement.acquirer, Source::Person, true, &familiar)?) {
                (Ok(assignor), Ok(acquirer)) => {
                    entries.push((Some(draft.line), Agreement { assignor, acquirer, ..agreement }));
                }
                (assignor, acquirer) => {
                    report.skipped += 1;
                    let doubts = assignor.err().into_iter().chain(acquirer.err());
                    self.findings.extend(doubts.map(|doubt| doubt.at_line(draft.line)));
                }
            }
        }
        if self.db.has_works()? {
            self.warn_of_new_assignors(&entries, first_new_party);
        }
        self.store_and_count(entries, report)
    }

    /// An assignor that no work names and nobody has granted anything is most often a misspelling.
    fn warn_of_new_assignors(&mut self, entries: &[(Option<u64>, Agreement)], first_new_party: Id) {
        let acquirers: HashSet<_> = entries.iter().map(|(_, agreement)| agreement.acquirer.key()).collect();
        for (line, Agreement { assignor, .. }) in entries {
            let is_new =
                assignor.key().and_then(|key| self.directory.find(key)).is_some_and(|it| it.id >= first_new_party);
            if is_new && !acquirers.contains(&assignor.key()) {
                let message = format!(
                    "the ledger had no {} {}, so this agreement concerns no work yet",
                    assignor.kind,
                    assignor.full_name()
                );
                let finding = Finding::warning(message).with_remedy("if the name is misspelt, use `party merge`");
                self.findings.push(Finding { line: *line, ..finding });
            }
        }
    }

    pub(super) fn store_agreements(
        &mut self,
        agreements: Vec<Agreement>,
        origin: &Origin,
        report: &mut ImportedFile,
    ) -> Result<()> {
        if agreements.is_empty() {
            return Ok(());
        }
        self.prefetch(agreements.iter().flat_map(|agreement| [&agreement.assignor, &agreement.acquirer]))?;
        let (known, mut entries) = (self.agreements_by_number()?, Vec::new());
        for mut agreement in agreements {
            let (number, old) = (agreement.number.clone(), known.get(&agreement.number.to_uppercase()));
            if let Some((id, old)) = old {
                if !old.assignor.resembles(&agreement.assignor) || !old.acquirer.resembles(&agreement.acquirer) {
                    self.warn(format_args!(
                        "agreement {number} was left out, since one with other parties has that number"
                    ));
                    continue;
                }
                if self.last_word_on(*id)? > Some(origin.header.created) {
                    continue;
                }
                (agreement.assignor, agreement.acquirer) = (old.assignor.clone(), old.acquirer.clone());
                // An AGR cannot tell administration from sub-publishing, and has only its recipient's number.
                if old.kind.assignor() == agreement.kind.assignor() {
                    agreement.kind = old.kind;
                }
            } else {
                agreement.assignor = self.resolve(&agreement.assignor, origin.source(), true, &[])??;
                agreement.acquirer = self.resolve(&agreement.acquirer, origin.source(), true, &[])??;
            }
            agreement.society_numbers.iter_mut().for_each(|cited| cited.society = origin.society);
            let others = old.iter().flat_map(|(_, old)| &old.society_numbers);
            let is_restated = !agreement.society_numbers.is_empty();
            agreement.society_numbers.extend(others.filter(|it| !is_restated || it.society != origin.society).cloned());
            agreement.society_numbers.sort_by_key(|cited| cited.society);
            if agreement.is_specific_in_file {
                agreement.works = self.db.works_citing(&number)?;
                if agreement.works.is_empty() {
                    self.warn(format_args!(
                        "agreement {number} was left out: it is for specific works, and none cites it"
                    ));
                    continue;
                }
            }
            entries.push((None, agreement));
        }
        self.store_and_count(entries, report)
    }

    /// When what the ledger knows of an agreement was last stated: by a CWR file, or by a person.
    fn last_word_on(&mut self, agreement: Id) -> Result<Option<NaiveDateTime>> {
        let Some(change) = self.db.changes_of(Entity::Agreement, agreement)?.pop() else { return Ok(None) };
        let file = change.file_id.map(|id| self.db.file(id)).transpose()?;
        let operation = self.db.operation(change.operation_id)?;
        Ok(file.and_then(|file| file.created_at).or_else(|| operation?.at.trim_end_matches('Z').parse().ok()))
    }

    fn store_and_count(&mut self, entries: Vec<(Option<u64>, Agreement)>, report: &mut ImportedFile) -> Result<()> {
        let (saved, refused) = self.save_agreements(entries)?;
        report.count("agreements stored", saved);
        report.skipped += refused.len() as u64;
        self.findings.extend(refused);
        Ok(())
    }
}
