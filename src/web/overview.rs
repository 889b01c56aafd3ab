//! The overview, the worklist and the history.

use maud::{Markup, html};

use super::Site;
use super::http::{Reply, Request};
use super::layout::{self, badge, button, encoded, sentence, table, work_link};
use crate::error::Result;
use crate::ledger::{ActionKind, ItemKind, RecipientStatus, Status, Task, society_name};
use crate::model::text::count;

pub fn page(site: &Site) -> Result<Reply> {
    let status = site.ledger.status(5)?;
    Ok(Reply::page(
        "Overview",
        "/",
        html! {
            @if !status.has_works || status.recipients.is_empty() { (first_steps(&status)) }
            div.cards { @for recipient in &status.recipients { (recipient_card(recipient)) } }
            h2 { "What needs a person" }
            @if status.worklist.is_empty() { p.card.quiet { "Nothing does." } }
            @for groups in status.worklist.chunk_by(|a, b| a.kind == b.kind) {
                @let (kind, total) = (groups[0].kind, groups.iter().map(|group| group.count).sum::<u64>());
                @let shown: Vec<_> = groups.iter().flat_map(|group| &group.items).take(10).collect();
                section.card {
                    h3 { (kind.in_words()) " " span.count { (total) } }
                    @for task in &shown { (task_row(task)) }
                    @if total > shown.len() as u64 { p { a href={ "/worklist?kind=" (kind) } { "Show all " (total) } } }
                }
            }
        },
    ))
}

fn first_steps(status: &Status) -> Markup {
    html! { section.card {
        h2 { "Start here" }
        ol.steps {
            li { a href="/new/recipient" { "Add the societies that you register with" } @if !status.recipients.is_empty() { " " (badge("done")) } }
            li { a href="/import" { "Import your catalogue" } ", from a spreadsheet or your old CWR files. " a href="/template" { "This blank workbook" } " shows the columns." @if status.has_works { " " (badge("done")) } }
            li { a href="/send" { "Send" } " what is due, and import the answers when they come." }
        }
    } }
}

fn recipient_card(recipient: &RecipientStatus) -> Markup {
    html! { section.card {
        h3 { (recipient.name) " " span.quiet.code { (recipient.code) } }
        @for (society, states) in &recipient.registrations {
            @if *society != recipient.code { p.quiet { (society_name(society)) } }
            @let starts = states.values().scan(0, |start, works| Some(std::mem::replace(start, *start + works)));
            svg.bar viewBox={ "0 0 " (states.values().sum::<i64>()) " 1" } preserveAspectRatio="none" aria-hidden="true" {
                @for ((state, works), start) in states.iter().zip(starts) { rect class={ "is-" (state) } x=(start) width=(works) height="1" {} }
            }
            p.legend { @for (state, works) in states { a href={ "/works?to=" (recipient.code) "&state=" (state) } { strong { (works) } " " (badge(state)) } } }
        }
        @if recipient.registrations.is_empty() { p.quiet { "Nothing has been sent yet." } }
        p.legend.due {
            span.quiet { @if recipient.due.is_empty() { "Nothing is due." } @else { "Due:" } }
            @for (verdict, works) in &recipient.due { a href={ "/send?to=" (recipient.code) } { (works) " " (verdict.in_words()) } }
        }
    } }
}

pub fn task_row(task: &Task) -> Markup {
    let (work, recipient, subject) = (
        encoded(task.work_number.as_deref().unwrap_or("")),
        task.recipient.as_deref().unwrap_or(""),
        encoded(&task.subject),
    );
    let (on_work, on_file) = (format!("/works/{work}"), format!("/files/{subject}"));
    html! { div.task {
        div {
            @if let Some(number) = &task.work_number { (work_link(number)) " " strong { (layout::maybe(task.title.as_ref())) } br; }
            (sentence(&task.cause))
            p.quiet { @if !recipient.is_empty() { (society_name(recipient)) " · " } @if task.age_days == 0 { "today" } @else { (count(task.age_days, "day")) " old" } }
            @for note in &task.notes { p.note { (note) } }
        }
        div.actions {
            @match task.kind {
                ItemKind::Held | ItemKind::Rejected | ItemKind::IswcClash => { a.button.changes href={ (on_work) "/edit" } { "Edit the work" } }
                ItemKind::RetractByHand | ItemKind::Decide => { (button("The society has been told", &on_work, &[("action", "done"), ("to", recipient)])) }
                ItemKind::IswcTask => { @for action in ["approve", "reject"] { (button(&sentence(action), "/worklist", &[("action", action), ("item", &task.subject)])) } }
                ItemKind::Approval => { (button("Approve", &on_file, &[("action", "approve")])) }
                ItemKind::FileRejected => { a.button href={ "/send?to=" (recipient) } { "Send again" } }
                ItemKind::Expiring => { a.button href={ "/agreements/" (subject) } { "Open" } }
                ItemKind::Delivery if task.subject.parse::<i64>().is_ok() => { (button("Try again", "/worklist", &[("action", "retry"), ("item", &task.subject)])) }
                _ => { a.button href=(if work.is_empty() { &on_file } else { &on_work }) { "Open" } }
            }
            details.changes {
                summary { "More" }
                form.popover method="post" action="/worklist" {
                    input type="hidden" name="item" value=(task.item);
                    label { "Note" input name="text"; }
                    label { "Snooze until" input type="date" name="until"; }
                    p.actions { @for action in ["note", "snooze", "dismiss"] { button name="action" value=(action) { (sentence(action)) } } }
                }
            }
        }
    } }
}

pub fn worklist(site: &Site, request: &Request) -> Result<Reply> {
    let kind = request.parsed("kind")?;
    let tasks = site.ledger.worklist(kind, None, 500)?;
    Ok(Reply::page(
        kind.map_or("Worklist", ItemKind::in_words),
        "/",
        html! {
            section.card { @for task in &tasks { (task_row(task)) } }
            @if tasks.len() == 500 { p.quiet { "These are the oldest 500." } }
        },
    ))
}

pub fn act(site: &Site, request: &Request) -> Result<Reply> {
    let (ledger, number) = (&site.ledger, request.get("item").parse().unwrap_or(0u32));
    site.done(
        "/",
        match request.get("action") {
            decision @ ("approve" | "reject") => {
                ledger.decide_iswc_task(request.get("item").parse().unwrap_or(0), decision == "approve")
            }
            "retry" => ledger.retry_job(number.into()),
            action => ledger.act_on(
                &[request.get("item").to_owned()],
                action.parse::<ActionKind>()?,
                request.given("text"),
                request.parsed("until")?,
            ),
        },
    )
}

pub fn history(site: &Site) -> Result<Reply> {
    let rows = html! { @for entry in site.ledger.log(100)? { @let it = &entry.operation; tr {
        td.number { (it.id) }
        td.nowrap { (it.at.replace('T', " ").trim_end_matches('Z')) }
        td { (it.actor) }
        td { (sentence(&it.summary)) @if entry.changes.iter().any(|changed| !changed.differences.is_empty()) { (layout::changes(&entry.changes)) } }
        td { @if !entry.changes.is_empty() && it.kind != "init" { (button("Undo", "/history", &[("operation", &it.id.to_string())])) } }
    } } };
    Ok(Reply::page(
        "History",
        "/history",
        html! { section.card { (table(&["No.", "When (UTC)", "Who", "What", ""], rows)) } },
    ))
}
