//! The requests that an agency sends, without their submission IDs.

use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Agency, Group};
use crate::model::code::{Code, RetractionReason, TitleType, VersionType, WriterRole};
use crate::model::text::{cisac_replacement, plain_letters};
use crate::model::{Finding, Iswc, IswcSource, Work};

fn identified(work: &Work, agency: Agency, more: Value) -> Value {
    let mut request =
        json!({"agency": agency.code, "sourcedb": agency.source_database.number(), "workcode": work.number});
    more.as_object().into_iter().flatten().for_each(|(name, value)| request[name] = value.clone());
    request
}

pub const MERGE_APPROVAL: &str = "MergeApproval";

/// A character in ASCII. A letter of another script has no such form; a sign that has none becomes a blank.
fn plain(character: char) -> Option<String> {
    if let Some(letters) = character.to_lowercase().find_map(plain_letters) {
        return Some(if character.is_uppercase() { letters.to_uppercase() } else { letters.to_owned() });
    }
    let sign = match character {
        ' '..='~' => return Some(character.to_string()),
        '’' | '‘' | '‚' => "'",
        '“' | '”' | '„' | '«' | '»' => "\"",
        '‐'..='―' => "-",
        '⁄' => "/",
        '×' => "x",
        _ if is_combining_mark(character) => "",
        _ if character.is_alphanumeric() => return None,
        _ => cisac_replacement(character).unwrap_or(" "),
    };
    Some(sign.to_owned())
}

/// The title in plain Latin letters, as the database wants it.
fn transliterated(title: &str) -> Option<String> {
    let mut ascii = String::new();
    for character in title.replace('´', "'").chars() {
        // Without a blank, 1½ would become eleven halves.
        if matches!(character, '¼'..='¾' | '⅐'..='⅞') && ascii.ends_with(|last: char| last.is_ascii_digit()) {
            ascii.push(' ');
        }
        ascii += &character.nfkd().map(plain).collect::<Option<String>>()?;
    }
    Some(ascii.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|title| !title.is_empty())
}

fn titles(work: &Work) -> impl Iterator<Item = &String> {
    std::iter::once(&work.title).chain(work.titles.iter().map(|title| &title.title))
}

/// The first of the work's titles that can be put in Latin letters.
pub fn original_title(work: &Work) -> Option<String> {
    titles(work).find_map(|title| transliterated(title))
}

/// How the titles that the database gets differ from the work's own.
pub fn respellings(work: &Work) -> Vec<String> {
    let note = |title: &String| match transliterated(title) {
        Some(plain) => format!("the title '{title}' goes out as '{plain}'"),
        None => format!("the title '{title}' is left out: it has no form in Latin letters"),
    };
    titles(work).filter(|title| !title.is_ascii()).map(note).collect()
}

