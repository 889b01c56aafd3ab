//! Reads and checks a track file, one release at a time.

use std::collections::BTreeMap;
use std::io::{BufRead, Read};

use chrono::NaiveDate;
use oem_cp::code_table::DECODING_TABLE_CP437;
use unicode_normalization::UnicodeNormalization;

use super::layout::*;
use crate::error::Result;
use crate::model::release::{Credit, Release, Track};
use crate::model::{Duration, Finding, Findings, Invalid};

const LONGEST_LINE: u64 = 4_096;
const REMEDY: &str = "correct the line, or ask the label for a new file";

pub fn looks_like_phononet(start: &[u8]) -> bool {
    let start = start.strip_prefix(b"\xef\xbb\xbf").unwrap_or(start).trim_ascii_start();
    start.starts_with(b"007000")
}

/// Hands over each release. Where there are errors among the findings, the releases may be misread.
pub fn read<R: BufRead>(
    open: &dyn Fn() -> Result<R>,
    findings: &mut Findings,
    each: &mut dyn FnMut(Release) -> Result<()>,
) -> Result<()> {
    let encoding = detect(open()?)?;
    if encoding != Encoding::Dos {
        let name = if encoding == Encoding::Utf8 { "UTF-8" } else { "Windows-1252" };
        findings
            .push(Finding::warning(format_args!("the file is in {name}, not in code page 437; it was read as {name}")));
    }
    let mut reading = Reading { findings, header: Vec::new(), open: None, last: None };
    let mut warned_of_lf = false;
    each_line(open()?, &mut |number, bytes| {
        if bytes.ends_with(b"\n") && !bytes.ends_with(b"\r\n") && !std::mem::replace(&mut warned_of_lf, true) {
            reading.findings.push(Finding::warning("lines end with LF; the format asks for CR LF").at_line(number));
        }
        let text = encoding.decode(bytes);
        let characters: Vec<char> =
            text.trim_start_matches('\u{feff}').trim_end_matches([' ', '\r', '\n', '\u{1a}']).nfc().collect();
        match characters.is_empty() {
            true => Ok(()),
            false => {
                reading.line(Line { characters, number, is_ended: bytes.ends_with(b"\n") })?.map_or(Ok(()), &mut *each)
            }
        }
    })?;
    reading.finish();
    Ok(())
}

