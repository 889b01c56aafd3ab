//! The frame around every page, and the pieces that several pages show. maud escapes all text.

use maud::{DOCTYPE, Markup, html};

use super::Site;
use super::http::Page;
use crate::error::Error;
use crate::ledger::{Changed, Due, Outcome};
use crate::model::Finding;
use crate::model::facts::Difference;

const MENU: [&[(&str, &str)]; 4] = [
    &[("/", "Overview")],
    &[("/works", "Works"), ("/parties", "Parties"), ("/agreements", "Agreements"), ("/matches", "Track matches")],
    &[("/import", "Import"), ("/send", "Send"), ("/files", "Files"), ("/recipients", "Recipients")],
    &[("/reports", "Reports"), ("/sql", "SQL"), ("/history", "History")],
];

/// Text as one part of a path or a query.
pub fn encoded(text: &str) -> String {
    text.bytes()
        .map(|byte| {
            if byte.is_ascii_alphanumeric() || b"-_.".contains(&byte) {
                char::from(byte).to_string()
            } else {
                format!("%{byte:02X}")
            }
        })
        .collect()
}

pub fn frame(site: &Site, page: &Page, notice: Option<Markup>) -> Markup {
    let owner = site.ledger.owner().map(|owner| owner.name).unwrap_or_default();
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                @if page.is_waiting { meta http-equiv="refresh" content="1"; }
                title { (page.title) " · " (owner) }
                link rel="stylesheet" href="/style.css";
            }
            body.read-only[site.options.read_only] {
                a.skip href="#main" { "Skip to the page" }
                nav aria-label="Main" {
                    p.brand { (owner) small { "cwr-ledger" @if site.options.read_only { " · read-only" } } }
                    @for group in MENU { ul { @for (path, name) in group { li { a href=(path) aria-current=[(*path == page.section).then_some("page")] { (name) } } } } }
                }
                main id="main" {
                    h1 { (page.title) }
                    @if let Some(notice) = notice { (notice) }
                    (page.body)
                }
            }
        }
    }
}

pub fn work_link(number: &str) -> Markup {
    html! { a.code href={ "/works/" (encoded(number)) } { (number) } }
}

/// A state in words, with a sign and a colour.
pub fn badge(state: impl std::fmt::Display) -> Markup {
    html! { span class={ "badge is-" (state) } { (state.to_string().replace('_', " ")) } }
}

pub fn maybe(value: Option<impl std::fmt::Display>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

pub fn table(headings: &[&str], rows: Markup) -> Markup {
    html! { div.scroll tabindex="0" { table { thead { tr { @for heading in headings { th scope="col" { (heading) } } } } tbody { (rows) } } } }
}

/// A button that changes something, with the values that it posts.
pub fn button(label: &str, action: &str, values: &[(&str, &str)]) -> Markup {
    html! { form.inline.changes method="post" action=(action) { @for (name, value) in values { input type="hidden" name=(name) value=(value); } button { (label) } } }
}

pub fn options(choices: impl IntoIterator<Item = (String, String)>, chosen: &str) -> Markup {
    html! { @for (value, label) in choices { option value=(value) selected[value == chosen] { (label) } } }
}

pub fn sentence(text: &str) -> String {
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

pub fn error(error: &Error) -> Markup {
    html! {
        div.notice.bad role="alert" { strong { (sentence(&error.to_string())) } @if let Some(hint) = error.hint() { p { (sentence(hint)) } } }
        (findings(error.findings()))
    }
}

pub fn outcome(outcome: &Outcome) -> Markup {
    html! {
        div.notice role="status" { @if outcome.summary.is_empty() { "Nothing changed." } @else { (sentence(&outcome.summary)) } }
        (findings(&outcome.findings.kept))
    }
}

pub fn findings(findings: &[Finding]) -> Markup {
    let rows = html! { @for finding in findings { tr {
        td { (badge(if finding.is_error() { "error" } else { "warning" })) }
        td { (finding.place_prefix().trim_end_matches(": ")) }
        td { (sentence(&finding.message)) @if let Some(rule) = &finding.rule { " " span.code { (rule) } } @if let Some(remedy) = &finding.remedy { p.quiet { (sentence(remedy)) } } }
    } } };
    html! { @if !findings.is_empty() { section.card { (table(&["Finding", "Where", "What, and what to do"], rows)) } } }
}

pub fn differences(differences: &[Difference]) -> Markup {
    html! { ul.plain { @for it in differences { li {
        span.quiet { (it.field) ": " }
        @if let Some(before) = &it.before { del { (before) } " " }
        @if let Some(after) = &it.after { ins { (after) } }
    } } } }
}

pub fn changes(changes: &[Changed]) -> Markup {
    html! { ul.plain { @for it in changes { li { (sentence(it.action)) " " (it.entity) " " strong { (it.name) } (differences(&it.differences)) } } } }
}

/// Why a work is due or held.
pub fn reasons(due: &Due) -> Markup {
    html! {
        (differences(&due.differences))
        @for reason in &due.reasons { p { (sentence(&reason.message)) @if let Some(rule) = &reason.rule { " " span.code { (rule) } } } }
        @for note in &due.notes { p.quiet { (sentence(note)) } }
    }
}
