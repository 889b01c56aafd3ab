//! One work: its chains, its registrations and its story.

use maud::{Markup, html};

use super::Site;
use super::http::{Reply, Request};
use super::layout::{self, badge, button, encoded, maybe, options, sentence, table};
use super::overview::task_row;
use crate::error::Result;
use crate::ledger::{AnswerView, ClaimLine, WorkView};
use crate::model::code::{Code, RetractionReason};
use crate::model::derive::explain;
use crate::model::{Atlas, Territory};

pub fn page(site: &Site, number: &str, request: &Request) -> Result<Reply> {
    let view = site.ledger.work(number, request.parsed("on")?, None)?;
    let (work, status, events) = (&view.work, site.ledger.work_status(number)?, site.ledger.timeline(number)?);
    let path = format!("/works/{}", encoded(work.number_text()));
    let home = work.writers.iter().find_map(|it| it.writer.societies.pr?.home());
    let country = request
        .parsed::<Territory>("in")?
        .filter(|country| country.iso().is_some())
        .or(home)
        .map_or_else(|| "US".parse(), Ok)?;
    let recordings = html! { @for it in &work.recordings { tr { td.code { (maybe(it.isrc)) } td { (maybe(it.title.as_ref())) } td { (maybe(it.artist.as_ref())) } td { (maybe(it.duration)) } } } };
    let facts = [
        ("Number", work.number_text().to_owned()),
        ("ISWC", maybe(work.iswc)),
        ("Duration", maybe(work.duration)),
        ("Language", maybe(work.language.map(Code::name))),
    ];
    Ok(Reply::page(
        &work.title,
        "/works",
        html! {
            div.toolbar {
                dl.facts.grow {
                    @for (name, value) in facts.iter().filter(|(_, value)| !value.is_empty()) { div { dt { (name) } dd { (value) } } }
                    @if !work.titles.is_empty() { div { dt { "Also called" } dd { (work.titles.iter().map(|it| it.title.as_str()).collect::<Vec<_>>().join(", ")) } } }
                    @if work.removed { div { dt { "State" } dd { (badge("removed")) } } }
                }
                a.button.primary.changes href={ (path) "/edit" } { "Edit" }
            }
            @if !status.worklist.is_empty() { section.card { h2 { "Needs a person" } @for task in &status.worklist { (task_row(task)) } } }
            (chains(&view, country))
            section.card {
                h2 { "Registrations" }
                @for registration in &status.registrations { (answer(registration, &path)) }
                @for (recipient, due) in &status.due { div.entry { h3 { "For " (recipient) " " (badge(due.verdict)) } (layout::reasons(due)) } }
                @if status.registrations.is_empty() { p.quiet { "It has not been sent to anyone." } } @else {
                    form.toolbar.changes method="post" action=(path) {
                        select name="to" aria-label="Recipient" {
                            option value="" { "At every recipient" }
                            (options(status.registrations.iter().map(|it| (it.recipient.clone(), crate::ledger::society_name(&it.recipient))).collect::<std::collections::BTreeSet<_>>(), ""))
                        }
                        select name="reason" aria-label="Reason for retracting" {
                            option value="" { "Reason for retracting…" }
                            (options(RetractionReason::list().entries().iter().map(|(code, name)| ((*code).to_owned(), (*name).to_owned())), ""))
                        }
                        button.danger name="action" value="retract" { "Retract" }
                        button name="action" value="resend" { "Send again" }
                    }
                }
            }
            @if !work.recordings.is_empty() { section.card { h2 { "Recordings" } (table(&["ISRC", "Title", "Artist", "Duration"], recordings)) } }
            section.card {
                h2 { "Timeline" }
                ol.timeline { @for event in events.iter().take(200) { li {
                    time { (event.at) } span.kind { (event.kind) }
                    div { (event.text) @for detail in &event.details { p.quiet { (detail) } } }
                } } }
            }
        },
    ))
}

