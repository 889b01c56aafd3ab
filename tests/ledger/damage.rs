//! Files that are cut short, oversized or mutated.

use std::time::{Duration, Instant};

use crate::support::{Desk, Result, Seeded, project};
use crate::{catalogue, export};

#[test]
fn a_bad_file_is_refused_with_its_cause_and_changes_nothing() -> Result {
    let (source, desk) = (catalogue("3.0")?, Desk::harbor()?);
    export(&source, "a")?;
    let lines = source.lines("a")?;
    let tracks = std::fs::read(project("examples/tracks.txt"))?;
    let cases: [(Vec<u8>, &str); 7] = [
        (format!("title,writer_last_name,writer_share\nA,B,100{}x", ",".repeat(3_000)).into(), "2000 columns"),
        (lines[..lines.len() - 5].join("\r\n").into(), "cut"),
        (format!("{}\r\n{}", lines[0], "X".repeat(1 << 20)).into(), "line 2"),
        (tracks[..tracks.len() - 12].into(), "cut"),
        (b"%PDF-1.7\n\x00\x01\x02".into(), "format"),
        (b"{\"fileHeader\": {\n\"a\": }".into(), "line 2"),
        (format!("{{\"fileHeader\": {}", "[".repeat(100_000)).into(), "JSON"),
    ];
    for (bytes, cause) in cases {
        desk.write("bad", bytes)?;
        let refusal = desk.exits(1, "import bad")?.err;
        assert!(refusal.contains(cause), "{cause}: {refusal}");
    }
    assert_eq!(desk.rows("SELECT (SELECT count(*) FROM v_works) + (SELECT count(*) FROM v_files)")?, ["0"]);
    Ok(())
}

/// A quick round, or `CWR_LEDGER_FUZZ_SECONDS` for each kind of file.
#[test]
fn no_mutation_crashes_a_reader() -> Result {
    let seconds = std::env::var("CWR_LEDGER_FUZZ_SECONDS").map_or(Ok(0), |text| text.parse())?;
    let desk = catalogue("3.0")?;
    desk.ok("recipient add 079 --cwr 2.1")?;
    desk.ok("recipient add 315 --agency 052")?;
    export(&desk, "seeds")?;
    for file in desk.files("seeds")? {
        let who = if file.extension().is_some_and(|it| it == "json") { "315" } else { "052" };
        desk.ok(&format!("answer '{}' --as {who} --out seeds", file.display()))?;
    }
    let mut seeds = desk.files("seeds")?;
    seeds.extend(["works.csv", "agreements.csv", "tracks.txt"].map(|name| project(&format!("examples/{name}")).into()));
    let mut random = Seeded(11);
    for seed in seeds {
        let (original, end) = (std::fs::read(&seed)?, Instant::now() + Duration::from_secs(seconds));
        for round in (0..).take_while(|&round| round < 12 || Instant::now() < end) {
            let mut bytes = original.clone();
            for _ in 0..=random.below(4) {
                let (at, other) = (random.below(bytes.len()), random.below(bytes.len()));
                match random.below(5) {
                    0 => bytes[at] = random.below(256) as u8,
                    1 => bytes[at] = b"09 \n,\"-"[random.below(7)],
                    2 => drop(bytes.splice(at..at, "é€".bytes())),
                    3 => drop(bytes.drain(at..bytes.len().min(at + other % 40))),
                    _ => drop(bytes.splice(at..at, original.iter().skip(other).take(200).copied())),
                }
            }
            desk.write("mutant", bytes)?;
            for command in ["check mutant", "import --dry-run mutant"] {
                let outcome = desk.run(command)?;
                assert!(matches!(outcome.code, Some(0 | 1 | 3)), "{seed:?}, round {round}: {}", outcome.err);
            }
        }
    }
    Ok(())
}

fn zip_of(name: &str, content: &[u8]) -> Result<Vec<u8>> {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file(name, zip::write::SimpleFileOptions::default())?;
    std::io::Write::write_all(&mut zip, content)?;
    Ok(zip.finish()?.into_inner())
}

#[test]
fn a_zip_stays_within_its_folder_and_its_limits() -> Result {
    let (desk, sheet) = (Desk::harbor()?, b"title,writer_last_name,writer_share\nAngel,Quill,100\n");
    desk.write("a.zip", zip_of("../x.csv", sheet)?)?;
    desk.ok("import a.zip")?;
    assert_eq!(desk.rows("SELECT name FROM v_files")?, ["x.csv"]);
    let nested = (0..4).try_fold(sheet.to_vec(), |inner, _| zip_of("inner.zip", &inner))?;
    for (bytes, cause) in [(nested, "zip"), (zip_of("big.csv", &vec![b'0'; 80 << 20])?, "250")] {
        desk.write("b.zip", bytes)?;
        let refusal = desk.exits(1, "import b.zip")?.err;
        assert!(refusal.contains(cause), "{refusal}");
    }
    Ok(())
}
