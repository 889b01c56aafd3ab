//! How likely it is that a track plays a work.

use serde::Serialize;

use super::release::Piece;
use super::text::fold;
use super::{Performer, Recording, Work};

/// Words that mark the end of a title as describing a recording, not a work.
const VERSION_WORDS: [&str; 24] = [
    "live",
    "remix",
    "mix",
    "edit",
    "version",
    "remaster",
    "remastered",
    "auszug",
    "excerpt",
    "instrumental",
    "acoustic",
    "unplugged",
    "demo",
    "mono",
    "stereo",
    "feat",
    "ft",
    "featuring",
    "bonus",
    "reprise",
    "extended",
    "dub",
    "karaoke",
    "fassung",
];

/// Text in which `ü`, `ue` and `u` are alike.
fn loose(text: &str) -> String {
    fold(&text.replace('&', " and ")).replace("ae", "a").replace("oe", "o").replace("ue", "u")
}

/// `Kelly Family, The` as `The Kelly Family`, and `Stewart, Rod` as `Rod Stewart`.
pub fn natural_order(name: &str) -> String {
    name.split_once(", ")
        .filter(|(_, rest)| !rest.contains(','))
        .map_or_else(|| name.to_owned(), |(last, first)| format!("{first} {last}"))
}

/// What all spellings of a title have in common. Candidates are looked up by it.
pub fn title_key(title: &str) -> String {
    let mut title = title.trim();
    while let Some(cut) = [" (", " [", " - ", " – ", " feat. "].iter().filter_map(|mark| title.rfind(mark)).max() {
        if !fold(&title[cut..]).split(' ').any(|word| VERSION_WORDS.contains(&word)) {
            break;
        }
        title = title[..cut].trim_end();
    }
    const ARTICLES: [&str; 8] = ["the", "a", "der", "die", "das", "le", "la", "les"];
    let bare = title
        .rsplit_once(", ")
        .filter(|(_, last)| ARTICLES.contains(&fold(last).as_str()))
        .map_or(title, |(rest, _)| rest);
    let words = loose(bare);
    let words =
        words.split_once(' ').filter(|(first, _)| ARTICLES.contains(first)).map_or(words.as_str(), |(_, rest)| rest);
    if words.is_empty() { title.to_owned() } else { words.replace(' ', "") }
}

fn name_words(name: &str) -> Vec<String> {
    let mut words: Vec<_> = loose(name).split(' ').filter(|word| *word != "the").map(str::to_owned).collect();
    words.sort();
    words
}

