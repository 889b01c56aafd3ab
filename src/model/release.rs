//! Releases and their tracks, as labels describe them.

use chrono::NaiveDate;

use super::matching::title_key;
use super::text::fold;
use super::{Duration, Ean, Isrc};

document! {
    pub struct Release {
        pub barcode: Option<Ean>,
        /// The label's four-character PhonoNet number.
        pub supplier: String,
        pub series: Option<String>,
        pub title: Option<String>,
        /// The German age rating.
        pub fsk: Option<String>,
        pub country: Option<String>,
        pub duration: Option<Duration>,
        pub credits: Vec<Credit>,
        pub texts: Vec<String>,
        /// In the order of disc, track and subtrack.
        pub tracks: Vec<Track>,
    }
}

document! {
    /// A track, or with a subtrack number a part of a medley or a movement.
    pub struct Track {
        /// How many discs the set has.
        pub discs: u32,
        pub disc: u32,
        pub track: u32,
        pub subtrack: u32,
        pub title: String,
        pub isrc: Option<Isrc>,
        pub language: Option<String>,
        pub duration: Option<Duration>,
        pub live: bool,
        pub phononet_id: Option<String>,
        pub country: Option<String>,
        pub recorded_on: Option<NaiveDate>,
        pub technique: Option<String>,
        pub track_type: Option<String>,
        pub credits: Vec<Credit>,
        pub texts: Vec<String>,
    }
}

document! {
    pub struct Credit {
        /// PhonoNet's code for the kind of contribution. Its list is not public, so codes are kept as they come.
        pub role: Option<String>,
        pub name: String,
    }
}

const MAIN_ARTIST: &str = "131";
const COMPOSER: &str = "401";

document! {
    /// The performance of one work on a track: what is matched to the catalogue.
    pub struct Piece {
        /// The same for the same recording on every release, and in every delivery.
        pub identity: String,
        pub title: String,
        /// The title of the work that is played. For a movement it is the parent's.
        pub work_title: String,
        pub isrc: Option<Isrc>,
        /// It shares its ISRC with the other parts of a medley.
        pub in_medley: bool,
        pub artist: Option<String>,
        /// The composers' names, with ` / ` between them.
        pub composers: Option<String>,
        pub duration: Option<Duration>,
    }
}

impl Release {
    /// For each track, the piece that it plays. A heading over movements or over a medley's parts plays none.
    pub fn pieces(&self) -> Vec<Option<Piece>> {
        let mut pieces = Vec::new();
        for group in self.tracks.chunk_by(|_, next| next.subtrack > 0) {
            let Some((head, parts)) =
                group.split_first().filter(|(head, parts)| head.subtrack == 0 && !parts.is_empty())
            else {
                pieces.extend(group.iter().map(|track| Some(self.piece(track, track, false))));
                continue;
            };
            // A medley lies on one track, which has the ISRC. Movements have their own ISRCs, and may span tracks.
            let lies_on_one =
                parts.iter().all(|part| part.isrc.is_none() && (part.disc, part.track) == (head.disc, head.track));
            let is_numbered =
                parts.iter().all(|part| part.title.split_once(". ").is_some_and(|(number, _)| number.len() <= 4));
            let in_medley = lies_on_one && parts.len() > 1 && !is_numbered;
            pieces.push(None);
            pieces.extend(parts.iter().map(|part| Some(self.piece(part, head, in_medley))));
        }
        pieces
    }

    fn piece(&self, track: &Track, head: &Track, in_medley: bool) -> Piece {
        let credited = |role: &str| {
            let names = |credits: &Vec<Credit>| {
                let names = credits.iter().filter(|credit| credit.role.as_deref() == Some(role));
                Some(names.map(|credit| credit.name.as_str()).collect::<Vec<_>>().join(" / "))
                    .filter(|names| !names.is_empty())
            };
            [&track.credits, &head.credits, &self.credits].into_iter().find_map(names)
        };
        let is_movement = !in_medley && !std::ptr::eq(track, head);
        let title = if is_movement { format!("{}: {}", head.title, track.title) } else { track.title.clone() };
        let (isrc, artist, composers) = (track.isrc.or(head.isrc), credited(MAIN_ARTIST), credited(COMPOSER));
        let barcode = self.barcode.map(|barcode| barcode.to_string()).unwrap_or_default();
        Piece {
            identity: match isrc {
                Some(isrc) if in_medley => format!("{isrc} {}", title_key(&title)),
                Some(isrc) => isrc.to_string(),
                None => {
                    let [artist, composers] = [&artist, &composers].map(|names| fold(names.as_deref().unwrap_or("")));
                    format!("{barcode} {} / {artist} / {composers}", fold(&title))
                }
            },
            work_title: if is_movement { head.title.clone() } else { title.clone() },
            title,
            isrc,
            in_medley,
            artist,
            composers,
            duration: track.duration,
        }
    }
}
