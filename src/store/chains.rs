//! A work's writers, chains and territory rows.

use super::statement::Batch;
use super::works::{Loading, push_snugly};
use super::{Db, Directory, Id, StoredWork};
use crate::error::Result;
use crate::model::{
    Chain, Contribution, Holding, Link, PartyKind, PerRight, PublishedBy, Share, Shares, Societies, SocietyCode,
    SocietyNumber, Step, Terms, TerritoryRow, Work,
};

flat! {
    Contribution {
        role, controlled, share, mr_share, sr_share, reversionary, first_recording_refusal, work_for_hire, usa_license,
        ..Contribution::default()
    }
    Link { role, controlled, assignor, usa_license, terms "", ..Link::default() }
    Terms { agreement_number, agreement_type, isac, special_agreement, first_recording_refusal, ..Terms::default() }
    PublishedBy { chain, terms "" }
    SocietyNumber { society, number }
    Step { territory, included }
}

rows! {
    struct HoldingRow {
        ownership: PerRight<Option<Share>>,
        societies "society": Societies,
    }

    struct ContributionRow {
        writer_id: Option<Id>,
        publisher_id: Option<Id>,
        share_hundredths: Option<u32>,
        /// The writer is published, and nobody knows by whom.
        publisher_unknown: Option<bool>,
        contribution "": Contribution,
        holding "": HoldingRow,
    }

    struct LinkRow {
        chain: usize,
        publisher_id: Option<Id>,
        link "": Link,
        holding "": HoldingRow,
    }

    struct WriterLinkRow {
        writer: usize,
        link "": PublishedBy,
    }

    struct ShareRow {
        chain: usize,
        holder: usize,
        step "": Step,
        shares "share": Shares,
        unclaimed: bool,
        shares_change: bool,
        recipient: Option<SocietyCode>,
        own_societies: Option<bool>,
        societies "society": Societies,
        own_terms: Option<bool>,
        terms "": Terms,
    }

    struct CitedRow {
        chain: usize,
        holder: usize,
        item: usize,
        number "": SocietyNumber,
    }
}

impl From<&Holding> for HoldingRow {
    fn from(holding: &Holding) -> Self {
        Self {
            ownership: PerRight::from_fn(|right| holding.ownership.map(|shares| shares[right])),
            societies: holding.societies,
        }
    }
}

impl From<HoldingRow> for Holding {
    fn from(HoldingRow { ownership, societies }: HoldingRow) -> Self {
        Self {
            ownership: ownership.pr.map(|_| Shares::from_fn(|right| ownership[right].unwrap_or_default())),
            societies,
            rows: Vec::new(),
        }
    }
}

pub(super) fn contributions<'a>(works: impl Iterator<Item = &'a StoredWork>, directory: &Directory) -> Result<Batch> {
    let mut batch = Batch::of::<ContributionRow>("contributions", &["work_id", "position"]);
    for StoredWork { id, work, .. } in works {
        for (position, writer) in (1u32..).zip(&work.writers) {
            let publisher =
                writer.publisher.as_ref().map(|publisher| directory.id_of(publisher)).transpose()?.flatten();
            let keys = (
                id,
                position,
                directory.id_of(&writer.writer)?,
                publisher,
                writer.share.map(|share| share.hundredths()),
                (writer.publisher.is_some() && publisher.is_none()).then_some(true),
            );
            batch.push((keys, writer, HoldingRow::from(&writer.holding)));
        }
    }
    Ok(batch)
}

pub(super) struct ChainRows {
    links: Batch,
    writer_links: Batch,
    shares: Batch,
    cited: Batch,
}

impl Default for ChainRows {
    fn default() -> Self {
        Self {
            links: Batch::of::<LinkRow>("chain_links", &["work_id", "position"]),
            writer_links: Batch::of::<WriterLinkRow>("writer_links", &["work_id", "position"]),
            shares: Batch::of::<ShareRow>("shares", &["work_id", "position", "party_id", "role", "controlled"]),
            cited: Batch::of::<CitedRow>("cited_numbers", &["work_id", "position"]),
        }
    }
}

impl ChainRows {
    pub fn add(&mut self, id: Id, claim: &Work, directory: &Directory) -> Result<()> {
        for (holder, writer) in (1usize..).zip(&claim.writers) {
            let party = (directory.id_of(&writer.writer)?, writer.role.map(|role| role.to_string()), writer.controlled);
            self.add_rows(id, (0, holder), &party, &writer.holding);
            for (position, by) in (1usize..).zip(&writer.published_by) {
                self.writer_links.push((id, position, holder, by));
                self.cite(id, (0, holder, position), &by.terms);
            }
        }
        for (chain, links) in (1usize..).zip(&claim.chains) {
            for (holder, link) in (1usize..).zip(&links.links) {
                let party =
                    (directory.id_of(&link.publisher)?, link.role.map(|role| role.to_string()), link.controlled);
                self.links.push((id, holder, chain, party.0, link, HoldingRow::from(&link.holding)));
                self.cite(id, (chain, holder, 0), &link.terms);
                self.add_rows(id, (chain, holder), &party, &link.holding);
            }
        }
        Ok(())
    }

    fn add_rows(
        &mut self,
        id: Id,
        (chain, holder): (usize, usize),
        party: &(Option<Id>, Option<String>, bool),
        holding: &Holding,
    ) {
        let no_terms = Terms::default();
        for (position, row) in (1usize..).zip(&holding.rows) {
            let terms = row.terms.as_deref();
            let own = (
                row.societies.map(|_| true),
                row.societies.unwrap_or_default(),
                terms.map(|_| true),
                terms.unwrap_or(&no_terms),
            );
            self.shares.push((
                (id, position, party, chain, holder),
                row.territory,
                row.shares,
                (row.unclaimed, row.shares_change, row.recipient),
                own,
            ));
            terms.filter(|_| chain > 0).into_iter().for_each(|terms| self.cite(id, (chain, holder, position), terms));
        }
    }

