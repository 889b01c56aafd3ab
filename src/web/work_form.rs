//! The form for a work and its splits.

use maud::{Markup, html};

use super::Site;
use super::form::{Field, Form};
use super::http::{Reply, Request};
use super::layout::{self, encoded, maybe};
use crate::error::Result;
use crate::model::{Contribution, IswcSource, Party, PartyKind, Title, Work};

const FIELDS: &[Field] = &[
    Field("number", "Work number", "Leave it empty to have the ledger give one. It never changes.", &[]),
    Field("title", "Title", "", &[]),
    Field("duration", "Duration", "Such as 3:25", &[]),
    Field("language", "Language", "Such as EN", &[]),
];
const ROLES: &[&str] = &["CA", "C", "A", "AR", "AD", "SA", "SR", "TR", "PA"];
const SPARE_ROWS: usize = 3;

pub fn handle(site: &Site, number: Option<&str>, request: &Request) -> Result<Reply> {
    let view = number.map(|number| site.ledger.work(number, None, None)).transpose()?;
    let (work, version) = view.map_or((Work::default(), 0), |view| (view.work, view.version));
    let (form, fields) = (Form::new(request), &FIELDS[usize::from(number.is_some())..]);
    let saved = request.is_post.then(|| {
        let edited = site.ledger.edit_work(number, number.and(form.version()), form.is_preview(), |work| {
            apply(&form, work).and_then(|()| form.apply(work, fields))
        });
        edited.map(|(number, outcome)| (format!("/works/{}", encoded(&number)), outcome))
    });
    let title = number.map_or("New work".to_owned(), |_| format!("Edit {}", work.title));
    form.reply(site, &title, "/works", saved, version, || html! {
        (form.fields(&work, fields))
        div.fields {
            div { label for="iswc" { "ISWC" } (form.control("iswc", "ISWC", &maybe(work.iswc), &[])) }
            div { label for="titles" { "Other titles" } (form.control("titles", "Other titles", &other_titles(&work), &[])) p.quiet { "With | between them" } }
        }
        h2 { "Writers" }
        @if work.fixed_chains {
            p.quiet { "This work's chains and shares came from a CWR file, and stay as they came. To change its splits, let your agreements produce them." }
            button.changes formaction={ "/works/" (encoded(work.number_text())) } name="action" value="hand-over" { "Hand it over to agreements" }
        } @else { (writer_rows(&form, &work)) }
    })
}

fn other_titles(work: &Work) -> String {
    work.titles.iter().map(|it| it.title.as_str()).collect::<Vec<_>>().join(" | ")
}

fn writer_rows(form: &Form, work: &Work) -> Markup {
    let rows = html! { @for place in 0..work.writers.len() + SPARE_ROWS { @let it = work.writers.get(place); tr {
        td { (form.control(&format!("writer{place}"), "Writer", &maybe(it.map(|it| it.writer.full_name())), &[])) }
        td { (form.control(&format!("share{place}"), "Share", &maybe(it.and_then(|it| it.share)), &[])) }
        td { (form.control(&format!("role{place}"), "Role", &maybe(it.and_then(|it| it.role)), ROLES)) }
        td { (form.control(&format!("controlled{place}"), "Controlled", if it.is_none_or(|it| it.controlled) { "yes" } else { "no" }, &["yes", "no"])) }
        td { (form.control(&format!("publisher{place}"), "Publisher", &maybe(it.and_then(|it| it.publisher.as_ref()).map(|publisher| publisher.full_name())), &[])) }
    } } };
    html! {
        (layout::table(&["Name, number or IPI", "Share of the authorship (%)", "Role", "We control it", "Publisher, if not by agreement"], rows))
        p.quiet { "Shares total 100; 1/3 is exact. Empty a name to take the writer out." }
    }
}

/// Everything but the plain fields. What the form does not show stays as it is.
fn apply(form: &Form, work: &mut Work) -> Result<()> {
    let request = form.request;
    match request.given("iswc").map(|iswc| form.check("iswc", iswc.parse())) {
        None => work.iswc = None,
        Some(iswc) => iswc.into_iter().for_each(|iswc| work.prefer_iswc(iswc, IswcSource::Typed)),
    }
    if request.get("titles") != other_titles(work) {
        let title = |typed: &str| {
            work.titles
                .iter()
                .find(|known| known.title == typed)
                .cloned()
                .unwrap_or(Title { title: typed.to_owned(), ..Title::default() })
        };
        work.titles =
            request.get("titles").split('|').map(str::trim).filter(|typed| !typed.is_empty()).map(title).collect();
    }
    let contribution = |place: usize| {
        let (old, field) = (work.writers.get(place).cloned().unwrap_or_default(), |name: &str| {
            request.given(&format!("{name}{place}"))
        });
        let party = |known: Option<&std::sync::Arc<Party>>, kind, typed: &str| {
            known.filter(|known| known.full_name() == typed).cloned().unwrap_or_else(|| Party::mention(kind, typed))
        };
        Some(Contribution {
            writer: party(Some(&old.writer), PartyKind::Writer, field("writer")?),
            publisher: field("publisher").map(|typed| party(old.publisher.as_ref(), PartyKind::Publisher, typed)),
            share: field("share")
                .and_then(|share| form.check(&format!("share{place}"), share.replace(',', ".").parse())),
            role: field("role").and_then(|role| role.parse().ok()),
            controlled: field("controlled") != Some("no"),
            ..old
        })
    };
    if !work.fixed_chains {
        work.writers = (0..work.writers.len() + SPARE_ROWS).filter_map(contribution).collect();
    }
    Ok(())
}
