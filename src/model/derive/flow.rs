//! Follows each writer's part through the agreements, exactly, one area at a time.

use std::sync::Arc;

use super::{Deals, Parts, combine};
use crate::model::code::PublisherRole;
use crate::model::{Agreement, AgreementKind, Contribution, Countries, Finding, Fraction, Party, Work};

/// What a publisher takes where no agreement says otherwise.
const USUAL_DEAL: Parts = Parts { pr: Fraction::HALF, mr: Fraction::ONE, sr: Fraction::ONE };
/// The most agreements between a writer and the last sub-publisher.
const DEEPEST_CHAIN: usize = 20;
const MOST_LINKS: usize = 2_000;

/// One publisher in one place of a chain.
pub struct Node<'a> {
    pub party: &'a Arc<Party>,
    pub role: PublisherRole,
    pub parent: Option<usize>,
    /// The place of its chain's last owner. A chain is that owner with those before and after it.
    pub owner: usize,
    pub controlled: bool,
    pub owns: Parts,
    /// What it collects in each area, and under which agreements.
    pub collects: Vec<(Parts, Vec<&'a Agreement>)>,
}

pub struct Writer<'a> {
    pub controlled: bool,
    pub owns: Parts,
    /// What the writer keeps in each area. Where no deal reaches, that is the least that the writer keeps anywhere.
    pub keeps: Vec<Parts>,
    /// The owners whose chains publish the writer, each with the writer's agreement.
    pub published_by: Vec<(usize, Option<&'a Agreement>)>,
}

pub struct Flow<'a> {
    pub deals: &'a Deals,
    pub work: &'a Work,
    /// The world, cut so that no agreement's or membership's border crosses an area.
    pub areas: Vec<Countries>,
    pub nodes: Vec<Node<'a>>,
    pub writers: Vec<Writer<'a>>,
    /// What nobody is known to collect in each area.
    pub gaps: Vec<Parts>,
}

/// A part on its way from one writer, in one area.
#[derive(Clone, Copy)]
struct Course<'a> {
    writer: usize,
    area: usize,
    is_home: bool,
    controlled: bool,
    original: Option<&'a Agreement>,
    depth: usize,
}

impl<'a> Flow<'a> {
    pub fn new(deals: &'a Deals, work: &'a Work, authorship: Vec<Parts>) -> Result<Self, Finding> {
        let areas = deals.atlas.world().split_by(borders(deals, work));
        let gaps = vec![Parts::default(); areas.len()];
        let mut flow = Self { deals, work, areas, nodes: Vec::new(), writers: Vec::new(), gaps };
        work.writers.iter().zip(authorship).try_for_each(|(writer, part)| flow.add_writer(writer, part))?;
        Ok(flow)
    }

    fn add_writer(&mut self, contribution: &'a Contribution, part: Parts) -> Result<(), Finding> {
        let (deals, party) = (self.deals, &contribution.writer);
        let is_signed = contribution.controlled && deals.granted_by(party, self.work.number).next().is_some();
        let usual = contribution.publisher.as_ref().or(deals.own.first().filter(|_| contribution.controlled));
        let grants_in = |area: &Countries| -> Vec<_> {
            let signed = deals.active(party, self.work.number, true, *area).into_iter();
            match is_signed {
                true => signed.map(|deal| (&deal.acquirer, deal.shares, Some(deal))).collect(),
                false => usual.map(|publisher| (publisher, USUAL_DEAL, None)).into_iter().collect(),
            }
        };
        let grants: Vec<_> = self.areas.iter().map(grants_in).collect();
        // Ownership is the split in the writer's own country, or else in the largest area that a deal reaches.
        let country = party.societies.pr.and_then(|society| society.home());
        let reached = (0..self.areas.len()).filter(|area| !grants[*area].is_empty());
        let home = reached.max_by_key(|area| {
            (country.is_some_and(|home| self.areas[*area].contains(home)), self.areas[*area].len(), self.areas[*area])
        });
        let controlled = contribution.controlled
            && grants.iter().flatten().any(|(publisher, ..)| !deals.has_left_us(publisher, self.work.number));
        self.writers.push(Writer { controlled, owns: part, keeps: Vec::new(), published_by: Vec::new() });
        let writer = self.writers.len() - 1;
        let (mut keeps, mut least) = (vec![None; self.areas.len()], part);
        for area in home.into_iter().chain((0..grants.len()).filter(|area| Some(*area) != home)) {
            for &(publisher, shares, original) in &grants[area] {
                let course = Course { writer, area, is_home: Some(area) == home, controlled, original, depth: 0 };
                let granted = combine(part, shares, Fraction::times)?;
                let kept = combine(keeps[area].unwrap_or(part), granted, Fraction::less)?;
                (keeps[area], least) = (Some(kept), combine(least, kept, |a, b| Ok(a.min(b)))?);
                self.own(course, None, publisher, original, granted)?;
            }
        }
        for (gap, _) in self.gaps.iter_mut().zip(&keeps).filter(|(_, kept)| kept.is_none()) {
            *gap = combine(*gap, combine(part, least, Fraction::less)?, Fraction::plus)?;
        }
        self.writers[writer].owns = home.and_then(|home| keeps[home]).unwrap_or(part);
        self.writers[writer].keeps = keeps.into_iter().map(|kept| kept.unwrap_or(least)).collect();
        Ok(())
    }

