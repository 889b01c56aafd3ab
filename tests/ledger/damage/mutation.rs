//! Seeded mutations of each kind of file: a quick round, or `CWR_LEDGER_FUZZ_SECONDS` for each reader.
//!
//! A mutant may be refused. It may not crash the program, fail in the database, or leave a ledger that is unsound.

use std::time::{Duration, Instant};
use std::{env, fs};

use cwr_ledger::{ErrorKind, Ledger};

use super::{workbook, zip_of};
use crate::support::{Desk, Result, Seeded, project};
use crate::{catalogue, export};

/// How many mutants one ledger takes in before it is exported, verified and replaced.
const MUTANTS_PER_LEDGER: usize = 400;
const QUICK_ROUND: usize = 100;

fn mutate(original: &[u8], random: &mut Seeded) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..=random.below(3) {
        let (at, other) = (random.below(bytes.len()), random.below(original.len()));
        match random.below(8) {
            0 => bytes[at] = random.below(256) as u8,
            1 => bytes[at] = b" \n,\"-/%:"[random.below(8)],
            2 => bytes[at] = b"0123456789AEINYZ"[random.below(16)],
            3 => bytes[at..].iter_mut().take(1 + other % 12).for_each(|byte| *byte = b"9 0"[other % 3]),
            4 => drop(bytes.splice(at..at, "é€".bytes())),
            5 => drop(bytes.drain(at..(bytes.len() - 1).min(at + other % 40))),
            6 => drop(bytes.splice(at..at, original.iter().skip(other).take(200).copied())),
            _ => {
                let mut lines: Vec<_> = bytes.split_inclusive(|byte| *byte == b'\n').collect();
                let (from, to) = (at % lines.len(), other % lines.len());
                lines[to] = lines[from];
                bytes = lines.concat();
            }
        }
    }
    bytes
}

/// A ledger that has sent its catalogue in each format, at a time that is the same for all such ledgers.
fn exchanging() -> Result<Desk> {
    let mut desk = catalogue("3.0")?;
    desk.clock = Some("2026-03-02T09:00:00Z".to_owned());
    for recipient in ["079 --cwr 2.1", "035 --cwr 2.2", "315 --agency 052"] {
        desk.ok(&format!("recipient add {recipient}"))?;
    }
    export(&desk, "seeds")?;
    desk.clock = None;
    Ok(desk)
}

/// The files that such a ledger sent and the answers to them: those in JSON, or the others.
fn exchanged(json: bool) -> Result<Vec<Vec<u8>>> {
    let desk = exchanging()?;
    let of_kind = |folder| -> Result<Vec<_>> {
        Ok(desk
            .files(folder)?
            .into_iter()
            .filter(|file| file.extension().is_some_and(|it| (it == "json") == json))
            .collect())
    };
    for file in of_kind("seeds")? {
        let name = file.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let who =
            ["052", "079", "035"].into_iter().find(|code| !json && name.contains(&format!("_{code}"))).unwrap_or("315");
        desk.ok(&format!("answer seeds/{name} --as {who} --out answers"))?;
    }
    [of_kind("seeds")?, of_kind("answers")?].concat().iter().map(|file| Ok(fs::read(file)?)).collect()
}

fn survive(mut next_mutant: impl FnMut(&mut Seeded) -> Result<Vec<u8>>) -> Result {
    let seconds = env::var("CWR_LEDGER_FUZZ_SECONDS").map_or(Ok(0), |text| text.parse())?;
    let (mut random, end, mut done, mut taken) = (Seeded(11), Instant::now() + Duration::from_secs(seconds), 0, 0);
    let has_time = |done| done < QUICK_ROUND || Instant::now() < end;
    while has_time(done) {
        let desk = exchanging()?;
        let (ledger, path) = (Ledger::open(&desk.database)?, desk.folder.join("mutant"));
        for round in (done..done + MUTANTS_PER_LEDGER).take_while(|round| has_time(*round)) {
            fs::write(&path, next_mutant(&mut random)?)?;
            let (checked, imported) = (cwr_ledger::check(&path), ledger.import(&path));
            (done, taken) = (round + 1, taken + usize::from(imported.is_ok()));
            for error in [checked.err(), imported.err()].into_iter().flatten() {
                assert_ne!(error.kind(), ErrorKind::Failed, "mutant {round}: {error}");
            }
        }
        for (line, codes) in [("export --out after", [0, 3]), ("status", [0, 0]), ("verify", [0, 0])] {
            let outcome = desk.run(line)?;
            assert!(outcome.code.is_some_and(|code| codes.contains(&code)), "{line} after mutant {done}: {outcome:?}");
        }
    }
    println!("{done} mutants, of which {taken} were imported");
    Ok(())
}

fn survive_mutants_of(seeds: &[Vec<u8>]) -> Result {
    survive(|random| Ok(mutate(&seeds[random.below(seeds.len())], random)))
}

#[test]
fn of_cwr() -> Result {
    survive_mutants_of(&exchanged(false)?)
}

#[test]
fn of_iswc_json() -> Result {
    survive_mutants_of(&exchanged(true)?)
}

#[test]
fn of_track_files() -> Result {
    survive_mutants_of(&[fs::read(project("examples/tracks.txt"))?])
}

#[test]
fn of_spreadsheets() -> Result {
    let sheets = [fs::read(project("examples/works.csv"))?, fs::read(project("examples/agreements.csv"))?];
    let entries = workbook(&catalogue("3.0")?)?;
    survive(|random| {
        let Some(sheet) = sheets.get(random.below(3)) else {
            let mutated = |(name, content): &(String, Vec<u8>)| {
                if name.contains("worksheets/") { mutate(content, random) } else { content.clone() }
            };
            let contents: Vec<_> = entries.iter().map(mutated).collect();
            return zip_of(entries.iter().zip(&contents).map(|((name, _), content)| (name, &content[..])));
        };
        Ok(mutate(sheet, random))
    })
}
