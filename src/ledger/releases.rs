//! Releases, and the matching of their tracks to works.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use super::{Ledger, Outcome, Session, snapshot};
use crate::error::{Error, Result};
use crate::model::matching::{Likeness, add_recording, likeness};
use crate::model::release::{Piece, Release};
use crate::model::text::count;
use crate::model::{Ean, WorkNumber};
use crate::store::{Entity, Id, ReleaseLine};

/// How many works with one title are weighed for a track.
const MOST_CANDIDATES: u32 = 500;

/// A track that is linked to no work, with the works that it may play, best first.
#[derive(Debug, Serialize)]
pub struct Proposal {
    /// The number by which the track is confirmed or rejected.
    pub track: Id,
    #[serde(flatten)]
    pub piece: Piece,
    pub candidates: Vec<Candidate>,
}

#[derive(Debug, Serialize)]
pub struct Candidate {
    #[serde(skip)]
    id: Id,
    pub work_number: String,
    pub title: String,
    pub writers: String,
    #[serde(flatten)]
    pub likeness: Likeness,
}

impl Proposal {
    /// The best candidate, if it scores enough, more than its title agrees, and no other comes close.
    fn clear_winner(&self, lowest: u32) -> Option<&Candidate> {
        let best =
            self.candidates.first().filter(|best| best.likeness.score >= lowest && best.likeness.corroborated)?;
        self.candidates.get(1).is_none_or(|next| next.likeness.score + 10 <= best.likeness.score).then_some(best)
    }
}

