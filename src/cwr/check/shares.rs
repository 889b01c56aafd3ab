//! Rules on shares. Collection is tested for each country, right and recipient, after territories are expanded.

use super::report::Report;
use super::rules::Rule;
use super::view::{Holder, Row, View};
use crate::cwr::{Field, RecordType};
use crate::model::{Countries, Right, Share, percent};

const WHOLE: u32 = Share::WHOLE;
const MOST: u32 = WHOLE + Share::TOLERANCE;

pub fn is_about(total: u32, target: u32) -> bool {
    total.abs_diff(target) <= Share::TOLERANCE
}

pub fn check(view: &View, report: &mut Report) {
    let mut recipients: Vec<u32> = view.holders().flat_map(|holder| &holder.rows).map(|row| row.recipient).collect();
    recipients.sort_unstable();
    recipients.dedup();
    // Where rows name recipients, the general rows count towards each and are no claim by themselves.
    recipients
        .iter()
        .filter(|code| **code > 0 || recipients.len() == 1)
        .for_each(|code| collection(view, *code, report));
    if report.context.version.is_v2() {
        ownership(view, report);
        view.chains().for_each(|links| chain(links, view, report));
    } else {
        coverage(view, report);
    }
}

/// The areas within which each of these rows either counts throughout or not at all.
fn areas(rows: &[&Row]) -> Vec<Countries> {
    let sets = || rows.iter().map(|row| row.countries);
    sets().collect::<Countries>().split_by(sets())
}

fn collection(view: &View, recipient: u32, report: &mut Report) {
    let rows: Vec<&Row> = view.holders().flat_map(|holder| holder.rows_for(recipient)).collect();
    let mut faults: Vec<((Rule, Right, u32), Countries)> = Vec::new();
    for area in areas(&rows) {
        let mut sums = [[0u32; 3]; 3];
        for row in rows.iter().filter(|row| row.countries.meets(area)) {
            let counts = [true, row.claimed, matches!(row.record.kind(), RecordType::Spt | RecordType::Opt)];
            for (right, sums) in Right::ALL.iter().zip(&mut sums) {
                sums.iter_mut()
                    .zip(counts)
                    .for_each(|(sum, counts)| *sum = sum.saturating_add(row.shares[*right] * u32::from(counts)));
            }
        }
        for (right, [all, claimed, published]) in Right::ALL.iter().zip(sums) {
            let fault = match report.context.version.is_v2() {
                false if (published > 0 && !is_about(all, WHOLE)) || all > MOST => (Rule::Total, *right, all),
                true if claimed > MOST => (Rule::CollectionTotal, *right, claimed),
                true if all > MOST => (Rule::AllCollectionTotal, *right, all),
                _ => continue,
            };
            match faults.iter_mut().find(|(known, _)| *known == fault) {
                Some((_, countries)) => *countries |= area,
                None => faults.push((fault, area)),
            }
        }
    }
    for ((rule, right, total), countries) in faults {
        let whose = if recipient > 0 { format!(" for recipient {recipient:03}") } else { String::new() };
        let message = format!("{right} shares total {}% in {}{whose}", percent(total), view.atlas.describe(countries));
        report.fault(rule, view.header, None, message);
    }
}

fn coverage(view: &View, report: &mut Report) {
    let covered: Countries = view.writers.iter().map(Holder::area).collect();
    for writer in view.writers.iter().filter(|writer| !writer.rows.is_empty() && writer.area() != covered) {
        let message =
            format!("other writers cover {}, and this one does not", view.atlas.describe(covered - writer.area()));
        report.fault(Rule::WritersCoverAlike, writer.record, None, message);
    }
    let uncovered = view.publishers.iter().map(Holder::area).collect::<Countries>() - covered;
    if !uncovered.is_empty() && !covered.is_empty() {
        let message = format!("publishers cover {}, and no writer does", view.atlas.describe(uncovered));
        report.fault(Rule::WritersCoverPublishers, view.header, None, message);
    }
}

fn owned(holders: &[Holder], right: Right) -> u32 {
    holders.iter().fold(0, |sum, holder| sum.saturating_add(holder.owns[right]))
}

fn ownership(view: &View, report: &mut Report) {
    for &right in Right::ALL {
        let (publishers, writers) = (owned(&view.publishers, right), owned(&view.writers, right));
        let (total, is_performing) = (publishers.saturating_add(writers), right == Right::Performing);
        let mut fault = |rule, who: &str, amount| {
            report.fault(rule, view.header, None, format_args!("{who} own {}% of the {right} right", percent(amount)));
        };
        if publishers > if is_performing { WHOLE / 2 + Share::TOLERANCE } else { MOST } {
            fault(Rule::PublishersOwn, "publishers", publishers);
        }
        if writers > MOST || (is_performing && (1..WHOLE / 2 - Share::TOLERANCE).contains(&writers)) {
            fault(Rule::WritersOwn, "writers", writers);
        }
        if total > 0 && !is_about(total, WHOLE) {
            fault(Rule::OwnershipTotal, "all parties together", total);
        }
        report.require(
            !(is_performing && total > 0 && view.is_public_domain()),
            Rule::PublicDomainOwns,
            view.header,
            None,
        );
    }
}

fn chain(links: &[Holder], view: &View, report: &mut Report) {
    let head = &links[0];
    for link in links {
        let (record, owns) = (link.record, !link.owns.is_empty());
        report.require(
            !(owns && matches!(link.role, "SE" | "AM" | "PA" | "ES")),
            Rule::CollectorOwns,
            record,
            Field::PrShare,
        );
        report.require(!owns || matches!(link.role, "E" | "AQ" | ""), Rule::OnlyOwnersOwn, record, Field::PrShare);
        report.require(owns || link.role != "AQ", Rule::AcquirerOwns, record, Field::PrShare);
    }
    let is_sold = links.iter().any(|link| link.role == "AQ" && link.controlled);
    report.require(!is_sold || head.owns.is_empty(), Rule::SoldOwnership, head.record, Field::PrShare);
    if head.controlled && head.role != "PA" {
        report.require(links.iter().any(|link| !link.owns.is_empty()), Rule::ChainOwns, head.record, Field::PrShare);
    }
    if view.holders().any(|holder| holder.role == "PA") {
        return;
    }
    let rows: Vec<&Row> = links.iter().flat_map(|link| link.rows_for(0)).filter(|row| row.claimed).collect();
    let owns = owned(links, Right::Performing);
    let differs = |area: &Countries| {
        let here = || rows.iter().filter(|row| row.countries.meets(*area));
        let collected = here().fold(0u32, |sum, row| sum.saturating_add(row.shares.pr));
        !is_about(collected, owns) && here().all(|row| row.record.get(Field::SharesChange) != "Y")
    };
    let countries: Countries = areas(&rows).into_iter().filter(differs).collect();
    if !countries.is_empty() {
        let places = view.atlas.describe(countries);
        let message = format!(
            "the chain owns {}% of the performing right, but collects another share in {places}",
            percent(owns)
        );
        report.fault(Rule::ChainCollectsWhatItOwns, head.record, Field::PrShare, message);
    }
}
