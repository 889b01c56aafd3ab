//! Times each step on generated catalogues, beside two baselines: `cargo bench --bench scale -- [heavy] [WORKS…]`.
//!
//! docs/performance.md has the method. Peak memory is read from /proc, so it needs Linux.

#[path = "../tests/support/mod.rs"]
pub mod support;

use std::fmt::Write;
use std::io::{Read, Write as _};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, fs};

use rusqlite::types::Value;
use rusqlite::{Connection, params_from_iter};
use support::{Desk, Result, Seeded, project};

fn main() -> Result {
    let mut sizes: Vec<usize> = env::args().filter_map(|argument| argument.parse().ok()).collect();
    let heavy = env::args().any(|argument| argument == "heavy");
    if sizes.is_empty() {
        sizes = if heavy { vec![1_000] } else { vec![1_000, 10_000, 100_000, 1_000_000] };
    }
    sizes.into_iter().try_for_each(|works| cycle(works, heavy))
}

/// Works of one to four writers, a quarter of the co-writers other people's.
fn sheet(works: usize) -> Result<String> {
    const WORDS: [&str; 8] = ["Harbor", "Night", "Paper", "Angel", "Tide", "Winter", "Glass", "River"];
    let mut random = Seeded(1);
    let mut text = String::from("work_number,title,duration,writer_last_name,writer_society,writer_share,controlled\n");
    for work in 0..works {
        let title = format!("{} {} {work}", WORDS[random.below(8)], WORDS[random.below(8)]);
        let (writers, first) = (1 + random.below(4), random.below(works / 10 + 1));
        for writer in 0..writers {
            let ours = if writer > 0 && random.below(4) == 0 { "no" } else { "yes" };
            writeln!(text, "W{work},{title},3:30,Writer {},052,1/{writers},{ours}", first + writer)?;
        }
    }
    Ok(text)
}

/// Works by the same four writers, whose deals differ in every country: about 1,000 territory rows a work.
fn heavy_sheet(desk: &Desk, works: usize) -> Result<String> {
    let probe = Desk::harbor()?;
    probe.ok("work add --title Probe --writer Writer:100")?;
    let mut deals = String::from("agreement_number,type,assignor,acquirer,territories,pr_share,mr_share,sr_share\n");
    for (place, country) in probe.rows("SELECT DISTINCT country FROM v_shares ORDER BY 1")?.iter().enumerate() {
        for writer in 0..4 {
            let share = 10.0 + place as f64 / 5.0;
            writeln!(deals, "{country}{writer},original,Writer {writer},Harbor Songs,{country},{share:.1},100,100")?;
        }
    }
    desk.write("deals.csv", deals)?;
    desk.ok("import deals.csv")?;
    let mut text = String::from("work_number,title,writer_last_name,writer_society,writer_share\n");
    for row in 0..works * 4 {
        writeln!(text, "W{0},River {0},Writer {1},052,25", row / 4, row % 4)?;
    }
    Ok(text)
}

fn row(step: &str, time: Duration, megabytes: Option<u64>) {
    let memory = megabytes.map(|peak| format!("{peak} MB")).unwrap_or_default();
    println!("{step:<28}{:>10.3} s{memory:>10}", time.as_secs_f64());
}

fn measure(step: &str, command: &mut Command) -> Result {
    let start = Instant::now();
    let mut child = command.stdout(Stdio::null()).spawn()?;
    let mut peak = 0;
    let status = loop {
        let report = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = report.split("VmHWM:").nth(1).and_then(|rest| rest.split_whitespace().next()?.parse().ok());
        peak = peak.max(kilobytes.unwrap_or(0));
        match child.try_wait()? {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(2)),
        }
    };
    row(step, start.elapsed(), Some(peak / 1024));
    if status.success() { Ok(()) } else { Err(format!("{step}: {status}").into()) }
}

