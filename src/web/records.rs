//! The lists and forms of parties, agreements and recipients.

use maud::html;

use super::Site;
use super::form::{Field, Form, YES_NO};
use super::http::{Reply, Request};
use super::layout::{badge, encoded, maybe, table};
use crate::error::Result;
use crate::ledger::Settings;
use crate::model::{Agreement, AgreementKind, Party, PartyKind, Recipient};

const PAGE: u32 = 100;

pub fn parties(site: &Site, request: &Request) -> Result<Reply> {
    let skip: u32 = request.parsed("skip")?.unwrap_or(0);
    let parties = site.ledger.parties(request.given("q"), None, PAGE, skip)?;
    let rows = html! { @for it in &parties { tr {
        td { a.code href={ "/parties/" (it.kind) "/" (encoded(it.number.as_str())) } { (it.number) } }
        td { strong { (it.name) } @if it.ours { " " (badge("ours")) } }
        td { (it.kind) } td.code { (maybe(it.ipi)) } td { (maybe(it.society.map(|society| society.name()))) }
    } } };
    Ok(Reply::page(
        "Parties",
        "/parties",
        html! {
            form.toolbar role="search" {
                input.grow type="search" name="q" value=(request.get("q")) placeholder="Name, number or IPI" aria-label="Search";
                button { "Search" }
                a.button.primary.changes href="/new/writer" { "New writer" }
                a.button.changes href="/new/publisher" { "New publisher" }
            }
            section.card { (table(&["Number", "Name", "Kind", "IPI", "Society"], rows)) }
            @if parties.len() == PAGE as usize { p { a.button rel="next" href={ "/parties?q=" (encoded(request.get("q"))) "&skip=" (skip.saturating_add(PAGE)) } { "Next page" } } }
        },
    ))
}

const WRITER: &[Field] = &[Field("first_name", "First name", "", &[]), Field("name", "Last name", "", &[])];
const PUBLISHER: &[Field] = &[Field("name", "Name", "", &[]), Field("ours", "One of our own companies", "", YES_NO)];
const PARTY: &[Field] = &[
    Field("ipi", "IPI name number", "Up to 11 digits", &[]),
    Field("societies.pr", "Performing rights society", "A name or a code, such as PRS or 052", &[]),
    Field("societies.mr", "Mechanical rights society", "", &[]),
    Field("native.name", "Name in another script", "", &[]),
];

pub fn party(site: &Site, kind: PartyKind, number: Option<&str>, request: &Request) -> Result<Reply> {
    let view = number.map(|number| site.ledger.party(number, Some(kind))).transpose()?;
    let (party, version, works) = view.map_or((Party::default(), 0, 0), |view| (view.party, view.version, view.works));
    let (form, own_fields) = (Form::new(request), if kind == PartyKind::Writer { WRITER } else { PUBLISHER });
    let saved = request.is_post.then(|| {
        let apply = |party: &mut Party| form.apply(party, own_fields).and(form.apply(party, PARTY));
        site.ledger
            .edit_party(number, Some(kind), number.and(form.version()), form.is_preview(), apply)
            .map(|outcome| ("/parties".to_owned(), outcome))
    });
    form.reply(site, &number.map_or(format!("New {kind}"), |_| party.label()), "/parties", saved, version, || {
        html! {
            @if works > 0 { p.quiet { "A change here revises " (crate::model::text::count(works, "work")) "." } }
            (form.fields(&party, own_fields)) (form.fields(&party, PARTY))
        }
    })
}

pub fn agreements(site: &Site) -> Result<Reply> {
    let agreements = site.ledger.agreements()?;
    let rows = html! { @for it in &agreements { tr {
        td { a.code href={ "/agreements/" (encoded(&it.number)) } { (it.number) } }
        td.nowrap { (it.kind) } td { (it.assignor.full_name()) " → " strong { (it.acquirer.full_name()) } } td { (it.territories) }
        td.nowrap { (it.shares.pr) " / " (it.shares.mr) " / " (it.shares.sr) } td.nowrap { (maybe(it.start)) } td.nowrap { (maybe(it.end)) }
    } } };
    Ok(Reply::page(
        "Agreements",
        "/agreements",
        html! {
            div.toolbar { p.quiet.grow { "A controlled writer who has no agreement is published by you, for the world, on the usual terms." } a.button.primary.changes href="/new/agreement" { "New agreement" } }
            @if !agreements.is_empty() { section.card { (table(&["Number", "Type", "From and to", "Territories", "PR / MR / SR (%)", "Start", "End"], rows)) } }
        },
    ))
}

const AGREEMENT: &[Field] = &[
    Field("number", "Agreement number", "Leave it empty to have the ledger give one.", &[]),
    Field("kind", "Type", "", &["original", "co-publishing", "acquisition", "administration", "sub-publishing"]),
    Field("territories", "Territories", "In order, a minus excluding: World -DE -AT", &[]),
    Field("works", "Works", "Numbers with | between them. Empty means all.", &[]),
    Field("shares.pr", "Performing share (%)", "Of the assignor's share", &[]),
    Field("shares.mr", "Mechanical share (%)", "", &[]),
    Field("shares.sr", "Synchronisation share (%)", "", &[]),
    Field("start", "Start", "Such as 2026-01-01", &[]),
    Field("end", "Last day of the term", "", &[]),
    Field("collection_end", "Last day of collection", "", &[]),
];