    fn node(
        &mut self,
        course: Course,
        parent: Option<usize>,
        party: &'a Arc<Party>,
        role: PublisherRole,
    ) -> Result<usize, Finding> {
        if course.depth > DEEPEST_CHAIN || self.nodes.len() > MOST_LINKS {
            let message =
                format!("the agreements make a chain more than {DEEPEST_CHAIN} deep, or more than {MOST_LINKS} links");
            return Err(
                Finding::error(message).with_remedy(format_args!("look at the agreements of {}", party.label()))
            );
        }
        let party = self.deals.company_for(party, &self.work.writers[course.writer].writer);
        let is_same = |node: &Node| {
            (node.parent, node.role, node.controlled) == (parent, role, course.controlled)
                && node.party.key() == party.key()
                && node.party.name == party.name
        };
        Ok(self.nodes.iter().position(is_same).unwrap_or_else(|| {
            let owner = parent.filter(|_| !role.owns()).map_or(self.nodes.len(), |parent| self.nodes[parent].owner);
            let collects = vec![Default::default(); self.areas.len()];
            self.nodes.push(Node {
                party,
                role,
                parent,
                owner,
                controlled: course.controlled,
                owns: Parts::default(),
                collects,
            });
            self.nodes.len() - 1
        }))
    }

    /// The agreements by which the publisher passes something on here.
    fn onward(&self, course: Course, node: usize, ownership: bool) -> Vec<&'a Agreement> {
        let active = self.deals.active(self.nodes[node].party, self.work.number, ownership, self.areas[course.area]);
        if course.controlled { active } else { Vec::new() }
    }

    /// Gives a publisher the ownership of a part, as an original publisher or, after `seller`, as an acquirer.
    fn own(
        &mut self,
        course: Course<'a>,
        seller: Option<usize>,
        party: &'a Arc<Party>,
        by: Option<&'a Agreement>,
        part: Parts,
    ) -> Result<(), Finding> {
        let node =
            self.node(course, seller, party, if seller.is_some() { PublisherRole::AQ } else { PublisherRole::E })?;
        let (mut kept, onward) = (part, Course { depth: course.depth + 1, ..course });
        for deal in self.onward(course, node, true) {
            let granted = combine(part, deal.shares, Fraction::times)?;
            kept = combine(kept, granted, Fraction::less)?;
            self.own(
                onward,
                Some(node).filter(|_| deal.kind == AgreementKind::Acquisition),
                &deal.acquirer,
                Some(deal),
                granted,
            )?;
        }
        if kept.is_empty() {
            return Ok(());
        }
        if course.is_home {
            self.nodes[node].owns = combine(self.nodes[node].owns, kept, Fraction::plus)?;
        }
        let published_by = &mut self.writers[course.writer].published_by;
        if !published_by.iter().any(|(owner, _)| *owner == node) {
            published_by.push((node, course.original));
        }
        self.collect(course, node, by, kept)
    }

    /// Lets a publisher collect a part, less what its administrators and sub-publishers collect for it.
    fn collect(
        &mut self,
        course: Course<'a>,
        node: usize,
        by: Option<&'a Agreement>,
        part: Parts,
    ) -> Result<(), Finding> {
        let (mut kept, onward) = (part, Course { depth: course.depth + 1, ..course });
        for deal in self.onward(course, node, false) {
            let granted = combine(part, deal.shares, Fraction::times)?;
            kept = combine(kept, granted, Fraction::less)?;
            let role = if deal.kind == AgreementKind::Administration { PublisherRole::AM } else { PublisherRole::SE };
            let next = self.node(onward, Some(node), &deal.acquirer, role)?;
            self.collect(onward, next, Some(deal), granted)?;
        }
        let (collected, agreements) = &mut self.nodes[node].collects[course.area];
        *collected = combine(*collected, kept, Fraction::plus)?;
        agreements.extend(by.filter(|by| !agreements.iter().any(|known| known.number == by.number)));
        Ok(())
    }
}

/// The territories of every agreement and membership that the work's parties can reach.
fn borders(deals: &Deals, work: &Work) -> Vec<Countries> {
    let mut parties: Vec<&Arc<Party>> = work.parties().chain(&deals.own).collect();
    let (mut borders, mut next) = (Vec::new(), 0);
    while let Some(party) = parties.get(next).copied() {
        next += 1;
        borders.extend(party.memberships.iter().map(|membership| deals.atlas.expand(&membership.territories)));
        for deal in deals.granted_by(party, work.number) {
            borders.push(deal.countries);
            if !parties.iter().any(|known| known.key() == deal.agreement.acquirer.key()) {
                parties.push(&deal.agreement.acquirer);
            }
        }
    }
    borders
}
