//! The exchange history, and a viewer that names each field of a CWR file and marks each finding.

use maud::{Markup, html};

use super::Site;
use super::http::{Reply, Request};
use super::layout::{self, badge, button, maybe, table};
use crate::cwr::Record;
use crate::error::Result;
use crate::ledger::{FileState, society_name};
use crate::model::Finding;

const FILES_ON_A_PAGE: u32 = 100;
const RECORDS_ON_A_PAGE: usize = 300;

pub fn list(site: &Site, request: &Request) -> Result<Reply> {
    let skip: u32 = request.parsed("skip")?.unwrap_or(0);
    let files = site.ledger.files(FILES_ON_A_PAGE, skip)?;
    let rows = html! { @for it in &files { tr {
        td { a.code href={ "/files/" (it.id) } { (it.name) } }
        td { (it.direction) } td { (it.kind.as_str().replace('_', " ")) } td { (maybe(it.recipient.as_deref().map(society_name))) }
        td.number { (it.transactions) } td { (badge(it.state)) } td.nowrap { (maybe(it.created_at)) }
    } } };
    Ok(Reply::page(
        "Files",
        "/files",
        html! {
            section.card { @if files.is_empty() { p.quiet { "No file has come in or gone out yet." } } @else { (table(&["Name", "Way", "Kind", "Recipient", "Entries", "State", "Created"], rows)) } }
            @if files.len() == FILES_ON_A_PAGE as usize { p { a.button rel="next" href={ "/files?skip=" (skip.saturating_add(FILES_ON_A_PAGE)) } { "Older files" } } }
        },
    ))
}

pub fn view(site: &Site, name: &str, request: &Request) -> Result<Reply> {
    let (details, from) = (site.ledger.file(name)?, request.parsed("line")?.unwrap_or(1u64));
    let (file, path) = (&details.line, format!("/files/{}", details.line.id));
    let (records, findings) = if file.version.is_some() {
        site.ledger.records_of_file(name, from, RECORDS_ON_A_PAGE)?
    } else {
        Default::default()
    };
    let facts = [
        ("Kind", file.kind.as_str().replace('_', " ")),
        ("Format", maybe(file.version.map(|version| format!("CWR {version}")))),
        ("Created", maybe(file.created_at)),
        ("Entries", file.transactions.to_string()),
    ];
    Ok(Reply::page(
        &file.name,
        "/files",
        html! {
            div.toolbar {
                dl.facts.grow {
                    div { dt { "State" } dd { (badge(file.state)) } }
                    @for (name, value) in facts.iter().filter(|(_, value)| !value.is_empty()) { div { dt { (name) } dd { (value) } } }
                    @for (status, answers) in &details.answers { div { dt { "Status " (status) } dd { (answers) } } }
                }
                a.button href={ (path) "/download" } { "Download" }
                @if file.state == FileState::AwaitingApproval { (button("Approve", &path, &[("action", "approve")])) }
                @if file.state == FileState::Unknown { (button("It arrived", &path, &[("action", "arrived")])) (button("It did not arrive", &path, &[("action", "lost")])) }
                @if matches!(file.state, FileState::Sent | FileState::Pending | FileState::Queued | FileState::AwaitingApproval) && details.answers.is_empty() { (button("It never left: take it back", &path, &[("action", "void")])) }
            }
            (layout::findings(&findings))
            @if !records.is_empty() { section.card.records { @for it in &records { (record(it, &findings)) } } }
            @if let Some(last) = records.last().filter(|_| records.len() >= RECORDS_ON_A_PAGE) { p { a.button rel="next" href={ (path) "?line=" (last.line + 1) } { "Next records" } } }
        },
    ))
}

fn record(record: &Record, findings: &[Finding]) -> Markup {
    let own: Vec<_> = findings.iter().filter(|finding| finding.line == Some(record.line)).collect();
    let fields = record.layout().fields.iter().skip(if record.kind().is_control() { 1 } else { 3 });
    html! { div.record.opens[record.kind().is_transaction_header() || record.kind().is_control()] {
        span.quiet.number { (record.line) }
        div { strong.code { (record.kind()) } p.quiet { (record.kind().name()) } }
        div {
            dl.facts { @for place in fields {
                @let is_marked = own.iter().any(|finding| finding.columns.is_some_and(|(first, _)| first == place.start + 1));
                @if is_marked || !record.is_nil(place.field) { div.marked[is_marked] { dt { (place.field.label()) } dd.code { (record.get(place.field)) } } }
            } }
            @for finding in &own { p.error { (maybe(finding.rule.as_ref())) ": " (finding.message) } }
        }
    } }
}

pub fn act(site: &Site, name: &str, request: &Request) -> Result<Reply> {
    site.done(
        &format!("/files/{}", layout::encoded(name)),
        match request.get("action") {
            "approve" => site.ledger.approve_file(name),
            "void" => site.ledger.void_file(name),
            found => site.ledger.settle_file(name, found == "arrived"),
        },
    )
}