    fn cite(&mut self, id: Id, place: (usize, usize, usize), terms: &Terms) {
        (1u32..)
            .zip(&terms.society_numbers)
            .for_each(|(position, number)| self.cited.push((id, position, place, number)));
    }
}

/// The item at a position, which counts from 1.
fn at<T>(list: &mut [T], position: usize) -> Option<&mut T> {
    list.get_mut(position.checked_sub(1)?)
}

fn link_at(work: &mut Work, chain: usize, holder: usize) -> Option<&mut Link> {
    at(&mut at(&mut work.chains, chain)?.links, holder)
}

fn holding_at(work: &mut Work, chain: usize, holder: usize) -> Option<&mut Holding> {
    Some(if chain == 0 {
        &mut at(&mut work.writers, holder)?.holding
    } else {
        &mut link_at(work, chain, holder)?.holding
    })
}

fn terms_at<'a>(work: &'a mut Work, CitedRow { chain, holder, item, .. }: &CitedRow) -> Option<&'a mut Terms> {
    match (*chain, *item) {
        (0, _) => Some(&mut at(&mut at(&mut work.writers, *holder)?.published_by, *item)?.terms),
        (_, 0) => Some(&mut link_at(work, *chain, *holder)?.terms),
        _ => at(&mut link_at(work, *chain, *holder)?.holding.rows, *item)?.terms.as_deref_mut(),
    }
}

impl Db {
    pub(super) fn replace_chains(&mut self, replaced: &[Id], rows: ChainRows) -> Result<()> {
        let batches = [rows.links, rows.writer_links, rows.shares, rows.cited];
        batches.into_iter().try_for_each(|batch| self.replace_children(replaced, batch))
    }

    /// Replaces the derived chains of works. One that has no claim loses them.
    pub fn save_claims(&mut self, claims: &[(Id, Option<Work>)], directory: &Directory) -> Result<()> {
        let mut rows = ChainRows::default();
        claims.iter().try_for_each(|(id, claim)| claim.iter().try_for_each(|claim| rows.add(*id, claim, directory)))?;
        self.replace_chains(&claims.iter().map(|(id, _)| *id).collect::<Vec<_>>(), rows)
    }

    /// Loads the writers of all these works, and the chains of those whose chains are fixed.
    pub(super) fn load_parts(&mut self, works: &mut Loading, ids: &[Id], directory: &mut Directory) -> Result<()> {
        let contributions: Vec<(Id, ContributionRow)> = self.children("contributions", ids, "position")?;
        self.load_parties(
            contributions.iter().flat_map(|(_, row)| [row.writer_id, row.publisher_id]).flatten(),
            directory,
        )?;
        for (id, row) in contributions {
            let writer = directory.party(row.writer_id, PartyKind::Writer)?;
            let is_published = row.publisher_id.is_some() || row.publisher_unknown.is_some();
            let publisher =
                is_published.then(|| directory.party(row.publisher_id, PartyKind::Publisher)).transpose()?;
            let contribution = Contribution { writer, publisher, holding: row.holding.into(), ..row.contribution };
            works.entry(id).and_modify(|stored| push_snugly(&mut stored.work.writers, contribution));
        }
        let mut fixed: Vec<Id> =
            works.values().filter(|stored| stored.work.fixed_chains).map(|stored| stored.id).collect();
        if fixed.is_empty() {
            return Ok(());
        }
        fixed.sort_unstable();
        let keys = &fixed;
        let links: Vec<(Id, LinkRow)> = self.children("chain_links", keys, "chain, position")?;
        self.load_parties(links.iter().filter_map(|(_, row)| row.publisher_id), directory)?;
        for (id, row) in links {
            let link = Link {
                publisher: directory.party(row.publisher_id, PartyKind::Publisher)?,
                holding: row.holding.into(),
                ..row.link
            };
            let Some(chains) = works.get_mut(&id).map(|stored| &mut stored.work.chains) else { continue };
            chains.resize_with(chains.len().max(row.chain.min(10_000)), Chain::default);
            if let Some(chain) = at(chains, row.chain) {
                push_snugly(&mut chain.links, link);
            }
        }
        for (id, row) in self.children::<WriterLinkRow>("writer_links", keys, "writer, position")? {
            if let Some(writer) = works.get_mut(&id).and_then(|stored| at(&mut stored.work.writers, row.writer)) {
                push_snugly(&mut writer.published_by, row.link);
            }
        }
        for (id, row) in self.children::<ShareRow>("shares", keys, "chain, holder, position")? {
            if let Some(holding) =
                works.get_mut(&id).and_then(|stored| holding_at(&mut stored.work, row.chain, row.holder))
            {
                let ShareRow { step: territory, shares, unclaimed, shares_change, recipient, .. } = row;
                let (societies, terms) =
                    (row.own_societies.map(|_| row.societies), row.own_terms.map(|_| Box::new(row.terms)));
                holding.rows.push(TerritoryRow {
                    territory,
                    shares,
                    unclaimed,
                    shares_change,
                    societies,
                    terms,
                    recipient,
                });
            }
        }
        for (id, row) in self.children::<CitedRow>("cited_numbers", keys, "chain, holder, item, position")? {
            if let Some(terms) = works.get_mut(&id).and_then(|stored| terms_at(&mut stored.work, &row)) {
                terms.society_numbers.push(row.number);
            }
        }
        Ok(())
    }
}
