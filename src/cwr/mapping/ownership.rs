//! What CWR 2.x needs and 3.0 lacks: ownership shares, and the flag that shares change abroad.

use super::complete::unknown_chain;
use crate::model::code::PublisherRole;
use crate::model::{Atlas, Countries, Finding, Holding, Right, Share, Shares, Work};

pub fn settle(work: &mut Work, atlas: &Atlas, notes: &mut Vec<String>) -> Result<(), Finding> {
    if work.holdings().any(|holding| holding.ownership.is_none()) {
        derive(work, atlas)?;
        notes.push("ownership is worked out from the collection shares, which are the same everywhere".to_owned());
    }
    for chain in &mut work.chains {
        let owned = chain.links.iter().filter_map(|link| link.holding.ownership).map(|shares| shares.pr.hundredths());
        let (owned, holdings) = (owned.sum(), chain.links.iter_mut().map(|link| &mut link.holding));
        flag_changes(holdings.collect(), owned, atlas);
    }
    for writer in &mut work.writers {
        let owned = writer.holding.ownership.unwrap_or_default().pr.hundredths();
        flag_changes(vec![&mut writer.holding], owned, atlas);
    }
    Ok(())
}

/// What these holdings together collect, in each area in which it is constant.
fn totals<'a>(holdings: impl Iterator<Item = &'a Holding>, unclaimed: bool, atlas: &Atlas) -> Vec<(Countries, Shares)> {
    let rows: Vec<_> = holdings.flat_map(|holding| holding.collection(atlas)).collect();
    let rows: Vec<_> = rows.into_iter().filter(|(_, row)| unclaimed || !row.unclaimed).collect();
    let sets = || rows.iter().map(|(countries, _)| *countries);
    let total = |area: Countries| {
        let here = || rows.iter().filter(|(countries, _)| countries.meets(area));
        (area, Shares::from_fn(|right| Share::part(here().map(|(_, row)| row.shares[right].hundredths()).sum())))
    };
    sets().collect::<Countries>().split_by(sets()).into_iter().map(total).collect()
}

/// NWR T27 rejects a chain whose performing collection is not what it owns, unless the row says that shares change.
fn flag_changes(holdings: Vec<&mut Holding>, owned: u32, atlas: &Atlas) {
    let totals = totals(holdings.iter().map(|holding| &**holding), false, atlas);
    let differs = |shares: &Shares| shares.pr.hundredths().abs_diff(owned) > Share::TOLERANCE;
    let changed: Countries = totals.into_iter().filter(|(_, shares)| differs(shares)).map(|(area, _)| area).collect();
    for holding in holdings.into_iter().filter(|_| !changed.is_empty()) {
        let mut settled = Countries::NONE;
        for row in holding.rows.iter_mut().rev().filter(|row| !row.unclaimed) {
            let countries = atlas.countries(row.territory.territory) - settled;
            settled |= countries;
            row.shares_change |= row.territory.included && countries.meets(changed);
        }
    }
}

/// Ownership is unambiguous when each writer, and each chain as a whole, collects the same wherever it collects.
fn derive(work: &mut Work, atlas: &Atlas) -> Result<(), Finding> {
    let constant = |who: String, totals: Vec<(Countries, Shares)>| {
        let mut shares = totals.iter().map(|(_, shares)| *shares).filter(|shares| !shares.is_empty());
        let first = shares.next().unwrap_or_default();
        if shares.all(|other| other == first) {
            return Ok(first);
        }
        let message =
            format!("CWR 2.x needs ownership shares, and {who} collects different shares in different countries");
        Err(Finding::error(message)
            .with_remedy("enter the ownership with `work edit --editor`, or use `work hand-over`"))
    };
    let cited: Vec<u32> = work.writers.iter().flat_map(|writer| &writer.published_by).map(|by| by.chain).collect();
    let is_filler = |place: &usize| {
        !cited.contains(&(*place as u32 + 1)) && work.chains[*place].links.iter().all(|link| link.publisher.is_nobody())
    };
    let kept: Vec<usize> = (0..work.chains.len()).filter(|place| !is_filler(place)).collect();
    work.reorder_chains(&kept);
    for chain in work.chains.iter_mut().filter(|chain| chain.links.iter().all(|link| link.holding.ownership.is_none()))
    {
        let who = chain.links.first().map(|link| format!("the chain of {}", link.publisher.full_name()));
        let shares =
            constant(who.unwrap_or_default(), totals(chain.links.iter().map(|link| &link.holding), true, atlas))?;
        let owner = chain.links.iter().rposition(|link| link.role == Some(PublisherRole::AQ)).unwrap_or(0);
        chain.links.iter_mut().skip(owner).take(1).for_each(|link| link.holding.ownership = Some(shares));
    }
    for writer in work.writers.iter_mut().filter(|writer| writer.holding.ownership.is_none()) {
        let totals = totals(std::iter::once(&writer.holding), true, atlas);
        writer.holding.ownership = Some(constant(writer.writer.full_name(), totals)?);
    }
    let missing = |right: Right| {
        let owned: u32 =
            work.holdings().filter_map(|holding| holding.ownership).map(|owns| owns[right].hundredths()).sum();
        let missing = Share::WHOLE.saturating_sub(owned);
        Share::part(if owned > 0 && missing > Share::TOLERANCE { missing } else { 0 })
    };
    let missing = Shares::from_fn(missing);
    if !missing.is_empty() {
        work.chains.push(unknown_chain(Holding { ownership: Some(missing), ..Holding::default() }));
    }
    Ok(())
}