pub fn agreement(site: &Site, number: Option<&str>, request: &Request) -> Result<Reply> {
    let view = number.map(|number| site.ledger.agreement(number)).transpose()?;
    let (stored, version) =
        view.map_or((Agreement::usual(AgreementKind::Original), 0), |view| (view.agreement, view.version));
    let (form, fields) = (Form::new(request), &AGREEMENT[usize::from(number.is_some())..]);
    let apply = |agreement: &mut Agreement| {
        let numbers =
            request.get("numbers").split('|').filter(|cited| !cited.trim().is_empty()).map(str::parse).collect();
        agreement.society_numbers = form.check("numbers", numbers).unwrap_or_default();
        form.apply(agreement, fields)?;
        for (name, kind, party) in [
            ("assignor", agreement.kind.assignor(), &mut agreement.assignor),
            ("acquirer", PartyKind::Publisher, &mut agreement.acquirer),
        ] {
            if request.get(name) != party.full_name() || party.kind != kind {
                *party = Party::mention(kind, request.get(name));
            }
        }
        Ok(())
    };
    let saved = request.is_post.then(|| {
        site.ledger
            .edit_agreement(number, number.and(form.version()), form.is_preview(), apply)
            .map(|outcome| ("/agreements".to_owned(), outcome))
    });
    let numbers = stored.society_numbers.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | ");
    let others = [
        (
            "assignor",
            "Assignor",
            maybe(number.map(|_| stored.assignor.full_name())),
            "Who grants the rights: a name, number or IPI",
        ),
        ("acquirer", "Acquirer", maybe(number.map(|_| stored.acquirer.full_name())), "The publisher who receives them"),
        ("numbers", "Societies' numbers", numbers, "Such as PRS=12345 | GEMA=678"),
    ];
    form.reply(site, &number.map_or("New agreement".to_owned(), |number| format!("Agreement {number}")), "/agreements", saved, version, || html! {
        div.fields { @for (name, label, value, help) in &others { div { label for=(name) { (label) } (form.control(name, label, value, &[])) p.quiet { (help) } } } }
        (form.fields(&stored, fields))
    })
}

pub fn recipients(site: &Site) -> Result<Reply> {
    let rows = html! { @for it in site.ledger.recipients()?.iter().map(|stored| &stored.settings) { tr {
        td { a.code href={ "/recipients/" (it.code) } { (it.code) } }
        td { strong { (it.name) } @if it.paused { " " (badge("paused")) } }
        td { (it.cwr.map_or("ISWC JSON".to_owned(), |version| format!("CWR {version}"))) }
        td { (it.territories.as_ref().map_or("World".to_owned(), ToString::to_string)) }
        td { (it.url.as_deref().unwrap_or("By hand")) }
    } } };
    Ok(Reply::page(
        "Recipients",
        "/recipients",
        html! {
            div.toolbar { p.quiet.grow { "Who gets files, and how." } a.button.primary.changes href="/new/recipient" { "New recipient" } }
            section.card { (table(&["Code", "Name", "Format", "Territories", "Delivery"], rows)) }
        },
    ))
}

/// The URL and the sources of passwords and keys are left to the command line: whoever could set them here could have
/// this machine's secrets sent to a server of their choosing.
const RECIPIENT: &[Field] = &[
    Field("cwr", "CWR version", "Ask the society, unless it is The MLC or MusicMark.", &["", "2.1", "2.2", "3.0"]),
    Field("name", "Name", "", &[]),
    Field("territories", "Territories of interest", "Empty means the world.", &[]),
    Field("charset", "Character set", "Empty means the version's usual one.", &[]),
    Field("most_transactions", "Most transactions in a file", "", &[]),
    Field("rules", "Societies whose own rules apply", "", &[]),
    Field("answer_days", "Days that an answer may take", "Empty means 60.", &[]),
    Field("licences", "Report recordings as LIC", "CWR 3.0 only", YES_NO),
    Field("approval", "Files that wait for approval", "", &["large", "always", "never"]),
    Field("paused", "Paused", "", YES_NO),
];

pub fn recipient(site: &Site, code: Option<&str>, request: &Request) -> Result<Reply> {
    let (stored, version) = code.map_or(Ok(Default::default()), |code| site.ledger.recipient(code))?;
    let (form, fields) = (Form::new(request), if code.is_some() { RECIPIENT } else { &RECIPIENT[..1] });
    let save = || {
        let new_code = if code.is_none() { form.check("code", Recipient::code_of(request.get("code"))) } else { None };
        let mut edited = stored.clone();
        form.apply(&mut edited, fields)?;
        let values = serde_json::to_value(&edited)?;
        let settings: Settings = fields
            .iter()
            .map(|field| (field.0.to_owned(), values[field.0].clone()))
            .filter(|(_, value)| code.is_some() || !value.is_null())
            .collect();
        code.map_or_else(
            || site.ledger.add_recipient_with(&new_code.unwrap_or_default(), &settings),
            |code| site.ledger.edit_recipient(code, &settings, form.version()),
        )
    };
    let saved = request.is_post.then(|| save().map(|outcome| ("/recipients".to_owned(), outcome)));
    form.reply(site, &code.map_or("New recipient".to_owned(), |_| stored.label()), "/recipients", saved, version, || html! {
        @if code.is_none() { div.fields { div { label for="code" { "Society" } (form.control("code", "Society", "", &[])) p.quiet { "A name or a code, such as PRS or 052" } } } }
        (form.fields(&stored, fields))
        p.quiet { "Servers and passwords are set up on the command line, with " span.code { "cwr-ledger recipient edit" } "." }
    })
}