/// Reads every row of the ledger; then does so again, inserting each into the same tables and indexes.
fn bare_sqlite(desk: &Desk) -> Result {
    let (source, target) = (Connection::open(&desk.database)?, Connection::open(desk.folder.join("bare.db"))?);
    let listing = "SELECT type, name, sql FROM sqlite_master WHERE sql LIKE 'CREATE%' AND name NOT LIKE 'sqlite%'";
    let objects: Vec<(String, String, String)> =
        source.prepare(listing)?.query_map((), |row| row.try_into())?.collect::<rusqlite::Result<_>>()?;
    target.execute_batch("PRAGMA foreign_keys = OFF; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL")?;
    objects.iter().try_for_each(|(.., sql)| target.execute_batch(sql))?;
    let pass = |inserts: bool| -> Result<Duration> {
        let start = Instant::now();
        target.execute_batch("BEGIN")?;
        for (_, table, _) in objects.iter().filter(|(kind, ..)| kind == "table") {
            let mut select = source.prepare(&format!("SELECT * FROM {table}"))?;
            let width = select.column_count();
            let mut insert = target.prepare(&format!("INSERT INTO {table} VALUES ({})", vec!["?"; width].join(",")))?;
            let mut rows = select.query(())?;
            while let Some(row) = rows.next()? {
                let values = (0..width).map(|column| row.get(column)).collect::<rusqlite::Result<Vec<Value>>>()?;
                if inserts {
                    insert.execute(params_from_iter(values))?;
                }
            }
        }
        target.execute_batch("COMMIT")?;
        Ok(start.elapsed())
    };
    let read = pass(false)?;
    row("baseline: bare read", read, None);
    row("baseline: bare inserts", pass(true)?.saturating_sub(read), None);
    Ok(())
}

/// The fastest of five requests for each of three pages.
fn pages(desk: &Desk) -> Result {
    let mut server = desk.command("serve --listen 127.0.0.1:0").stdout(Stdio::piped()).spawn()?;
    let mut time = || -> Result {
        let mut line = String::new();
        std::io::BufRead::read_line(
            &mut std::io::BufReader::new(server.stdout.as_mut().ok_or("no output")?),
            &mut line,
        )?;
        let (host, path) =
            line.trim().split_once("http://").and_then(|(_, link)| link.split_once('/')).ok_or("no link")?;
        let get = |path: &str, cookie: &str| -> Result<String> {
            let (mut stream, mut page) = (std::net::TcpStream::connect(host)?, String::new());
            let request =
                format!("GET /{path} HTTP/1.1\r\nHost: {host}\r\nCookie: {cookie}\r\nConnection: close\r\n\r\n");
            stream.write_all(request.as_bytes())?;
            stream.read_to_string(&mut page)?;
            Ok(page)
        };
        let welcome = get(path, "")?;
        let cookie = welcome.split("set-cookie: ").nth(1).and_then(|rest| rest.split(';').next()).ok_or("no cookie")?;
        for path in ["works", "works?q=river+77", "works/W77"] {
            let mut best = Duration::MAX;
            for _ in 0..5 {
                let start = Instant::now();
                get(path, cookie)?.strip_prefix("HTTP/1.1 200").ok_or(path)?;
                best = best.min(start.elapsed());
            }
            row(&format!("page /{path}"), best, None);
        }
        Ok(())
    };
    let timed = time();
    server.kill()?;
    server.wait()?;
    timed
}

fn cycle(works: usize, heavy: bool) -> Result {
    println!("\n{works} works");
    let desk = Desk::harbor()?;
    let step = |step: &str, line: &str| measure(step, &mut desk.command(line));
    desk.write("works.csv", if heavy { heavy_sheet(&desk, works)? } else { sheet(works)? })?;
    step("import spreadsheet", "import works.csv")?;
    if !desk.database.starts_with("postgres") {
        bare_sqlite(&desk)?;
    }
    desk.ok("recipient add 052 --cwr 3.0")?;
    step("first export", "export --out out")?;
    let file = desk.files("out")?.pop().ok_or("nothing was exported")?;
    step("check", "check out")?;
    println!("the file has {} MB", fs::metadata(&file)?.len() >> 20);
    if let Ok(python) = env::var("CWR_LEDGER_TEST_PYTHON") {
        let mut peer = desk.program(python);
        measure("baseline: music-metadata-edi", peer.args([&project("scripts/peers.py"), "edi"]).arg(&file))?;
    }
    desk.ok(&format!("answer '{}' --as 052 --out in", file.display()))?;
    for (name, answer) in ["import ACK1", "import ACK2 with echo"].into_iter().zip(desk.files("in")?) {
        measure(name, desk.command("import").arg(answer))?;
    }
    (0..10).try_for_each(|work| desk.ok(&format!("work edit W{work} --title Renamed")).map(drop))?;
    step("diff, 10 changes", "diff")?;
    step("export, 10 changes", "export --out next")?;
    step("status", "status")?;
    pages(&desk)?;
    measure("import CWR", Desk::harbor()?.command("import").arg(file))
}
