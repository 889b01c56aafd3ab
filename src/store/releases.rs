//! Releases, their tracks and credits, and the pieces that tracks play.

use std::collections::{BTreeMap, HashMap};

use super::flat::Take;
use super::statement::{Batch, list};
use super::{Db, Id};
use crate::error::Result;
use crate::model::matching::natural_order;
use crate::model::release::{Credit, Piece, Release, Track};
use crate::model::text::fold;
use crate::model::{Ean, WorkNumber};

flat! {
    Release { barcode, supplier, series, title, fsk, country, duration "duration_seconds", ..Release::default() }
    Track {
        discs, disc, track, subtrack, title, isrc, language, duration "duration_seconds", live, phononet_id, country,
        recorded_on, technique, track_type, ..Track::default()
    }
    Credit { role, name }
    Piece { identity, title, work_title, isrc, in_medley, artist, composers, duration "duration_seconds" }
}

rows! {
    pub struct ReleaseLine {
        barcode: Ean,
        title: Option<String>,
        tracks: u64,
        linked: u64,
    }
}

/// The credits and texts of a release's track, or at position 0 of the release itself.
fn remarks(release: &mut Release, position: usize) -> Option<(&mut Vec<Credit>, &mut Vec<String>)> {
    match position.checked_sub(1) {
        None => Some((&mut release.credits, &mut release.texts)),
        Some(place) => release.tracks.get_mut(place).map(|track| (&mut track.credits, &mut track.texts)),
    }
}

impl Db {
    pub fn releases_with_barcodes(&mut self, barcodes: &[Ean]) -> Result<HashMap<Ean, Id>> {
        Ok(self.rows_for("SELECT barcode, id FROM releases WHERE barcode IN (?)", barcodes)?.into_iter().collect())
    }

    pub fn load_releases(&mut self, ids: &[Id]) -> Result<BTreeMap<Id, Release>> {
        let ids = list(ids);
        let mut releases: BTreeMap<Id, Release> = self
            .rows(&format!("SELECT id, {} FROM releases WHERE id IN ({ids})", Release::columns("")), ())?
            .into_iter()
            .collect();
        let of = |columns: &str, table: &str| {
            format!("SELECT release_id, {columns} FROM {table} WHERE release_id IN ({ids}) ORDER BY position")
        };
        for (id, track) in self.rows::<(Id, Track)>(&of(&Track::columns(""), "tracks"), ())? {
            releases.entry(id).and_modify(|release| release.tracks.push(track));
        }
        for (id, track, credit) in self.rows::<(Id, usize, Credit)>(&of("track, role, name", "credits"), ())? {
            if let Some((credits, _)) = releases.get_mut(&id).and_then(|release| remarks(release, track)) {
                credits.push(credit);
            }
        }
        for (id, track, text) in self.rows::<(Id, usize, String)>(&of("track, text", "release_texts"), ())? {
            if let Some((_, texts)) = releases.get_mut(&id).and_then(|release| remarks(release, track)) {
                texts.push(text);
            }
        }
        Ok(releases)
    }

    /// Replaces releases, or with `None` deletes them. Pieces stay, and with them what people decided about them.
    pub fn save_releases(&mut self, releases: &[(Id, Option<Release>)]) -> Result<()> {
        let ids = list(releases.iter().map(|(id, _)| id));
        for table in ["credits", "release_texts", "tracks"] {
            self.script(&format!("DELETE FROM {table} WHERE release_id IN ({ids})"))?;
        }
        self.script(&format!("DELETE FROM releases WHERE id IN ({ids})"))?;
        let releases: Vec<_> = releases
            .iter()
            .filter_map(|(id, release)| release.as_ref().map(|release| (id, release, release.pieces())))
            .collect();
        let pieces = self.save_pieces(releases.iter().flat_map(|(.., pieces)| pieces).flatten())?;
        let mut tracks = Batch::of::<Track>("tracks", &["release_id", "position", "piece_id"]);
        let mut credits = Batch::of::<Credit>("credits", &["release_id", "track", "position"]);
        let mut texts = Batch::of::<()>("release_texts", &["release_id", "track", "position", "text"]);
        for (id, release, played) in &releases {
            for (position, (track, piece)) in (1u32..).zip(release.tracks.iter().zip(played)) {
                tracks.push((
                    id,
                    position,
                    piece.as_ref().and_then(|piece| pieces.get(&piece.identity)).copied(),
                    track,
                ));
            }
            let of_tracks = release.tracks.iter().map(|track| (&track.credits, &track.texts));
            for (track, (its_credits, its_texts)) in
                (0u32..).zip(std::iter::once((&release.credits, &release.texts)).chain(of_tracks))
            {
                (1u32..).zip(its_credits).for_each(|(position, credit)| credits.push((id, track, position, credit)));
                (1u32..).zip(its_texts).for_each(|text| texts.push((id, track, text)));
            }
        }
        self.insert(
            Batch::of::<Release>("releases", &["id"]).with(releases.iter().map(|(id, release, _)| (id, release))),
        )?;
        [tracks, credits, texts].into_iter().try_for_each(|batch| self.insert(batch))
    }