impl Session<'_> {
    /// Stores releases. A new delivery replaces everything known about its barcode.
    pub fn save_releases(&mut self, releases: Vec<Release>) -> Result<()> {
        let mut ids = self
            .db
            .releases_with_barcodes(&releases.iter().filter_map(|release| release.barcode).collect::<Vec<_>>())?;
        let mut unused = self.db.unused_id(Entity::Release)?..;
        let keyed = releases.into_iter().filter_map(|release| {
            Some((*ids.entry(release.barcode?).or_insert_with(|| unused.next().unwrap_or(0)), Some(release)))
        });
        let keyed = keyed.collect();
        self.replace_releases(keyed)
    }

    pub fn replace_releases(&mut self, releases: BTreeMap<Id, Option<Release>>) -> Result<()> {
        let mut before = self.snapshots(Entity::Release, &Vec::from_iter(releases.keys().copied()))?;
        let (mut changes, mut changed) = (Vec::new(), Vec::new());
        for (id, release) in releases {
            let (before, after) = (before.remove(&id), release.as_ref().map(snapshot::json));
            if before != after {
                changes.push(self.change_to(Entity::Release, id, before, after.as_deref()));
                changed.push((id, release));
            }
        }
        self.db.save_releases(&changed).and_then(|()| self.db.insert_changes(changes))
    }

    fn find_release(&mut self, barcode: &str) -> Result<(Id, Release)> {
        let ids = Vec::from_iter(self.db.releases_with_barcodes(&[barcode.parse::<Ean>()?])?.into_values());
        self.db.load_releases(&ids)?.pop_first().ok_or_else(|| {
            Error::not_found(format_args!("there is no release {barcode}")).with_hint("see `release list`")
        })
    }

    /// Hands over the proposals for unlinked tracks, a batch at a time, until `each` says to stop.
    fn for_proposals(&mut self, mut each: impl FnMut(&mut Self, Vec<Proposal>) -> Result<bool>) -> Result<()> {
        let mut after = 0;
        loop {
            let pieces = self.db.unlinked_pieces(after)?;
            let Some((last, _)) = pieces.last() else { return Ok(()) };
            after = *last;
            let rejected = self.db.rejected_links(&pieces.iter().map(|(id, _)| *id).collect::<Vec<_>>())?;
            let titled =
                self.db.works_titled(pieces.iter().map(|(_, piece)| piece.work_title.as_str()), MOST_CANDIDATES)?;
            let mut tracks_of: BTreeMap<Id, Vec<usize>> = BTreeMap::new();
            for (place, (id, piece)) in pieces.iter().enumerate() {
                let works = titled
                    .get(piece.work_title.as_str())
                    .into_iter()
                    .flatten()
                    .filter(|work| !rejected.contains(&(*id, **work)));
                works.for_each(|work| tracks_of.entry(*work).or_default().push(place));
            }
            let mut proposals: Vec<_> = pieces
                .iter()
                .map(|(track, piece)| Proposal { track: *track, piece: piece.clone(), candidates: Vec::new() })
                .collect();
            self.for_works("Matching tracks", &Vec::from_iter(tracks_of.keys().copied()), |_, works| {
                for (stored, place) in works
                    .iter()
                    .filter(|stored| !stored.work.removed)
                    .flat_map(|stored| tracks_of[&stored.id].iter().map(move |place| (stored, *place)))
                {
                    let (work, Proposal { piece, candidates, .. }) = (&stored.work, &mut proposals[place]);
                    let writers = work.writers.iter().map(|it| it.writer.full_name()).collect::<Vec<_>>().join(", ");
                    candidates.push(Candidate {
                        id: stored.id,
                        work_number: work.number_text().to_owned(),
                        title: work.title.clone(),
                        writers,
                        likeness: likeness(piece, work),
                    });
                    candidates.sort_by_key(|candidate| std::cmp::Reverse(candidate.likeness.score));
                    candidates.truncate(5);
                }
                Ok(())
            })?;
            proposals.retain(|proposal| !proposal.candidates.is_empty());
            if !each(self, proposals)? {
                return Ok(());
            }
        }
    }

    /// Links tracks to works, and adds their recordings to those works.
    fn confirm(&mut self, links: &[(Id, &Piece, Id)]) -> Result<()> {
        self.db.decide_links(
            &links.iter().map(|(track, _, work)| (*track, *work)).collect::<Vec<_>>(),
            true,
            self.operation.id,
        )?;
        let works = Vec::from_iter(links.iter().map(|(.., work)| *work).collect::<std::collections::BTreeSet<_>>());
        let savings = self.works(&works)?.into_iter().map(|stored| {
            let mut work = stored.work.clone();
            links.iter().filter(|(.., of)| *of == stored.id).for_each(|(_, piece, _)| add_recording(&mut work, piece));
            self.by_person(Some(stored), work)
        });
        let savings = savings.collect();
        self.save_works(savings).map(drop)
    }
}

impl Ledger {
    pub(crate) fn releases(&self, most: u32) -> Result<Vec<ReleaseLine>> {
        self.read(|session| session.db.release_lines(most))
    }

    /// A release, with the works that its tracks are linked to, by the tracks' places from 1.
    pub(crate) fn release(&self, barcode: &str) -> Result<(Release, HashMap<usize, Vec<WorkNumber>>)> {
        self.read(|session| {
            let ((id, release), mut links) = (session.find_release(barcode)?, HashMap::<_, Vec<_>>::new());
            session
                .db
                .track_links(id)?
                .into_iter()
                .for_each(|(place, work)| links.entry(place).or_default().push(work));
            Ok((release, links))
        })
    }

    /// Writes a track file of these releases, or of all. Gives what had to be respelt.
    pub(crate) fn export_releases(
        &self,
        barcodes: &[String],
        sender: Option<&str>,
        output: impl std::io::Write,
    ) -> Result<Vec<String>> {
        self.read(|session| {
            let mut ids =
                barcodes.iter().map(|barcode| Ok(session.find_release(barcode)?.0)).collect::<Result<Vec<_>>>()?;
            ids = session.db.releases_in_order(Some(&ids[..]).filter(|ids| !ids.is_empty()))?;
            let supplier = session
                .db
                .load_releases(&ids[..ids.len().min(1)])?
                .pop_first()
                .ok_or_else(|| Error::refused("there is no release to export"))?
                .1
                .supplier;
            let mut writer =
                crate::phononet::Writer::new(output, sender.unwrap_or(&format!("{supplier}{}", session.owner.code)))?;
            for ids in ids.chunks(100) {
                let releases = session.db.load_releases(ids)?;
                ids.iter().filter_map(|id| releases.get(id)).try_for_each(|release| writer.write(release))?;
            }
            writer.finish()
        })
    }

