//! Importing, sending, and matching tracks.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use maud::{Markup, html};
use tempfile::TempDir;

use super::http::{Reply, Request};
use super::layout::{self, badge, button, maybe, sentence, table, work_link};
use super::{Site, form};
use crate::error::Result;
use crate::ledger::{Destination, ExportOptions, Exported, ImportOptions, Ledger, Verdict};
use crate::model::text::count;

pub fn import_page(site: &Site) -> Reply {
    Reply::page(
        "Import",
        "/import",
        html! {
            @if site.options.read_only { p.card.quiet { "This console is read-only." } }
            form.card.changes method="post" enctype="multipart/form-data" {
                label for="files" { "Drop files here, or choose them" }
                input.drop id="files" type="file" name="files" multiple required;
                p.quiet { "Spreadsheets of works or agreements, CWR submissions and acknowledgements, PhonoNet track files, the ISWC Database's answers, or zips of those. " a href="/template" { "Download a blank workbook." } }
                p.actions { button.primary { "Preview" } span.quiet { "Nothing is stored until you confirm." } }
            }
        },
    )
}

pub fn import(site: &Site, upload: Option<TempDir>, request: &Request) -> Result<Reply> {
    let name =
        upload.map_or_else(|| request.get("upload").to_owned(), |folder| site.desk.uploads.put(Arc::new(folder)));
    let (folder, mode) = (site.desk.uploads.get(&name)?, request.get("mode"));
    let sheet = crate::sheet::Options {
        shares: request.parsed("shares")?,
        dates: request.parsed("dates")?,
        durations: request.parsed("durations")?,
        ..Default::default()
    };
    let options = ImportOptions {
        dry_run: !matches!(mode, "all" | "valid"),
        skip_invalid: mode != "all",
        sheet,
        ..ImportOptions::default()
    };
    let settled = [
        ("shares", "Shares such as 0.5", ["percent", "fraction"]),
        ("dates", "Dates such as 03/04/2025", ["day-first", "month-first"]),
        ("durations", "The 3 in 3:25:00", ["minutes", "hours"]),
    ];
    let settled = html! { @for (name, label, choices) in settled { label { (label) select name=(name) {
        option value="" { "work it out" } (layout::options(choices.map(|choice| (choice.to_owned(), choice.to_owned())), request.get(name)))
    } } } };
    site.start(if options.dry_run { "Import: preview" } else { "Imported" }, "/import", move |ledger| {
        let imported = ledger.import_all(&[folder.path().to_owned()], &options)?;
        let (outcome, is_faulty) = (&imported.outcome, imported.outcome.findings.errors > 0);
        Ok(html! {
            form.card method="post" action="/import" {
                ul.plain { @for file in &imported.files { li { (file.summary()) } } }
                @if is_faulty { p.notice.bad role="alert" { (count(outcome.findings.errors, "error")) ": what they concern " @if options.dry_run { "cannot be" } @else { "was not" } " imported." } }
                @if options.dry_run {
                    input type="hidden" name="upload" value=(name);
                    details { summary { "If the sheet is ambiguous" } div.toolbar { (settled) button name="mode" value="preview" { "Preview again" } } }
                    p.actions {
                        @if !outcome.summary.is_empty() { button.primary name="mode" value=(if is_faulty { "valid" } else { "all" }) { @if is_faulty { "Import only what is valid" } @else { "Confirm the import" } } }
                        a href="/import" { "Choose other files" }
                    }
                } @else { p.actions { a.button.primary href="/" { "See where things stand" } a.button href="/send" { "Send" } } }
            }
            @if options.dry_run { (form::preview(outcome)) } @else { (layout::findings(&outcome.findings.kept)) }
        })
    })
}

pub fn send_page(site: &Site, request: &Request) -> Result<Reply> {
    let (diffs, recipients) = (site.ledger.diff(request.given("to"), None, 25)?, site.ledger.recipients()?);
    Ok(Reply::page(
        "Send",
        "/send",
        html! {
            @if diffs.is_empty() { p.card.quiet { "There is no recipient yet. " a href="/new/recipient" { "Add one." } } }
            @for diff in &diffs { section.card {
                @let ready: u64 = [Verdict::New, Verdict::Revised, Verdict::Retract].iter().filter_map(|verdict| diff.counts.get(verdict)).sum();
                @let settings = recipients.iter().map(|stored| &stored.settings).find(|settings| settings.code == diff.recipient);
                div.toolbar {
                    h2.grow { (diff.name) " " span.quiet.code { (diff.recipient) } }
                    @if ready > 0 { (button(&format!("Export {}", count(ready, "work")), "/send", &[("to", &diff.recipient)])) }
                    @if settings.is_some_and(|it| it.licences) { (button("Export licence reports", "/send", &[("to", &diff.recipient), ("kind", "licences")])) }
                    @if settings.is_some_and(|it| it.url.is_some()) { (button("Collect and deliver", "/send", &[("to", &diff.recipient), ("deliver", "yes")])) }
                }
                p.legend { @for (verdict, works) in &diff.counts { a href={ "/works?state=" (verdict) "&to=" (diff.recipient) } { strong { (works) } " " (badge(verdict)) } } }
                @if diff.works.is_empty() { p.quiet { "Nothing is due." } } @else {
                    (table(&["Number", "Title", "Due", "Why"], html! { @for due in &diff.works { tr { td { (work_link(&due.work_number)) } td { strong { (due.title) } } td { (badge(due.verdict)) } td { (layout::reasons(due)) } } } }))
                }
            } }
        },
    ))
}

