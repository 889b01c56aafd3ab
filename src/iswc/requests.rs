//! The requests that an agency sends, without their submission IDs.

use serde_json::{Value, json};
use unicode_normalization::UnicodeNormalization;

use super::{Agency, Group};
use crate::model::code::{Code, RetractionReason, TitleType, VersionType, WriterRole};
use crate::model::text::plain_letters;
use crate::model::{Finding, Iswc, IswcSource, Work};

fn identified(work: &Work, agency: Agency, more: Value) -> Value {
    let mut request =
        json!({"agency": agency.code, "sourcedb": agency.source_database.number(), "workcode": work.number});
    more.as_object().into_iter().flatten().for_each(|(name, value)| request[name] = value.clone());
    request
}

/// The title in plain Latin letters, as the database wants it.
fn transliterated(title: &str) -> Option<String> {
    let plain = |c: char| match c.to_lowercase().find_map(plain_letters) {
        Some(letters) => Some(if c.is_uppercase() { letters.to_uppercase() } else { letters.to_owned() }),
        None if c.is_control() => Some(" ".to_owned()),
        None if c == '’' => Some("'".to_owned()),
        None if !c.is_ascii() && c.is_alphabetic() => None,
        None => Some(Some(c).filter(char::is_ascii).into_iter().collect()),
    };
    title.nfkd().map(plain).collect()
}

/// An add or an update: what the database is told about the work.
pub fn describe(work: &Work, group: Group, agency: Agency) -> Result<Value, Finding> {
    let titles = std::iter::once(&work.title).chain(work.titles.iter().map(|title| &title.title));
    let title = titles.into_iter().find_map(|title| transliterated(title)).ok_or_else(|| {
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

/// `trigger` is the type of the transaction that raised the task.
pub fn workflow_decision(task: u64, trigger: &str, approved: bool) -> Value {
    let workflow_type = if trigger.starts_with("Merge") { "MergeApproval" } else { "UpdateApproval" };
    json!({"taskId": task, "workflowType": workflow_type, "status": if approved { "Approved" } else { "Rejected" }})
}