    pub(crate) fn remove_release(&self, barcode: &str) -> Result<Outcome> {
        self.edit("release remove", false, |session| {
            let (id, _) = session.find_release(barcode)?;
            session.did(format!("removed release {barcode}"));
            session.replace_releases([(id, None)].into())
        })
    }

    pub(crate) fn proposals(&self, most: usize) -> Result<Vec<Proposal>> {
        let mut all = Vec::new();
        self.read(|session| session.for_proposals(|_, proposals| Ok((all.extend(proposals), all.len() < most).1)))?;
        all.truncate(most);
        Ok(all)
    }

    /// Confirms or rejects that a track plays a work. With no work, it is the track's best candidate.
    pub(crate) fn decide_match(&self, track: &str, work: Option<&str>, confirmed: bool) -> Result<Outcome> {
        self.edit("match", false, |session| {
            let (id, piece) = session.db.piece(track)?.ok_or_else(|| {
                Error::not_found(format_args!("there is no track '{track}'"))
                    .with_hint("`match` lists the tracks with their numbers")
            })?;
            let mut best = None;
            if work.is_none() {
                session.for_proposals(|_, proposals| {
                    best = proposals
                        .into_iter()
                        .find(|proposal| proposal.track == id)
                        .and_then(|proposal| proposal.candidates.into_iter().next());
                    Ok(best.is_none())
                })?;
            }
            let name = work
                .or(best.as_ref().map(|best| best.work_number.as_str()))
                .ok_or_else(|| Error::refused("the track has no candidate").with_hint("name the work"))?;
            let stored = session.find_work(name)?;
            session.did(format!(
                "'{}' {} work {}",
                piece.title,
                if confirmed { "is a recording of" } else { "is not" },
                stored.work.number_text()
            ));
            if confirmed {
                return session.confirm(&[(id, &piece, stored.id)]);
            }
            // A recording that came from this track goes with the link.
            let mut work = stored.work.clone();
            work.recordings.retain(|recording| {
                recording.isrc != piece.isrc || (piece.isrc.is_none() && recording.title.as_ref() != Some(&piece.title))
            });
            session.db.decide_links(&[(id, stored.id)], false, session.operation.id)?;
            let saving = session.by_person(Some(stored), work);
            session.save_works(vec![saving]).map(drop)
        })
    }

    /// Confirms each track's clear winner that scores at least `score`; or rejects each candidate that scores below it.
    pub(crate) fn decide_matches(&self, score: u32, confirmed: bool, dry_run: bool) -> Result<Outcome> {
        self.edit("match", dry_run, |session| {
            let mut decided = 0;
            session.for_proposals(|session, proposals| {
                if confirmed {
                    let links: Vec<_> = proposals
                        .iter()
                        .filter_map(|proposal| {
                            Some((proposal.track, &proposal.piece, proposal.clear_winner(score)?.id))
                        })
                        .collect();
                    decided += links.len();
                    return session.confirm(&links).map(|()| true);
                }
                let links: Vec<_> = proposals
                    .iter()
                    .flat_map(|proposal| {
                        proposal
                            .candidates
                            .iter()
                            .filter(|it| it.likeness.score < score)
                            .map(|it| (proposal.track, it.id))
                    })
                    .collect();
                decided += links.len();
                session.db.decide_links(&links, false, session.operation.id).map(|()| true)
            })?;
            if decided > 0 {
                session.did(format!(
                    "{} {}",
                    if confirmed { "confirmed" } else { "rejected" },
                    count(decided, "match")
                ));
            }
            Ok(())
        })
    }
}
