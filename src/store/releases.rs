//! Releases, their tracks and credits, and the pieces that tracks play.

use std::collections::{BTreeMap, HashMap};

use super::flat::Take;
use super::statement::{Batch, list};
use super::{Db, Id};
use crate::error::Result;
use crate::model::matching::name_key;
use crate::model::release::{Credit, Piece, Release, Track};
use crate::model::{Ean, Isrc, WorkNumber};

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

    /// That a piece plays a work.
    pub struct PieceLink {
        piece_id: Id,
        piece: Piece,
        work_id: Id,
        /// A person said so. Otherwise the work has the piece's ISRC.
        is_confirmed: bool,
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

    /// Pieces stay, and with them what people decided about them.
    pub fn delete_releases(&mut self, ids: &[Id]) -> Result<()> {
        let ids = list(ids);
        for table in ["credits", "release_texts", "tracks"] {
            self.script(&format!("DELETE FROM {table} WHERE release_id IN ({ids})"))?;
        }
        self.script(&format!("DELETE FROM releases WHERE id IN ({ids})"))
    }

    /// Stores releases, each with the keys of the pieces that its tracks play.
    pub fn insert_releases(&mut self, releases: &[(Id, Release, Vec<Option<Id>>)]) -> Result<()> {
        let mut tracks = Batch::of::<Track>("tracks", &["release_id", "position", "piece_id"]);
        let mut credits = Batch::of::<Credit>("credits", &["release_id", "track", "position"]);
        let mut texts = Batch::of::<()>("release_texts", &["release_id", "track", "position", "text"]);
        for (id, release, played) in releases {
            for (position, (track, piece)) in (1u32..).zip(release.tracks.iter().zip(played)) {
                tracks.push((id, position, piece, track));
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

    /// The pieces that have one of these identities or ISRCs, each with whether it is on a release.
    pub fn known_pieces(&mut self, identities: &[&str], isrcs: &[Isrc]) -> Result<Vec<(Id, Piece, bool)>> {
        let by = |column: &str| {
            format!(
                "SELECT id, {}, CASE WHEN EXISTS (SELECT 1 FROM tracks t WHERE t.piece_id = p.id) THEN 1 ELSE 0 END
                FROM pieces p WHERE {column} IN (?)",
                Piece::columns("")
            )
        };
        let mut known = self.rows_for(&by("identity"), identities)?;
        known.append(&mut self.rows_for(&by("isrc"), isrcs)?);
        Ok(known)
    }

    pub fn unused_piece_id(&mut self) -> Result<Id> {
        self.next_id("pieces")
    }

    pub fn save_pieces(&mut self, pieces: &[(Id, &Piece)]) -> Result<()> {
        self.upsert(Batch::of::<Piece>("pieces", &["id"]).with(pieces), "id")?;
        let ids = list(pieces.iter().map(|(id, _)| id));
        self.script(&format!("DELETE FROM piece_composers WHERE piece_id IN ({ids})"))?;
        let mut names = Batch::of::<()>("piece_composers", &["piece_id", "name_key"]);
        for (id, piece) in pieces {
            piece.composer_names().into_iter().for_each(|name| names.push((id, name_key(name))));
        }
        self.insert_with(names, " ON CONFLICT DO NOTHING")
    }

    /// The pieces on these releases in the order of the tracks, each with the release's key and its own.
    pub fn pieces_on(&mut self, releases: &[Id]) -> Result<Vec<(Id, Id, Piece)>> {
        let sql = format!(
            "SELECT t.release_id, p.id, {} FROM tracks t JOIN pieces p ON p.id = t.piece_id
            WHERE t.release_id IN ({}) ORDER BY t.release_id, t.position",
            Piece::columns("p."),
            list(releases)
        );
        self.rows(&sql, ())
    }

    fn links(&mut self, condition: &str) -> Result<Vec<PieceLink>> {
        let sql = format!(
            "SELECT p.id, {}, l.work_id, coalesce(d.confirmed, 0) FROM piece_links l JOIN pieces p ON p.id = l.piece_id
            LEFT JOIN piece_decisions d ON d.piece_id = l.piece_id AND d.work_id = l.work_id
            WHERE {condition} ORDER BY p.id, l.work_id",
            Piece::columns("p.")
        );
        self.rows(&sql, ())
    }

    pub fn links_of_pieces(&mut self, pieces: &[Id]) -> Result<Vec<PieceLink>> {
        self.links(&format!("l.piece_id IN ({})", list(pieces)))
    }

    /// The links of a work to pieces that are on a release.
    pub fn links_of_work(&mut self, work: Id) -> Result<Vec<PieceLink>> {
        self.links(&format!("l.work_id = {work} AND EXISTS (SELECT 1 FROM tracks t WHERE t.piece_id = p.id)"))
    }

    /// The work's snapshot from before a match or a track file first changed it.
    pub fn work_before_tracks(&mut self, work: Id) -> Result<Option<String>> {
        let sql = "SELECT c.before FROM changes c JOIN operations o ON o.id = c.operation_id LEFT JOIN files f ON f.id = c.file_id
            WHERE c.entity = 'work' AND c.entity_id = ? AND c.before IS NOT NULL AND (o.kind = 'match' OR f.kind = 'tracks')
            ORDER BY c.id LIMIT 1";
        self.first(sql, work)
    }

    /// Every title of the works by writers with these folded last names, with that name and the work's key.
    pub fn titles_by_last_name(&mut self, last_names: &[String]) -> Result<Vec<(String, Id, String)>> {
        let from = |table: &str, key: &str| {
            format!(
                "SELECT p.last_name_key, c.work_id, t.title FROM parties p JOIN contributions c ON c.writer_id = p.id
                JOIN {table} t ON t.{key} = c.work_id WHERE p.last_name_key IN (?)"
            )
        };
        let mut titles = self.rows_for(&from("works", "id"), last_names)?;
        titles.append(&mut self.rows_for(&from("titles", "work_id"), last_names)?);
        Ok(titles)
    }

    /// These releases, or all, in the order that a track file has them.
    pub fn releases_in_order(&mut self, ids: Option<&[Id]>) -> Result<Vec<Id>> {
        let among = ids.map_or(String::new(), |ids| format!("WHERE id IN ({})", list(ids)));
        self.rows(&format!("SELECT id FROM releases {among} ORDER BY supplier, barcode"), ())
    }

    pub fn release_lines(&mut self, most: u32) -> Result<Vec<ReleaseLine>> {
        let sql = "SELECT barcode, title, (SELECT count(*) FROM tracks t WHERE t.release_id = r.id AND t.piece_id IS NOT NULL),
            (SELECT count(*) FROM tracks t WHERE t.release_id = r.id AND EXISTS (SELECT 1 FROM piece_links l WHERE l.piece_id = t.piece_id))
            FROM releases r ORDER BY barcode LIMIT ?";
        self.rows(sql, most)
    }

    /// For each of a release's tracks that plays a piece: its position, the piece's key, and each linked work.
    pub fn track_links(&mut self, release: Id) -> Result<Vec<(usize, Id, Option<WorkNumber>)>> {
        let sql = "SELECT t.position, t.piece_id, w.number FROM tracks t
            LEFT JOIN piece_links l ON l.piece_id = t.piece_id LEFT JOIN works w ON w.id = l.work_id
            WHERE t.release_id = ? AND t.piece_id IS NOT NULL ORDER BY 1, 3";
        self.rows(sql, release)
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

    /// What was decided about a piece holds for the one that replaces it, unless that has decisions of its own.
    pub fn copy_link_decisions(&mut self, from: Id, to: Id, operation: Id) -> Result<()> {
        self.script(&format!(
            "INSERT INTO piece_decisions (piece_id, work_id, confirmed, operation_id)
            SELECT {to}, work_id, confirmed, {operation} FROM piece_decisions WHERE piece_id = {from} ON CONFLICT DO NOTHING"
        ))
    }

    /// Keeps an ISRC that a work gains from one piece from linking the other title that has it.
    pub fn reject_others_with_isrc(&mut self, piece: Id, work: Id, operation: Id) -> Result<()> {
        self.script(&format!(
            "INSERT INTO piece_decisions (piece_id, work_id, confirmed, operation_id)
            SELECT other.id, {work}, 0, {operation} FROM pieces other JOIN pieces own ON own.isrc = other.isrc
            WHERE own.id = {piece} AND other.id <> own.id AND other.in_medley = 0
                AND NOT EXISTS (SELECT 1 FROM recordings r WHERE r.work_id = {work} AND r.isrc = own.isrc)
            ON CONFLICT DO NOTHING"
        ))
    }

    pub fn forget_link_decisions(&mut self, operation: Id) -> Result<usize> {
        self.execute("DELETE FROM piece_decisions WHERE operation_id = ?", operation)
    }
}