/// An add or an update: what the database is told about the work.
pub fn describe(work: &Work, group: Group, agency: Agency) -> Result<Value, Finding> {
    let title = original_title(work).ok_or_else(|| {
        Finding::error(format_args!("the title '{}' has no form in Latin letters", work.title))
            .with_remedy("add one with `work edit --alternative-title`")
    })?;
    let mut parties = Vec::new();
    for contribution in work.creators() {
        let writer = &contribution.writer;
        let number = writer.ipi.and_then(|ipi| ipi.as_str().parse::<u64>().ok()).ok_or_else(|| {
            Finding::error(format_args!("{} has no IPI name number, which an ISWC request needs", writer.label()))
                .with_remedy("add it with `party edit --ipi`")
        })?;
        parties.push(json!({"nameNumber": number, "role": contribution.role.unwrap_or(WriterRole::CA)}));
    }
    let home = agency.code.home();
    let is_domestic =
        work.writers.iter().filter_map(|writer| writer.writer.societies.pr).any(|society| society.home() == home);
    let mut request = identified(
        work,
        agency,
        json!({"category": if is_domestic { "DOM" } else { "INT" }, "originalTitle": title, "interestedParties": parties}),
    );
    let mut set = |name: &str, value: Value| {
        if !value.is_null() && value != json!([]) {
            request[name] = value;
        }
    };
    match (group, work.iswc_source) {
        (Group::Update, _) => set("preferredIswc", json!(work.iswc)),
        (_, IswcSource::Local) => set("locallyAllocatedIswc", json!(work.iswc)),
        _ => set("iswc", json!(work.iswc)),
    }
    let other_title = |other: &crate::model::Title| {
        Some(
            json!({"title": transliterated(&other.title).filter(|other| *other != title)?, "type": other.kind.unwrap_or(TitleType::AT)}),
        )
    };
    set("otherTitles", work.titles.iter().filter_map(other_title).collect());
    if let Some(reason) = work.disambiguation {
        if work.distinct_from.is_empty() {
            return Err(Finding::error("a disambiguation needs the ISWCs that the work is to be told apart from")
                .with_remedy("add them with `work edit --set distinct_from=ISWC`"));
        }
        set("disambiguation", true.into());
        set("disambiguationReason", json!(reason));
        set("disambiguateFrom", work.distinct_from.iter().map(|iswc| json!({"iswc": iswc})).collect());
        set("bvltr", json!(work.bvltr.map(|code| if code.code() == "R" { "Rolled Up Cue" } else { code.name() })));
        set(
            "performers",
            work.performers
                .iter()
                .map(|artist| json!({"lastName": artist.name, "firstName": artist.first_name.as_deref().unwrap_or("")}))
                .collect(),
        );
        let forces = work.instrumentation.iter().flat_map(|forces| {
            forces
                .standard
                .map(Code::code)
                .into_iter()
                .chain(forces.instruments.iter().filter_map(|part| part.instrument.map(Code::code)))
        });
        set("instrumentation", forces.map(|code| json!({"code": code})).collect());
    }
    if !work.sources.is_empty() {
        use crate::model::SourceKind::{Component, Entire};
        let kind = work.sources[0].kind.or(work.implied_source_kind());
        let is_version = kind.is_some() || work.version_type == Some(VersionType::MOD);
        let derivation = [
            (kind == Some(Entire), "Excerpt"),
            (kind == Some(Component), "Composite"),
            (is_version, "ModifiedVersion"),
        ];
        if let Some((_, derivation)) = derivation.into_iter().find(|(applies, _)| *applies) {
            set("derivedWorkType", derivation.into());
            let source = |source: &crate::model::SourceWork| {
                source.iswc.map_or_else(|| json!({"title": source.title}), |iswc| json!({"iswc": iswc}))
            };
            set("derivedFromIswcs", work.sources.iter().map(source).collect());
        }
    }
    Ok(request)
}

/// The document lists no reason codes, so a retraction's own goes out.
pub fn delete(work: &Work, reason: RetractionReason, agency: Agency) -> Value {
    identified(work, agency, json!({"preferredIswc": work.iswc, "reasonCode": reason}))
}

/// A search by the ISWC if one is given, and otherwise by our number for the work.
pub fn search(work: &Work, iswc: Option<Iswc>, agency: Agency) -> (Group, Value) {
    match iswc {
        Some(iswc) => (Group::SearchByIswc, json!({"iswc": iswc})),
        None => (Group::SearchByWorkCode, identified(work, agency, json!({}))),
    }
}

/// Asks for these ISWCs to be merged into the work's own.
pub fn merge(work: &Work, merged: &[Iswc], agency: Agency) -> Value {
    identified(work, agency, json!({"preferredIswc": work.iswc, "mergeIswcs": merged}))
}

pub fn workflow_decision(task: u64, is_merge: bool, approved: bool) -> Value {
    let workflow_type = if is_merge { MERGE_APPROVAL } else { "UpdateApproval" };
    json!({"taskId": task, "workflowType": workflow_type, "status": if approved { "Approved" } else { "Rejected" }})
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_title_keeps_its_meaning_in_ascii() {
        assert_eq!(transliterated("Noël ½ — 50€").unwrap(), "Noel 1/2 - 50EUR");
        assert_eq!(transliterated("Straße „8½“ ♥ Łódź").unwrap(), "Strasse \"8 1/2\" Lodz");
        assert_eq!([transliterated("Привет"), transliterated("♥")], [None, None]);
    }
}
