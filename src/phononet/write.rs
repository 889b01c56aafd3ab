//! Writes a track file, sorted by columns 11 to 40 as the standard asks.

use std::io::Write;

use unicode_normalization::UnicodeNormalization;

use super::layout::*;
use crate::error::{Error, Result};
use crate::model::Duration;
use crate::model::release::{Credit, Release, Track};
use crate::model::text::plain_letters;

pub struct Writer<W> {
    output: W,
    /// What was respelt or shortened.
    notes: Vec<String>,
}

type Fields<'a> = &'a [(Column, Option<&'a str>)];

impl<W: Write> Writer<W> {
    /// `sender` is the PhonoNet mailbox that the file comes from.
    pub fn new(mut output: W, sender: &str) -> Result<Self> {
        if sender.is_empty() || !sender.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Error::refused(format_args!("'{sender}' is not a PhonoNet mailbox, such as 8999HARBOR")));
        }
        write!(output, "{SENDER_TAG}{sender}\r\n{RECIPIENT_TAG}PHONOTRACK\r\n{END_OF_HEADER}\r\n")?;
        Ok(Self { output, notes: Vec::new() })
    }

    pub fn write(&mut self, release: &Release) -> Result<()> {
        let mut lines = Vec::new();
        let mut add = |track: &Track, sequence: usize, kind: u32, fields: Fields| {
            let Track { discs, disc, track, subtrack, .. } = track;
            let barcode = release.barcode.map(|barcode| barcode.to_string()).unwrap_or_default();
            let supplier = &release.supplier;
            let start = format!(
                "{RECORD_TAG}{kind:02}{supplier:<4}{barcode}{discs:02}{disc:02}{track:03}{subtrack:02}{sequence:02}{kind:02}"
            );
            let mut line: Vec<u8> = start.chars().map(|character| byte_of(character).unwrap_or(b'?')).collect();
            let fits = line.len() == RECORD_TYPE.2;
            fields.iter().for_each(|(column, text)| self.put(&mut line, *column, text.unwrap_or("")));
            lines.push((line, fits));
        };
        let whole = Track { credits: release.credits.clone(), texts: release.texts.clone(), ..Track::default() };
        release.series.iter().for_each(|series| add(&whole, 0, 1, &[(TITLE, Some(series))]));
        if let Some(title) = &release.title {
            let length = mmmss(release.duration);
            add(
                &whole,
                0,
                2,
                &[
                    (TITLE, Some(title)),
                    (FSK, release.fsk.as_deref()),
                    (RELEASE_COUNTRY, release.country.as_deref()),
                    (DURATION, length.as_deref()),
                ],
            );
        }
        for track in std::iter::once(&whole).chain(&release.tracks) {
            if track.track > 0 {
                let (isrc, length) = (track.isrc.map(|isrc| isrc.to_string()), mmmss(track.duration));
                add(
                    track,
                    0,
                    3,
                    &[
                        (TITLE, Some(&track.title)),
                        (ISRC, isrc.as_deref()),
                        (LANGUAGE, track.language.as_deref()),
                        (DURATION, length.as_deref()),
                        (LIVE, track.live.then_some("L")),
                        (TRACK_ID, track.phononet_id.as_deref()),
                    ],
                );
            }
            let date = track.recorded_on.map(|date| date.format("%Y%m%d").to_string());
            let technical = [
                (TRACK_COUNTRY, &track.country),
                (RECORDED_ON, &date),
                (TECHNIQUE, &track.technique),
                (TRACK_TYPE, &track.track_type),
            ];
            if technical.iter().any(|(_, text)| text.is_some()) {
                add(track, 0, 6, &technical.map(|(column, text)| (column, text.as_deref())));
            }
            for (sequence, Credit { role, name }) in (1..).zip(&track.credits) {
                add(track, sequence, 4, &[(ROLE, role.as_deref()), (CONTRIBUTOR, Some(name))]);
            }
            (1..).zip(&track.texts).for_each(|(sequence, text)| add(track, sequence, 5, &[(TEXT, Some(text))]));
        }
        if lines.len() > MOST_LINES || lines.iter().any(|(_, fits)| !fits) {
            return Err(Error::refused(
                "the release is past the format's limits: 999 tracks, 99 subtracks, 99 credits, 100,000 lines",
            ));
        }
        lines.sort_by(|(a, _), (b, _)| a[TAG.2..RECORD_TYPE.2].cmp(&b[TAG.2..RECORD_TYPE.2]));
        for (line, _) in lines {
            self.output.write_all(line.trim_ascii_end())?;
            self.output.write_all(b"\r\n")?;
        }
        Ok(write!(self.output, "{END_OF_RELEASE}\r\n")?)
    }

    fn put(&mut self, line: &mut Vec<u8>, Column(name, first, last): Column, text: &str) {
        line.resize(first - 1, b' ');
        for character in text.chars() {
            match (byte_of(character), character) {
                (Some(byte), _) => line.push(byte),
                (None, '’' | '‘') => line.push(b'\''),
                (None, '–' | '—') => line.push(b'-'),
                (None, _) => match character.to_lowercase().find_map(plain_letters) {
                    Some(letters) if character.is_uppercase() => line.extend(letters.to_uppercase().bytes()),
                    Some(letters) => line.extend(letters.bytes()),
                    None => line.push(character.nfkd().find_map(byte_of).unwrap_or(b'?')),
                },
            }
        }
        if line.len() > last || text.chars().any(|character| byte_of(character).is_none()) {
            self.notes.push(format!("the {name} '{text}' was respelt or shortened to fit"));
        }
        line.truncate(last);
    }

    /// Ends the file, and says what was respelt or shortened.
    pub fn finish(mut self) -> Result<Vec<String>> {
        self.output.flush()?;
        Ok(self.notes)
    }
}

fn mmmss(duration: Option<Duration>) -> Option<String> {
    duration.map(|duration| format!("{:03}{:02}", (duration.seconds() / 60).min(999), duration.seconds() % 60))
}

/// Writes a track file's releases as a JSON array. Gives how many there are, and the warnings.
pub fn write_json<R: std::io::BufRead>(
    open: &dyn Fn() -> Result<R>,
    mut output: impl Write,
) -> Result<(u64, crate::model::Findings)> {
    let (mut releases, mut findings) = (0, crate::model::Findings::default());
    super::read(open, &mut findings, &mut |release| {
        output.write_all(if releases == 0 { b"[\n" } else { b",\n" })?;
        releases += 1;
        Ok(serde_json::to_writer(&mut output, &release)?)
    })?;
    if findings.errors > 0 || releases == 0 {
        return Err(Error::refused("the track file has errors, or no release").with_findings(findings.kept));
    }
    output.write_all(b"\n]\n")?;
    Ok((releases, findings))
}