fn chains(view: &WorkView, country: Territory) -> Markup {
    let atlas = Atlas::on(view.day);
    let mut countries: Vec<_> =
        atlas.world().iter().map(|country| (country.to_string(), country.name().to_owned())).collect();
    countries.sort_by(|a, b| a.1.cmp(&b.1));
    let rows = |claim| {
        html! { @for line in explain(claim, country, atlas) { tr.others[!line.controlled] {
            td { div class={ "node depth-" (line.depth.min(6)) } { strong { (line.party) } " " span.quiet { (line.role) @if let Some(society) = line.society { " · " (society.name()) } @if !line.controlled { " · not ours" } } } }
            td.code { (maybe(line.agreement.as_ref())) }
            @if line.repeated { td.quiet colspan="3" { "Chain " (maybe(line.chain)) ", shown above" } } @else { @for right in crate::model::Right::ALL {
                td.share { @if let Some(share) = line.collects.map(|shares| shares[*right]).filter(|share| share.hundredths() > 0) { meter value=(share) max="100" {} " " (share) "%" } @else { span.quiet { "–" } } }
            } }
        } } }
    };
    html! { section.card {
        form.toolbar {
            h2.grow { "Who collects what" }
            select name="in" aria-label="Country" { (options(countries, &country.to_string())) }
            input type="date" name="on" value=(view.day) aria-label="Date";
            button { "Show" }
        }
        @match &view.claim {
            Ok(claim) => { (table(&["From writer to sub-publisher", "Agreement", "Performing", "Mechanical", "Synchronisation"], rows(claim))) }
            Err(fault) => { p.notice.bad { "It has no shares yet: " (fault.message) "." } }
        }
    } }
}

fn answer(view: &AnswerView, path: &str) -> Markup {
    let side = |lines: &[ClaimLine]| html! { @for line in lines { tr { td { (line.party) } td { (line.shares) } td { (line.territory) } } } };
    let changes = html! { @for (number, change) in (1..).zip(&view.changes) { tr {
        td { (sentence(change.subject.trim_end_matches(" at").trim_end_matches(" as"))) }
        td { (maybe(change.ours.as_ref())) }
        td { (maybe(change.theirs.as_ref())) }
        td { (button("Adopt", path, &[("action", "adopt"), ("to", &view.society), ("only", &u32::to_string(&number))])) }
    } } };
    html! { div.entry {
        h3 { (view.society_name) " " (badge(view.state)) }
        p.quiet {
            "Sent " (maybe(view.sent_on))
            @if let Some(day) = view.answered_on { " · answered " (day) " with " (maybe(view.status_code.as_ref())) }
            @if let Some(number) = &view.society_work_number { " · their number " span.code { (number) } }
            @if view.earlier_version_stands { " · an earlier version was accepted" }
            @if view.matched_by_number_only { " · matched by its work number alone" }
        }
        @for it in &view.messages { blockquote { (it.message.text) @if let Some(record) = &it.record { pre { (record) } } } }
        @if !view.changes.is_empty() {
            (table(&["Change", "We sent", "They have", ""], changes))
            (button("Adopt all", path, &[("action", "adopt"), ("to", &view.society)]))
        }
        @for conflict in &view.conflicts {
            p { "It conflicts with “" (conflict.title) "”" @if !conflict.claimants.is_empty() { ", claimed by " strong { (conflict.claimants.join(", ")) } } "." }
            div.pair { (table(&["Our claim", "Shares", "Where"], side(&conflict.ours))) (table(&["Their claim", "Shares", "Where"], side(&conflict.theirs))) }
            @for over in &conflict.overclaims { p.notice.bad { (sentence(over.right.as_str())) " rights are overclaimed by " (over.excess) "% in " (over.territory) "." } }
        }
    } }
}

pub fn act(site: &Site, number: &str, request: &Request) -> Result<Reply> {
    let (ledger, works, to) = (&site.ledger, [number.to_owned()], request.given("to"));
    site.done(
        &format!("/works/{}", encoded(number)),
        match (request.get("action"), request.parsed("reason")?) {
            ("retract", reason @ Some(_)) => ledger.retract(&works, reason, to),
            ("done", _) => ledger.retract(&works, None, to),
            ("resend", _) => ledger.resend(&works, to),
            ("adopt", _) => ledger.adopt(number, to, &Vec::from_iter(request.parsed("only")?), false),
            ("hand-over", _) => ledger.hand_over(&works, false).map(|(_, outcome)| outcome),
            _ => Err(crate::Error::refused("a retraction needs its reason")),
        },
    )
}