fn each_line(mut input: impl BufRead, each: &mut dyn FnMut(u64, &[u8]) -> Result<()>) -> Result<()> {
    let mut bytes = Vec::new();
    for number in 1.. {
        bytes.clear();
        match input.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut bytes)? as u64 {
            0 => break,
            LONGEST_LINE => {
                return Err(Finding::error("the line is far longer than 220 columns")
                    .at_line(number)
                    .with_remedy(REMEDY)
                    .into());
            }
            _ => each(number, &bytes)?,
        }
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Encoding {
    Dos,
    Windows,
    Utf8,
}

impl Encoding {
    fn decode(self, bytes: &[u8]) -> String {
        match self {
            Self::Dos => oem_cp::decode_string_complete_table(bytes, &DECODING_TABLE_CP437),
            Self::Windows => encoding_rs::WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned(),
            Self::Utf8 => String::from_utf8_lossy(bytes).into_owned(),
        }
    }
}

/// The whole file votes: the right reading gives letters of the usual languages, in the right case.
fn detect(input: impl BufRead) -> Result<Encoding> {
    let (mut is_ascii, mut is_utf8, mut lead) = (true, true, 0i64);
    let score = |text: String| -> i64 {
        let characters: Vec<char> = text.chars().collect();
        let one = |pair: &[char]| match pair[1] {
            c if c.is_ascii() => 0,
            c if c.is_uppercase() && pair[0].is_lowercase() => 0,
            'ä' | 'ö' | 'ü' | 'Ä' | 'Ö' | 'Ü' | 'é' | 'ß' | 'è' => 3,
            '’' if pair[0].is_alphabetic() => 2,
            '–' if pair[0] == ' ' => 3,
            c if c.is_alphabetic() && c <= 'ÿ' => 2,
            c => i64::from(c <= 'ÿ'),
        };
        characters.windows(2).map(one).sum()
    };
    each_line(input, &mut |_, bytes| {
        if !bytes.is_ascii() {
            (is_ascii, is_utf8) = (false, is_utf8 && std::str::from_utf8(bytes).is_ok());
            lead += score(Encoding::Dos.decode(bytes)) - score(Encoding::Windows.decode(bytes));
        }
        Ok(())
    })?;
    Ok(match (is_ascii, is_utf8) {
        (false, true) => Encoding::Utf8,
        (false, false) if lead < 0 => Encoding::Windows,
        _ => Encoding::Dos,
    })
}

struct Line {
    characters: Vec<char>,
    number: u64,
    is_ended: bool,
}

impl Line {
    fn raw(&self, Column(_, first, last): Column) -> String {
        self.characters.iter().take(last).skip(first - 1).collect()
    }

    fn text(&self, column: Column) -> Option<String> {
        Some(self.raw(column).trim().to_owned()).filter(|text| !text.is_empty())
    }

    fn digits(&self, column: Column) -> Option<u32> {
        Some(self.raw(column))
            .filter(|raw| raw.len() == column.2 + 1 - column.1 && raw.bytes().all(|b| b.is_ascii_digit()))?
            .parse()
            .ok()
    }

    fn fault(&self, column: Column, why: impl std::fmt::Display) -> Finding {
        let (field, source) = (Some(column.0.to_owned()), Some(self.characters.iter().collect()));
        let finding = Finding::error(why).at_line(self.number).with_remedy(REMEDY);
        Finding { columns: Some((column.1, column.2)), field, value: Some(self.raw(column)), source, ..finding }
    }
}

/// Discs, disc, track and subtrack. All zeros mean the release as a whole.
type Place = [u32; 4];

struct Open {
    release: Release,
    first_line: u64,
    lines: usize,
    tracks: BTreeMap<Place, (Track, u64)>,
}

struct Reading<'a> {
    findings: &'a mut Findings,
    header: Vec<String>,
    open: Option<Open>,
    last: Option<Line>,
}