/// Whether a credit names this writer: by last name, with a first name or initial that does not disagree.
pub fn credits_writer(credit: &str, last_name: &str, first_name: Option<&str>) -> bool {
    let (mut words, last) = (name_words(credit), name_words(last_name));
    let alike = |a: &str, b: &str| a == b || (a.len() > 5 && strsim::damerau_levenshtein(a, b) == 1);
    if last_name.is_empty()
        || !last
            .iter()
            .all(|part| words.iter().position(|word| alike(word, part)).map(|place| words.remove(place)).is_some())
    {
        return false;
    }
    let first = first_name.map(name_words).unwrap_or_default();
    let agrees = |word: &String| {
        first
            .iter()
            .any(|name| alike(name, word) || (word.len().min(name.len()) == 1 && word.get(..1) == name.get(..1)))
    };
    words.is_empty() || first.is_empty() || words.iter().any(agrees)
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Likeness {
    /// From 0 to 100. A title alone gives at most 50.
    pub score: u32,
    pub reasons: Vec<String>,
    /// Whether a composer, an artist or an ISRC agrees beside the title.
    pub corroborated: bool,
}

/// Scores a work one of whose titles has the piece's key.
pub fn likeness(piece: &Piece, work: &Work) -> Likeness {
    let is_main = title_key(&work.title) == title_key(&piece.work_title);
    let mut points =
        vec![if is_main { (50, "same title".to_owned()) } else { (45, "same as an alternative title".to_owned()) }];
    let composers: Vec<_> = piece.composers.iter().flat_map(|names| names.split('/')).collect();
    let is_writer = |credit: &&&str| {
        work.writers.iter().any(|it| credits_writer(credit, &it.writer.name, it.writer.first_name.as_deref()))
    };
    let agreeing = composers.iter().filter(is_writer).count();
    match agreeing {
        0 if composers.is_empty() => {}
        0 => points.push((-30, "other composers".to_owned())),
        _ => points.push((
            20 + (15 * agreeing / composers.len()) as i32,
            format!("{agreeing} of {} composers agree", composers.len()),
        )),
    }
    let known_artists = work
        .performers
        .iter()
        .map(Performer::full_name)
        .chain(work.recordings.iter().filter_map(|it| it.artist.clone()));
    let known_artists: Vec<_> = known_artists
        .chain(work.writers.iter().map(|it| it.writer.full_name()))
        .map(|name| name_words(&name))
        .collect();
    let has_artist =
        piece.artist.iter().flat_map(|names| names.split(" / ")).any(|name| known_artists.contains(&name_words(name)));
    points.extend(has_artist.then(|| (15, "known artist".to_owned())));
    let has_isrc = piece.isrc.is_some() && work.recordings.iter().any(|recording| recording.isrc == piece.isrc);
    points.extend(has_isrc.then(|| (30, "the medley's ISRC is on the work".to_owned())));
    let corroborated = agreeing > 0 || has_isrc || (has_artist && composers.is_empty());
    let durations = work.recordings.iter().map(|recording| recording.duration).chain([work.duration]).flatten();
    let gap = durations.filter_map(|known| Some(known.seconds().abs_diff(piece.duration?.seconds()))).min();
    points.extend(
        gap.filter(|gap| *gap <= 10).map(|gap| (if gap <= 3 { 8 } else { 4 }, format!("duration within {gap} s"))),
    );
    Likeness {
        score: points.iter().map(|(points, _)| points).sum::<i32>().clamp(0, 100) as u32,
        reasons: points.into_iter().map(|(_, reason)| reason).collect(),
        corroborated,
    }
}

/// Adds the piece to the work as a recording, with its artists, unless the work has them.
pub fn add_recording(work: &mut Work, piece: &Piece) {
    let artists: Vec<_> = piece.artist.iter().flat_map(|names| names.split(" / ")).map(natural_order).collect();
    let artist = Some(artists.join(" / ")).filter(|artist| !artist.is_empty());
    let is_same = |known: &Recording| {
        known.isrc == piece.isrc
            && (piece.isrc.is_some() || (known.title.as_ref() == Some(&piece.title) && known.artist == artist))
    };
    if work.recordings.iter().any(is_same) {
        return;
    }
    work.recordings.push(Recording {
        isrc: piece.isrc,
        title: Some(piece.title.clone()),
        artist,
        duration: piece.duration,
        ..Recording::default()
    });
    work.recorded = Some(true);
    for name in artists {
        if !work.performers.iter().any(|known| name_words(&known.full_name()) == name_words(&name)) {
            work.performers.push(Performer { name, ..Performer::default() });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_a_title_share_a_key() {
        for title in [
            "Die Grüne Tür",
            "GRUENE TUER, DIE",
            "die grune tur (Live in Köln)",
            "Die Grüne Tür - 2011 Remaster [Radio Edit]",
        ] {
            assert_eq!(title_key(title), "grunetur", "{title}");
        }
        assert_ne!(title_key("Angel (Of Mine)"), title_key("Angel"));
        assert_eq!(title_key("Live"), "live");
    }

    #[test]
    fn a_credit_names_a_writer_in_any_order() {
        for credit in ["Müller, Jörg", "Joerg Mueller", "J. Müller", "Müller"] {
            assert!(credits_writer(credit, "Müller", Some("Jörg")), "{credit}");
        }
        assert!(!credits_writer("Müller, Anna", "Müller", Some("Jörg")));
    }
}
