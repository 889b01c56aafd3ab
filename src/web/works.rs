//! The list of works.

use maud::html;

use super::Site;
use super::http::{Reply, Request};
use super::layout::{badge, encoded, maybe, options, table, work_link};
use crate::error::Result;
use crate::ledger::{Verdict, WorkFilter, society_name};
use crate::model::State;

const PAGE: u32 = 50;

pub fn page(site: &Site, request: &Request) -> Result<Reply> {
    let show = request.get("state");
    let filter = WorkFilter {
        text: request.given("q").map(str::to_owned),
        state: show.parse().ok(),
        verdict: show.parse().ok(),
        without_iswc: show == "no_iswc",
        removed: show == "removed",
        after: request.parsed("after")?.unwrap_or(0),
        most: PAGE + 1,
        recipient: None,
    };
    let (mut lines, recipients) = (site.ledger.works(&filter, request.given("to"))?, site.ledger.recipients()?);
    let has_more = lines.split_off(lines.len().min(PAGE as usize)).len() == 1;
    let states = State::ALL.iter().map(|state| (state.to_string(), state.as_str().replace('_', " ")));
    let verdicts = Verdict::ALL.iter().map(|verdict| (verdict.to_string(), format!("due: {}", verdict.in_words())));
    let others = [("no_iswc", "without an ISWC"), ("removed", "removed")]
        .map(|(value, label)| (value.to_owned(), label.to_owned()));
    let rows = html! { @for line in &lines { tr {
        td { (work_link(&line.work_number)) }
        td { strong { (line.title) } }
        td { (line.writers) }
        td.code { (maybe(line.iswc)) }
        td { div.legend {
            @for (society, state) in &line.states { span { span.quiet { (society_name(society)) } " " (badge(state)) } }
            @for (recipient, verdict) in &line.due { span { span.quiet { "for " (society_name(recipient)) } " " (badge(verdict)) } }
        } }
    } } };
    let same_search =
        format!("/works?q={}&to={}&state={}", encoded(request.get("q")), encoded(request.get("to")), encoded(show));
    Ok(Reply::page(
        "Works",
        "/works",
        html! {
            form.toolbar role="search" {
                input.grow type="search" name="q" value=(request.get("q")) placeholder="Title, writer, ISWC, ISRC or any work number" aria-label="Search";
                select name="to" aria-label="Recipient" { option value="" { "Any recipient" } (options(recipients.iter().map(|it| (it.settings.code.clone(), it.settings.label())), request.get("to"))) }
                select name="state" aria-label="State" { option value="" { "Any state" } (options(states.chain(verdicts).chain(others), show)) }
                button { "Search" }
                a.button.primary.changes href="/new/work" { "New work" }
            }
            section.card {
                @if lines.is_empty() { p.quiet { "No work was found. " a href="/import" { "Import a catalogue" } ", or change the search." } }
                @else { (table(&["Number", "Title", "Writers", "ISWC", "Where it stands"], rows)) }
            }
            p.actions {
                @if filter.after > 0 { a.button href=(same_search) { "First page" } }
                @if let Some(last) = lines.last().filter(|_| has_more) { a.button rel="next" href={ (same_search) "&after=" (last.id) } { "Next page" } }
            }
        },
    ))
}