pub fn send(site: &Site, request: &Request) -> Result<Reply> {
    let options = ExportOptions {
        to: request.given("to").map(str::to_owned),
        kind: request.parsed("kind")?.unwrap_or_default(),
        ..ExportOptions::default()
    };
    match request.given("deliver") {
        None => site.start("Export", "/send", move |ledger| {
            ledger.export_to(&Destination::Download, &options).map(|exported| files_to_fetch(&exported))
        }),
        Some(_) => site.start("Delivery", "/send", move |ledger| deliver(ledger, options.to.as_deref())),
    }
}

fn files_to_fetch(exported: &Exported) -> Markup {
    html! {
        section.card {
            @for file in &exported.files { p.actions { a.button.primary href={ "/files/" (file.id) "/download" } { "Download " (file.name) } span.quiet { (count(file.transactions, "transaction")) } } }
            p.quiet { @if exported.files.is_empty() { "Nothing was due." } @else { "These works now count as sent. If a file never leaves, take it back on its page under Files." } }
            @if exported.held > 0 { p.notice.bad { (count(exported.held, "work")) " held. " a href="/worklist?kind=held" { "See why." } } }
        }
        (layout::findings(&exported.outcome.findings.kept))
    }
}

fn deliver(ledger: &Ledger, to: Option<&str>) -> Result<Markup> {
    Ok(html! { @for report in crate::sync::run(ledger, to, false, &AtomicBool::new(false))? { section.card {
        h2 { (report.recipient) }
        @for (verb, files) in [("Collected", &report.collected), ("Exported", &report.exported), ("Delivered", &report.delivered)] {
            p { (verb) ": " @if files.is_empty() { span.quiet { "nothing" } } @else { (files.join("; ")) } }
        }
        @for problem in &report.problems { p.notice.bad { (sentence(problem)) } }
    } } })
}

pub fn matches(site: &Site) -> Result<Reply> {
    let proposals = site.ledger.proposals(100)?;
    Ok(Reply::page(
        "Track matches",
        "/matches",
        html! {
            @if proposals.is_empty() { p.card.quiet { "No track waits for a decision. Tracks come from labels' PhonoNet files, which you can " a href="/import" { "import" } "." } }
            @else { div.toolbar { p.quiet.grow { "A title alone scores at most 50, and never links by itself." } (button("Confirm clear matches from 80 up", "/matches", &[("above", "80")])) } }
            @for proposal in &proposals { section.card {
                @let (piece, track) = (&proposal.piece, proposal.track.to_string());
                h3 { (piece.title) }
                p.legend.quiet { span { (maybe(piece.artist.as_ref())) } @if let Some(names) = &piece.composers { span { "by " (names) } } span.code { (maybe(piece.isrc)) } span { (maybe(piece.duration)) } }
                (table(&["Score", "Work", "Writers", "Why", ""], html! { @for it in &proposal.candidates { tr {
                    td.share { meter value=(it.likeness.score) max="100" {} " " (it.likeness.score) }
                    td { (work_link(&it.work_number)) " " strong { (it.title) } } td { (it.writers) } td { (it.likeness.reasons.join(", ")) }
                    td { div.actions { @for decision in ["confirm", "reject"] { (button(&sentence(decision), "/matches", &[("track", &track), ("work", &it.work_number), ("decision", decision)])) } } }
                } } }))
            } }
        },
    ))
}

pub fn decide_match(site: &Site, request: &Request) -> Result<Reply> {
    site.done(
        "/matches",
        match request.parsed("above")? {
            Some(score) => site.ledger.decide_matches(score, true, false),
            None => site.ledger.decide_match(
                request.get("track"),
                request.given("work"),
                request.get("decision") == "confirm",
            ),
        },
    )
}