    /// Stores each piece once, keeping what earlier releases said where this one is silent, and gives their keys.
    fn save_pieces<'a>(&mut self, pieces: impl Iterator<Item = &'a Piece> + Clone) -> Result<HashMap<String, Id>> {
        let identities: Vec<_> = pieces.clone().map(|piece| &piece.identity).collect();
        let known: Vec<(Id, Piece)> = self
            .rows_for(&format!("SELECT id, {} FROM pieces WHERE identity IN (?)", Piece::columns("")), &identities)?;
        let mut known: HashMap<_, _> =
            known.into_iter().map(|(id, piece)| (piece.identity.clone(), (id, piece))).collect();
        let mut ids = self.next_id("pieces")?..;
        for piece in pieces.cloned() {
            let (_, old) =
                known.entry(piece.identity.clone()).or_insert_with(|| (ids.next().unwrap_or(0), Piece::default()));
            *old = Piece {
                artist: piece.artist.or(old.artist.take()),
                composers: piece.composers.or(old.composers.take()),
                duration: piece.duration.or(old.duration),
                ..piece
            };
        }
        self.upsert(Batch::of::<Piece>("pieces", &["id"]).with(known.values()), "id")?;
        self.script(&format!(
            "DELETE FROM piece_composers WHERE piece_id IN ({})",
            list(known.values().map(|(id, _)| id))
        ))?;
        let names = known.values().flat_map(|(id, piece)| {
            piece
                .composers
                .iter()
                .flat_map(|names| names.split('/'))
                .map(move |name| (id, fold(&natural_order(name.trim()))))
        });
        self.insert_with(
            Batch::of::<()>("piece_composers", &["piece_id", "name_key"]).with(names),
            " ON CONFLICT DO NOTHING",
        )?;
        Ok(known.into_iter().map(|(identity, (id, _))| (identity, id)).collect())
    }

    /// These releases, or all, in the order that a track file has them.
    pub fn releases_in_order(&mut self, ids: Option<&[Id]>) -> Result<Vec<Id>> {
        let among = ids.map_or(String::new(), |ids| format!("WHERE id IN ({})", list(ids)));
        self.rows(&format!("SELECT id FROM releases {among} ORDER BY supplier, barcode"), ())
    }

    pub fn release_lines(&mut self, most: u32) -> Result<Vec<ReleaseLine>> {
        let sql = "SELECT barcode, title, (SELECT count(*) FROM tracks t WHERE t.release_id = r.id),
            (SELECT count(*) FROM tracks t WHERE t.release_id = r.id AND EXISTS (SELECT 1 FROM piece_links l WHERE l.piece_id = t.piece_id))
            FROM releases r ORDER BY barcode LIMIT ?";
        self.rows(sql, most)
    }

    /// The works that a release's tracks are linked to, by the tracks' positions.
    pub fn track_links(&mut self, release: Id) -> Result<Vec<(usize, WorkNumber)>> {
        self.rows("SELECT t.position, w.number FROM tracks t JOIN piece_links l ON l.piece_id = t.piece_id JOIN works w ON w.id = l.work_id WHERE t.release_id = ? ORDER BY 1, 2", release)
    }

    /// The next pieces, after the key `after`, that are on a release and linked to no work.
    pub fn unlinked_pieces(&mut self, after: Id) -> Result<Vec<(Id, Piece)>> {
        let sql = format!(
            "SELECT id, {} FROM pieces p WHERE id > ? AND EXISTS (SELECT 1 FROM tracks t WHERE t.piece_id = p.id)
            AND NOT EXISTS (SELECT 1 FROM piece_links l WHERE l.piece_id = p.id) ORDER BY id LIMIT 200",
            Piece::columns("")
        );
        self.rows(&sql, after)
    }

    /// The piece with this key or identity.
    pub fn piece(&mut self, name: &str) -> Result<Option<(Id, Piece)>> {
        self.first(
            &format!("SELECT id, {} FROM pieces WHERE id = ? OR identity = upper(?)", Piece::columns("")),
            (name.parse::<Id>().ok(), name),
        )
    }

    /// The pairs of piece and work that people have rejected.
    pub fn rejected_links(&mut self, pieces: &[Id]) -> Result<Vec<(Id, Id)>> {
        self.rows(
            &format!(
                "SELECT piece_id, work_id FROM piece_decisions WHERE confirmed = 0 AND piece_id IN ({})",
                list(pieces)
            ),
            (),
        )
    }

    pub fn decide_links(&mut self, links: &[(Id, Id)], confirmed: bool, operation: Id) -> Result<()> {
        let rows = links.iter().map(|link| (link, confirmed, operation));
        self.upsert(
            Batch::of::<()>("piece_decisions", &["piece_id", "work_id", "confirmed", "operation_id"]).with(rows),
            "piece_id, work_id",
        )
    }

    pub fn forget_link_decisions(&mut self, operation: Id) -> Result<usize> {
        self.execute("DELETE FROM piece_decisions WHERE operation_id = ?", operation)
    }
}
