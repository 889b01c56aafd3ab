//! Completes a claim for CWR 3.0, which wants 100% in each country where a publisher collects (WRK T31).

use std::sync::Arc;

use crate::model::code::PublisherRole;
use crate::model::{
    Atlas, Chain, Countries, Holding, Link, Party, PartyKind, Right, Share, Shares, TerritoryRow, Work, compact_rows,
};

const HALF: u32 = Share::WHOLE / 2;

/// Adds other parties' rows from what they own, then gives what is still missing to an unknown publisher.
pub fn to_100(work: &mut Work, atlas: &Atlas, notes: &mut Vec<String>) {
    let published: Countries = work.links().map(|link| link.holding.area(atlas)).collect();
    let everywhere = published | work.writers.iter().map(|writer| writer.holding.area(atlas)).collect();
    let everywhere = if everywhere.is_empty() { atlas.world() } else { everywhere };
    let mut guessed = false;
    for chain in &mut work.chains {
        if chain.links.iter().all(|link| !link.controlled && link.holding.rows.is_empty()) {
            chain
                .links
                .iter_mut()
                .for_each(|link| guessed |= collect_what_is_owned(&mut link.holding, published, atlas));
        }
    }
    // Every writer must cover the same ground, and all that the publishers cover (SWT F16, F17).
    for writer in &mut work.writers {
        let missing = everywhere - writer.holding.area(atlas);
        guessed |= collect_what_is_owned(&mut writer.holding, missing, atlas);
    }
    if guessed {
        notes.push("where the catalogue states no collection, 3.0 gets the party's ownership share".to_owned());
    }
    let has_specific_rows = work.holdings().flat_map(|holding| &holding.rows).any(|row| row.recipient.is_some());
    let mut missing = if has_specific_rows { Vec::new() } else { remainders(work, atlas) };
    // A row holds at most half of the performing right (SPT F3), so a larger remainder takes two chains.
    while missing.iter().any(|(_, shares)| !shares.is_empty()) {
        let take = |(countries, shares): &mut (Countries, Shares)| {
            let pr = shares.pr.hundredths();
            let taken = Shares { pr: Share::part(pr.min(HALF)), ..*shares };
            *shares = Shares { pr: Share::part(pr.saturating_sub(HALF)), ..Shares::default() };
            (*countries, TerritoryRow { shares: taken, ..TerritoryRow::default() })
        };
        let rows = compact_rows(missing.iter_mut().map(take).collect(), atlas);
        work.chains.push(unknown_chain(Holding { rows, ..Holding::default() }));
        notes.push("shares that nobody is known to collect go to an unknown publisher".to_owned());
    }
}

pub(super) fn unknown_chain(holding: Holding) -> Chain {
    let publisher = Arc::new(Party::unknown(PartyKind::Publisher));
    Chain { links: vec![Link { publisher, role: Some(PublisherRole::E), holding, ..Link::default() }] }
}

/// Adds rows for the owned shares in these countries, and says whether there were any to add.
fn collect_what_is_owned(holding: &mut Holding, countries: Countries, atlas: &Atlas) -> bool {
    let Some(shares) = holding.ownership.filter(|shares| !shares.is_empty() && !countries.is_empty()) else {
        return false;
    };
    let mut parts: Vec<_> = holding.collection(atlas).into_iter().map(|(set, row)| (set, row.clone())).collect();
    parts.push((countries, TerritoryRow { shares, ..TerritoryRow::default() }));
    for (_, row) in &mut parts {
        (row.territory, row.shares_change) = (Default::default(), false);
    }
    holding.rows = compact_rows(parts, atlas);
    true
}

/// What is missing from 100%, by country, in the rights in which a publisher collects.
fn remainders(work: &Work, atlas: &Atlas) -> Vec<(Countries, Shares)> {
    let publishers: Vec<_> = work.links().flat_map(|link| link.holding.collection(atlas)).collect();
    let writers: Vec<_> = work.writers.iter().flat_map(|writer| writer.holding.collection(atlas)).collect();
    let borders = publishers.iter().chain(&writers).map(|(countries, _)| *countries);
    let published: Countries = publishers.iter().map(|(countries, _)| *countries).collect();
    let remainder = |area: Countries, right: Right| {
        let sum = |rows: &[(Countries, &TerritoryRow)]| -> u32 {
            rows.iter().filter(|(set, _)| set.meets(area)).map(|(_, row)| row.shares[right].hundredths()).sum()
        };
        let missing = Share::WHOLE.saturating_sub(sum(&publishers) + sum(&writers));
        Share::part(if sum(&publishers) > 0 && missing > Share::TOLERANCE { missing } else { 0 })
    };
    let areas = published.split_by(borders).into_iter();
    areas.map(|area| (area, Shares::from_fn(|right| remainder(area, right)))).collect()
}
