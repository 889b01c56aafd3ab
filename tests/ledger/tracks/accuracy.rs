//! The figures in docs/phononet.md: how often the right work comes first, and whether a wrong one is ever linked.

use serde_json::Value;

use super::{BARCODE, HEADER, release};
use crate::support::{Desk, Result, Seeded};

const WORKS: usize = 200;
const OUR_TRACKS: usize = 400;
const FOREIGN_TRACKS: usize = 200;

struct Song {
    title: String,
    first_name: &'static str,
    last_name: &'static str,
    seconds: usize,
}

/// 40 titles, each of five works, by 20 writers whose names are alike.
fn song(number: usize, random: &mut Seeded) -> Song {
    let adjective = ["Grüne", "Blue", "Last", "Lost", "Late"][number % 5];
    let noun = ["Angel", "Angels", "Night", "Light", "Nights", "River", "Rivers", "Road"][number / 5 % 8];
    let writer = (number / 40 * 3 + number % 40 * 7) % 20;
    Song {
        title: format!("{adjective} {noun}"),
        first_name: ["Jörg", "Jana", "Anna", "Peter"][writer % 4],
        last_name: ["Müller", "Möller", "Schmidt", "Schmitt", "Quill"][writer / 4],
        seconds: 120 + random.below(240),
    }
}

fn spelt(title: &str, random: &mut Seeded) -> String {
    match random.below(10) {
        0 => title.to_uppercase(),
        1 => title.replace('ü', "ue") + " (Live)",
        2 => title.replace('ü', "u") + " - Remix",
        3 => format!("{title}(Auszug)"),
        4 => format!("{title} Live"),
        5 => title.replacen(' ', "h ", 1),
        _ => title.to_owned(),
    }
}

fn credited(Song { first_name: first, last_name: last, .. }: &Song, random: &mut Seeded) -> Option<String> {
    Some(match random.below(10) {
        0 => return None,
        1 => format!("{last}, {}.", &first[..1]),
        2 => format!("{first} {last}").replace('ü', "ue").replace('ö', "oe"),
        3 => format!("{last}, {first} & Stone, Ada"),
        _ => format!("{last}, {first}"),
    })
}

/// Somebody else's song that looks like this one: its title and its credit.
fn look_alike(
    Song { title, first_name: first, last_name: last, .. }: &Song,
    random: &mut Seeded,
) -> (String, Option<String>) {
    let credit = match random.below(8) {
        0 => return (title.clone(), None),
        1 => return (format!("{title} Again"), Some(format!("{last}, {first}"))),
        2 => format!("{last}e, {first}"),
        3 => format!("{last}-Lenz, {first}"),
        4 => format!("{last}, Otto {}.", &first[..1]),
        5 => format!("Stone, {first} & {last}, Ada"),
        6 => last.to_string(),
        _ => "Stone, Ada".to_owned(),
    };
    (title.clone(), Some(credit))
}

#[test]
fn the_right_work_comes_first_and_no_wrong_one_is_linked() -> Result {
    let (desk, mut random) = (Desk::harbor()?, Seeded(7));
    let songs: Vec<_> = (0..WORKS).map(|number| song(number, &mut random)).collect();
    let mut sheet = String::from("work_number,title,duration,writer_first_name,writer_last_name,writer_share\n");
    for (number, Song { title, first_name, last_name, seconds }) in songs.iter().enumerate() {
        sheet += &format!("W{number},{title},{}:{:02},{first_name},{last_name},100\n", seconds / 60, seconds % 60);
    }
    let mut records = Vec::new();
    for track in 0..OUR_TRACKS + FOREIGN_TRACKS {
        let (song, is_ours) = (&songs[track % WORKS], track < OUR_TRACKS);
        let (title, credit) = match is_ours {
            true => (spelt(&song.title, &mut random), credited(song, &mut random)),
            false => look_alike(song, &mut random),
        };
        // A quarter of our tracks are of another length than their work. The others' songs always have its length.
        let seconds = song.seconds + if is_ours && random.below(4) == 0 { 30 } else { random.below(4) };
        let (place, length) = (format!("0101{:03}00", track + 1), seconds / 60 * 100 + seconds % 60);
        records.push(format!("3 {place}00 {title}|QZHBR{track:07}   {length:05}"));
        records.extend(credit.map(|credit| format!("4 {place}01 401{credit}")));
    }
    desk.write("works.csv", sheet)?;
    desk.write("tracks.txt", HEADER.to_owned() + &release(BARCODE, &records))?;
    desk.ok("import works.csv tracks.txt")?;
    let is_right = |isrc: &str, work: &str| {
        isrc[5..].parse().is_ok_and(|track: usize| track < OUR_TRACKS && work == format!("W{}", track % WORKS))
    };
    let links = "SELECT isrc, work_number FROM v_tracks WHERE work_number IS NOT NULL";
    assert_eq!(desk.rows(links)?, [""; 0], "nothing links by itself");

    let proposals: Vec<Value> = serde_json::from_str(&desk.ok("match --limit 1000 --json")?)?;
    let text = |value: &Value| value.as_str().unwrap_or_default().to_owned();
    let first = proposals.iter().filter(|it| is_right(&text(&it["isrc"]), &text(&it["candidates"][0]["work_number"])));
    let first = first.count();
    desk.ok("match --above 80")?;
    let (right, wrong): (Vec<_>, Vec<_>) =
        desk.rows(links)?.into_iter().partition(|row| is_right(&row[..12], &row[13..]));
    println!("first for {first} of {OUR_TRACKS}; {} linked rightly and {} wrongly", right.len(), wrong.len());
    assert_eq!(wrong, [""; 0]);
    assert!(first * 100 >= OUR_TRACKS * 95, "{first}");
    assert!(right.len() > OUR_TRACKS / 2, "{}", right.len());
    Ok(())
}
