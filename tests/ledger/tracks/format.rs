//! Reading, checking and writing the format.

use serde_json::Value;

use super::{BARCODE, HEADER, OTHER_BARCODE, release};
use crate::support::{Desk, Result, Seeded};

/// The bytes are those of the standard's annex 3.
fn code_page_437(text: &str) -> Vec<u8> {
    let byte = |character| match character {
        'ü' => 0x81,
        'é' => 0x82,
        'ä' => 0x84,
        'Ä' => 0x8e,
        'ö' => 0x94,
        'ß' => 0xe1,
        other => other as u8,
    };
    text.chars().map(byte).collect()
}

fn words(random: &mut Seeded) -> String {
    let all = ["Grün", "Fähre", "Straße", "Café", "Ärger", "schön", "Night", "Boats", "No. 9", "(Live)"];
    (0..=random.below(4)).map(|_| all[random.below(all.len())]).collect::<Vec<_>>().join(" ")
}

/// The records of one track or subtrack, in the standard's order.
fn generated_track(random: &mut Seeded, place: &str, has_isrc: bool) -> Vec<String> {
    let isrc = if has_isrc { format!("QZHBR{:07}", random.below(10_000_000)) } else { String::new() };
    let (language, live) = (["de", "fr", "gsw", ""][random.below(4)], ["L", " "][random.below(2)]);
    let (minutes, seconds, id) = (1 + random.below(120), random.below(60), ["", "123456789!12"][random.below(2)]);
    let mut records =
        vec![format!("3 {place}00 {}|{isrc:<12}{language:<3}{minutes:03}{seconds:02}{live}     {id}", words(random))];
    if random.below(2) == 0 {
        records.push(format!(
            "6 {place}00 DEU1997{:02}{:02}{:<20}def",
            1 + random.below(12),
            1 + random.below(28),
            "ddd"
        ));
    }
    for sequence in 1..=random.below(3) {
        records.push(format!("4 {place}{sequence:02} {}{}", ["131", "401"][sequence - 1], words(random)));
        records.push(format!("5 {place}{sequence:02} {}", words(random)));
    }
    records
}

fn generated_release(random: &mut Seeded) -> Vec<String> {
    let mut records = vec![
        format!("1 00000000000 {}", words(random)),
        format!("2 00000000000 {}|12          GBR06524", words(random)),
        format!("4 00000000001 131{}", words(random)),
        format!("5 00000000001 {}", words(random)),
    ];
    let discs = 1 + random.below(3);
    for disc in 1..=discs {
        for track in 1..=1 + random.below(4) {
            // An ordinary track, a medley, or a work whose movements have the ISRCs.
            let (parts, has_isrc) = [(0, true), (3, true), (2, false)][random.below(3)];
            for part in 0..=parts {
                let place = format!("{discs:02}{disc:02}{track:03}{part:02}");
                records.extend(generated_track(random, &place, has_isrc == (part == 0)));
            }
        }
    }
    records
}

#[test]
fn writing_and_reading_are_inverse() -> Result {
    let (desk, mut random, mut file) = (Desk::harbor()?, Seeded(11), HEADER.to_owned());
    for number in 0..30 {
        let digits = format!("4006381330{number:02}");
        let sum: usize =
            digits.bytes().zip([1, 3].into_iter().cycle()).map(|(it, by)| usize::from(it - b'0') * by).sum();
        file += &release(&format!("{digits}{}", (10 - sum % 10) % 10), &generated_release(&mut random));
    }
    desk.write("in.txt", code_page_437(&file))?;
    assert_eq!(desk.exits(0, "import in.txt")?.err, "");
    desk.ok("release export --sender 8999LANTERN --out out.txt")?;
    assert!(std::fs::read(desk.folder.join("out.txt"))? == code_page_437(&file));
    Ok(())
}

/// The messages of a file's findings, each after `warning` or `error`.
fn findings(desk: &Desk, file: String) -> Result<Vec<String>> {
    fn gather(value: &Value, all: &mut Vec<String>) {
        match (value, value["severity"].as_str().zip(value["message"].as_str())) {
            (_, Some((severity, message))) => all.push(format!("{severity}: {message}")),
            (Value::Array(items), _) => items.iter().for_each(|item| gather(item, all)),
            (Value::Object(members), _) => members.values().for_each(|member| gather(member, all)),
            _ => {}
        }
    }
    desk.write("in.txt", file)?;
    let mut all = Vec::new();
    gather(&serde_json::from_str(&desk.run("check in.txt --json")?.out)?, &mut all);
    Ok(all)
}

#[test]
fn each_breach_is_reported_once() -> Result {
    let desk = Desk::empty()?;
    let title = "3 01010010000 A";
    let cases: &[(&[&str], &str, &str)] = &[
        (&["2 00000000000 One", "2 00000000000 Two", title], "error", "has a title already"),
        (&[title, "3 02010020000 B"], "warning", "2 discs here, but 1 before"),
        (&[title, "4 01010010001 401X", "4 01010010001 401Y"], "warning", "used twice"),
        (&[title, "4 01010010001 131X", "4 01010010002 131Y"], "warning", "main artists"),
        (&[title, "3 01010050300 Orphan"], "warning", "does not follow subtrack 2"),
        (&[title, "6 01010010000 XXX"], "warning", "no country"),
        (&[title, "6 01010010000 DEU1997021 ddd"], "error", "not a date"),
        (&[title, "5 01010010001 "], "warning", "text is missing"),
        (&["3 01010010000 A|000000000000"], "warning", "no ISRC"),
        (&["3 00000010000 A", "4 01010010001 401X"], "error", "number of discs"),
        (&[title, "4 01010020001 401X"], "error", "no title"),
    ];
    let mut files: Vec<_> =
        cases.iter().map(|(records, grade, why)| (release(BARCODE, records), *grade, *why)).collect();
    files.push((release("4006381333930", &[title, "3 01010020000 B"]), "error", "4006381333930"));
    files.push((release(BARCODE, &[title]).repeat(2), "error", "began on line 4"));
    files.push((release(BARCODE, &[title]).replace('\n', ""), "warning", "lines end with CR;"));
    for (file, grade, why) in files {
        let found = findings(&desk, HEADER.to_owned() + &file)?;
        assert!(matches!(&found[..], [only] if only.starts_with(grade) && only.contains(why)), "{why}: {found:?}");
    }
    Ok(())
}

#[test]
fn a_faulty_release_refuses_the_file_or_is_skipped() -> Result {
    let desk = Desk::harbor()?;
    let sound = ["3 01010010000 Suite", "4 01010010002 401Second", "4 01010010001 401First", "3 01010010100 1. Air"];
    let file = [HEADER, &release(BARCODE, &sound), &release(OTHER_BARCODE, &["3 01010010000 B|NONSENSE"])].concat();
    desk.write("in.txt", file)?;
    desk.exits(1, "import in.txt")?;
    assert_eq!(desk.rows("SELECT count(*) FROM v_tracks")?, ["0"]);
    desk.exits(3, "import in.txt --skip-invalid")?;
    assert_eq!(
        desk.rows("SELECT barcode, composers FROM v_tracks WHERE subtrack = 1")?,
        [format!("{BARCODE},First / Second")]
    );
    let listed: Value = serde_json::from_str(&desk.ok("release list --json")?)?;
    assert_eq!((listed.as_array().map(Vec::len), &listed[0]["tracks"]), (Some(1), &1.into()), "a heading is no track");
    Ok(())
}