impl Reading<'_> {
    fn line(&mut self, line: Line) -> Result<Option<Release>> {
        let (tag, mut finished) = (line.raw(TAG), None);
        match tag.as_str() {
            SENDER_TAG | RECIPIENT_TAG | END_OF_HEADER if self.open.is_none() => {
                if tag != END_OF_HEADER && line.characters.len() <= 10 {
                    self.findings.push(line.fault(TAG, "the mailbox is missing"));
                }
                self.header.extend(Some(tag).filter(|tag| !self.header.contains(tag)));
            }
            END_OF_RELEASE => finished = self.close(),
            _ if tag.starts_with(RECORD_TAG) => {
                self.record(&line).unwrap_or_else(|finding| self.findings.push(finding))
            }
            _ => self.findings.push(line.fault(TAG, format_args!("'{tag}' is not a tag that may stand here"))),
        }
        if self.open.as_ref().is_some_and(|open| open.lines > MOST_LINES) {
            return Err(line.fault(BARCODE, format_args!("the release has more than {MOST_LINES} lines")).into());
        }
        self.last = Some(line);
        Ok(finished)
    }

    fn finish(&mut self) {
        let Some(last) = &self.last else { return self.findings.push(Finding::error("the file is empty")) };
        if last.raw(TAG) != END_OF_RELEASE {
            let place = if last.is_ended { "after" } else { "in" };
            let message = format!("the file is cut short {place} this line: it does not end with {END_OF_RELEASE}");
            self.findings.push(Finding::error(message).at_line(last.number).with_remedy("fetch the file again"));
        }
        for tag in [SENDER_TAG, RECIPIENT_TAG, END_OF_HEADER]
            .into_iter()
            .filter(|tag| !self.header.iter().any(|seen| seen == tag))
        {
            self.findings
                .push(Finding::error(format_args!("the header has no line {tag}")).at_line(1).with_remedy(REMEDY));
        }
    }

    fn close(&mut self) -> Option<Release> {
        let Open { mut release, first_line, tracks, .. } = self.open.take()?;
        let mut fault = |why: &str, line| self.findings.push(Finding::error(why).at_line(line).with_remedy(REMEDY));
        if tracks.is_empty() {
            fault("the release has no track title (record type 03)", first_line);
        }
        for (mut track, line) in tracks.into_values() {
            // In classical music, credits are given for the track that a movement lies on, which has no title itself.
            if let Some(heading) = release
                .tracks
                .pop_if(|last| last.title.is_empty() && (last.disc, last.track) == (track.disc, track.track))
            {
                track.credits.splice(0..0, heading.credits);
                track.texts.splice(0..0, heading.texts);
                (track.country, track.technique) =
                    (track.country.or(heading.country), track.technique.or(heading.technique));
                (track.recorded_on, track.track_type) =
                    (track.recorded_on.or(heading.recorded_on), track.track_type.or(heading.track_type));
            }
            if release.tracks.last().is_some_and(|last| last.title.is_empty()) {
                fault("the track before this one has details, but no title (record type 03)", line);
            }
            release.tracks.push(track);
        }
        if release.tracks.last().is_some_and(|last| last.title.is_empty()) {
            fault("the release's last track has details, but no title (record type 03)", first_line);
        }
        Some(release)
    }

    fn record(&mut self, line: &Line) -> Result<(), Finding> {
        let kind = record_type(line)?;
        let barcode = line.raw(BARCODE).parse().map_err(|why: Invalid| line.fault(BARCODE, why))?;
        let supplier = line.raw(SUPPLIER).trim().to_owned();
        let release = Release { barcode: Some(barcode), supplier, ..Release::default() };
        let open =
            self.open.get_or_insert(Open { release, first_line: line.number, lines: 0, tracks: BTreeMap::new() });
        open.lines += 1;
        if open.release.barcode != Some(barcode) {
            return Err(
                line.fault(BARCODE, format_args!("a new barcode starts without the separator {END_OF_RELEASE}"))
            );
        }
        if let Some(place) = line.characters.iter().position(|character| byte_of(*character).is_none()) {
            let finding =
                line.fault(Column("text", place + 1, place + 1), "this character is not among the permitted ones");
            let severity =
                if line.characters[place].is_control() { finding.severity } else { crate::model::Severity::Warning };
            self.findings.push(Finding { severity, ..finding });
        }
        let required = |column: Column| {
            line.text(column).ok_or_else(|| line.fault(column, format_args!("the {} is missing", column.0)))
        };
        let release = &mut open.release;
        let (credits, texts) = match place(line, kind)? {
            [0, 0, 0, 0] => {
                match kind {
                    1 => release.series = Some(required(TITLE)?),
                    2 => release_data(line, release, required(TITLE)?)?,
                    _ => {}
                }
                (&mut release.credits, &mut release.texts)
            }
            place @ [discs, disc, track, subtrack] => {
                let new = (Track { discs, disc, track, subtrack, ..Track::default() }, line.number);
                let (track, _) = open.tracks.entry([disc, place[2], subtrack, 0]).or_insert(new);
                match kind {
                    3 if !track.title.is_empty() => return Err(line.fault(TRACK, "this track has a title already")),
                    3 => track_title(line, track, required(TITLE)?)?,
                    6 => technical_data(line, track)?,
                    _ => {}
                }
                (&mut track.credits, &mut track.texts)
            }
        };
        match kind {
            4 => credits.push(Credit { role: line.text(ROLE), name: required(CONTRIBUTOR)? }),
            5 => texts.push(line.text(TEXT).unwrap_or_default()),
            _ => {}
        }
        Ok(())
    }
}

fn record_type(line: &Line) -> Result<u32, Finding> {
    let tagged = line.raw(Column("tag", 9, 10));
    let kind = tagged
        .parse()
        .ok()
        .filter(|kind| (1..=6).contains(kind))
        .ok_or_else(|| line.fault(TAG, "there is no record with this tag"))?;
    if line.raw(RECORD_TYPE) != tagged {
        let why = format!(
            "the tag says record type {tagged}, but columns 39-40 say '{}': the line is shifted or cut",
            line.raw(RECORD_TYPE)
        );
        return Err(line.fault(RECORD_TYPE, why));
    }
    if line.characters.len() > WIDEST_LINE {
        return Err(
            line.fault(Column("line", WIDEST_LINE + 1, line.characters.len()), "the line is longer than 220 columns")
        );
    }
    match reserves(kind).iter().find(|reserve| line.text(**reserve).is_some()) {
        Some(reserve) => Err(line.fault(*reserve, "these columns must be blank: a field is too long, or shifted")),
        None => Ok(kind),
    }
}

