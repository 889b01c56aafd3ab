//! Stores the agreements of a spreadsheet or of a CWR file.

use super::ImportedFile;
use crate::error::Result;
use crate::ledger::Session;
use crate::ledger::matcher::Source;
use crate::model::{Agreement, Finding, Party};
use std::sync::Arc;

use super::submission::Origin;
use crate::sheet::AgreementDraft;
use std::collections::HashMap;

impl Session<'_> {
    pub(super) fn store_agreement_drafts(
        &mut self,
        drafts: Vec<AgreementDraft>,
        report: &mut ImportedFile,
    ) -> Result<()> {
        if drafts.is_empty() {
            return Ok(());
        }
        self.prefetch(drafts.iter().flat_map(|draft| [&draft.agreement.assignor, &draft.agreement.acquirer]))?;
        let known: HashMap<_, _> = self
            .db
            .agreements(&mut self.directory)?
            .into_values()
            .map(|agreement| (agreement.number.to_uppercase(), agreement))
            .collect();
        let (mut agreements, mut refused) = (Vec::new(), Vec::new());
        for draft in drafts {
            let old = known.get(&draft.agreement.number.to_uppercase());
            let mut agreement = old.map_or_else(|| draft.agreement.clone(), |old| draft.over(old));
            let familiar: Vec<_> = old.iter().flat_map(|old| [&old.assignor, &old.acquirer]).collect();
            let assignor = self.resolve(&agreement.assignor, Source::Person, true, &familiar)?;
            match assignor.and_then(|assignor| {
                Ok((
                    assignor,
                    self.resolve(&agreement.acquirer, Source::Person, true, &familiar)
                        .unwrap_or_else(|error| Err(Finding::error(error)))?,
                ))
            }) {
                Ok(parties) => {
                    (agreement.assignor, agreement.acquirer) = parties;
                    agreements.push((Some(draft.line), agreement));
                }
                Err(doubt) => refused.push(doubt.at_line(draft.line)),
            }
        }
        let (saved, conflicts) = self.save_agreements(agreements)?;
        refused.extend(conflicts);
        report.count("agreements stored", saved);
        report.skipped += refused.len() as u64;
        self.findings.extend(refused);
        Ok(())
    }

    pub(super) fn store_agreements(
        &mut self,
        mut agreements: Vec<Agreement>,
        origin: &Origin,
        report: &mut ImportedFile,
    ) -> Result<()> {
        self.prefetch(agreements.iter().flat_map(|agreement| [&agreement.assignor, &agreement.acquirer]))?;
        for agreement in &mut agreements {
            agreement.assignor = self.resolve(&agreement.assignor, origin.source(), true, &[])??;
            agreement.acquirer = self.resolve(&agreement.acquirer, origin.source(), true, &[])??;
            agreement.society_numbers.iter_mut().for_each(|cited| cited.society = origin.society);
            // An AGR supports the works that cite it.
            agreement.works = self.db.works_citing(&agreement.number)?;
        }
        let known: Vec<Agreement> = if agreements.is_empty() {
            Vec::new()
        } else {
            self.db.agreements(&mut self.directory)?.into_values().collect()
        };
        let is_ours_already = |new: &Agreement| {
            known.iter().any(|old| {
                old.number.eq_ignore_ascii_case(&new.number) && (origin.partner.is_some() && !same_parties(old, new))
            })
        };
        for agreement in agreements.extract_if(.., |agreement| is_ours_already(agreement)).collect::<Vec<_>>() {
            self.warn(format_args!(
                "the partner's agreement {} was left out, since one of ours has that number",
                agreement.number
            ));
        }
        let (saved, refused) =
            self.save_agreements(agreements.into_iter().map(|agreement| (None, agreement)).collect())?;
        report.count("agreements stored", saved);
        report.skipped += refused.len() as u64;
        self.findings.extend(refused);
        Ok(())
    }
}

fn same_parties(a: &Agreement, b: &Agreement) -> bool {
    let keys = |agreement: &Agreement| [&agreement.assignor, &agreement.acquirer].map(|party: &Arc<Party>| party.key());
    keys(a) == keys(b)
}
