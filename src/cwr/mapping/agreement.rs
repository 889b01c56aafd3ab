//! Reads agreements from a 2.x AGR transaction.

use super::details;
use super::exchange::In;
use super::read::{party, shares, step};
use crate::cwr::{Field, Record, RecordType};
use crate::model::{
    Agreement, AgreementKind, Finding, Fraction, PartyKind, PerRight, Severity, SocietyNumber, TerritoryList,
};

/// One agreement for each acquirer. The second and later have `-2`, `-3` after their number.
pub fn read_agreements(records: &[Record], findings: &mut Vec<Finding>) -> Vec<Agreement> {
    let Some(header) = records.first() else { return Vec::new() };
    let is_original = header.get(Field::AgreementType).starts_with(['O', 'o']);
    let (mut territories, mut parties) = (TerritoryList::default(), Vec::new());
    for record in records {
        let input = &mut In { record, findings };
        match record.kind() {
            RecordType::Ter => territories.0.push(step(input)),
            RecordType::Ipa => {
                let assigns = record.get(Field::Role).eq_ignore_ascii_case("AS");
                let kind = if assigns && is_original { PartyKind::Writer } else { PartyKind::Publisher };
                parties.push((assigns, party(input, kind), shares(input)));
            }
            RecordType::Npa => {
                if let Some((_, party, _)) = parties.last_mut() {
                    details::native_name(input, &mut std::sync::Arc::make_mut(party).native);
                }
            }
            _ => {}
        }
    }
    let assignor = parties.iter().find(|(assigns, ..)| *assigns).map(|(_, party, _)| party);
    let Some(assignor) = assignor.filter(|_| parties.len() > 1 && !territories.0.is_empty()) else {
        let finding =
            header.finding(Severity::Error, None, "an agreement needs an assignor, an acquirer and a territory");
        findings.push(finding.with_remedy("ask the sender for a file with the IPA and TER records"));
        return Vec::new();
    };
    if parties.iter().filter(|(assigns, ..)| *assigns).count() > 1 {
        let finding = header.finding(Severity::Error, None, "the agreement has several assignors");
        findings.push(finding.with_remedy("leave it out with --skip-invalid, and enter an agreement for each"));
        return Vec::new();
    }
    let input = &mut In { record: header, findings };
    let end = input.get::<Option<_>>(Field::RetentionEndDate).or(input.get(Field::EndDate));
    let is_open_ended = header.get(Field::CollectionStatus).eq_ignore_ascii_case("O");
    let society_number: Option<String> = input.get(Field::SocietyAgreementNumber);
    let common = Agreement {
        kind: if is_original { AgreementKind::Original } else { AgreementKind::SubPublishing },
        assignor: assignor.clone(),
        territories,
        start: input.get(Field::StartDate),
        end,
        collection_end: match is_open_ended {
            true => end.and(chrono::NaiveDate::from_ymd_opt(9999, 12, 31)),
            false => input.get(Field::CollectionEndDate),
        },
        society_numbers: society_number.map(|number| SocietyNumber { society: None, number }).into_iter().collect(),
        is_specific_in_file: header.get(Field::AgreementType).ends_with(['S', 's']),
        ..Agreement::default()
    };
    let number = header.get(Field::AgreementNumber);
    let acquirers = (1..).zip(parties.iter().filter(|(assigns, ..)| !assigns));
    let agreement = |(place, (_, acquirer, shares)): (u32, &(bool, _, crate::model::Shares))| Agreement {
        number: if place == 1 { number.to_owned() } else { format!("{number:.11}-{place}") },
        acquirer: std::sync::Arc::clone(acquirer),
        shares: PerRight::from_fn(|right| Fraction::from(shares[right])),
        ..common.clone()
    };
    acquirers.map(agreement).collect()
}