fn place(line: &Line, kind: u32) -> Result<Place, Finding> {
    let number = |column: Column| {
        line.digits(column).ok_or_else(|| line.fault(column, format_args!("the {} must be digits", column.0)))
    };
    let place @ [discs, disc, track, _] = [number(DISCS)?, number(DISC)?, number(TRACK)?, number(SUBTRACK)?];
    match (kind, place == [0; 4]) {
        _ if (number(SEQUENCE)? == 0) == matches!(kind, 4 | 5) => {
            Err(line.fault(SEQUENCE, "contributors and texts are numbered from 01, and other records have 00"))
        }
        (1 | 2, false) => {
            Err(line.fault(Column("set and track", 28, 36), "a series or release record has only zeros here"))
        }
        (1 | 2 | 4 | 5, true) => Ok(place),
        _ if disc == 0 || disc > discs => {
            Err(line
                .fault(Column("set", 28, 31), "the set gives the number of discs, then the disc: 0201 is disc 1 of 2"))
        }
        _ if track == 0 => Err(line.fault(TRACK, "tracks are numbered from 001")),
        _ => Ok(place),
    }
}

/// Durations are tabled as `mmmss` and described as `mm:ss`.
fn duration(line: &Line) -> Result<Option<Duration>, Finding> {
    let Some(text) = line.text(DURATION) else { return Ok(None) };
    let read = match line.digits(DURATION) {
        Some(digits) => Duration::from_seconds(digits / 100 * 60 + digits % 100).filter(|_| digits % 100 < 60),
        None => text.parse().ok().filter(|_| text.contains(':')),
    };
    let read = read
        .ok_or_else(|| line.fault(DURATION, format_args!("'{text}' is not minutes and seconds, as 00510 or 05:10")))?;
    Ok(Some(read).filter(|duration| duration.seconds() > 0))
}

fn letters(line: &Line, column: Column, shortest: usize) -> Result<Option<String>, Finding> {
    match line.text(column) {
        Some(code)
            if code.len() < shortest || !line.raw(column).trim_end().bytes().all(|byte| byte.is_ascii_alphabetic()) =>
        {
            Err(line.fault(column, format_args!("'{code}' is not an ISO code for a {}", column.0)))
        }
        code => Ok(code),
    }
}

fn release_data(line: &Line, release: &mut Release, title: String) -> Result<(), Finding> {
    (release.title, release.fsk) = (Some(title), line.text(FSK));
    if release.fsk.as_deref().is_some_and(|code| !FSK_CODES.contains(&code)) {
        return Err(line.fault(FSK, format_args!("the age rating must be one of {}", FSK_CODES.join(", "))));
    }
    (release.country, release.duration) = (letters(line, RELEASE_COUNTRY, 3)?, duration(line)?);
    Ok(())
}

fn track_title(line: &Line, track: &mut Track, title: String) -> Result<(), Finding> {
    (track.title, track.phononet_id) = (title, line.text(TRACK_ID));
    track.isrc = line.text(ISRC).map(|isrc| isrc.parse()).transpose().map_err(|why: Invalid| line.fault(ISRC, why))?;
    (track.language, track.duration) = (letters(line, LANGUAGE, 2)?, duration(line)?);
    track.live = match line.text(LIVE).as_deref() {
        None => false,
        Some("L" | "l") => true,
        Some(_) => return Err(line.fault(LIVE, "a live recording has L here, and others a blank")),
    };
    Ok(())
}

fn technical_data(line: &Line, track: &mut Track) -> Result<(), Finding> {
    (track.country, track.technique, track.track_type) =
        (letters(line, TRACK_COUNTRY, 3)?, line.text(TECHNIQUE), line.text(TRACK_TYPE));
    let date =
        line.text(RECORDED_ON).filter(|date| date != "00000000").map(|date| NaiveDate::parse_from_str(&date, "%Y%m%d"));
    track.recorded_on = date.transpose().map_err(|_| line.fault(RECORDED_ON, "this is not a date, as YYYYMMDD"))?;
    Ok(())
}
