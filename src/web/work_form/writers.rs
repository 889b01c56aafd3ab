//! The rows of a work's writers and their splits.

use maud::{Markup, html};

use crate::model::code::{Code, WriterRole};
use crate::model::{Contribution, PartyKind, Work};
use crate::web::form::{Form, Input};
use crate::web::layout::{self, maybe};

const SHARES: [&str; 3] = ["share", "mr", "sr"];

fn row_count(work: &Work) -> usize {
    (work.writers.len() + 3).max(6)
}

pub fn rows(form: &Form, work: &Work) -> Markup {
    let roles: Vec<_> = WriterRole::list().entries().iter().copied().chain([("", "Not stated")]).collect();
    let rows = html! { @for place in 0..row_count(work) {
        @let it = work.writers.get(place);
        @let control = |name: &str, label: &str, stored: &str, input| form.control(&format!("{name}{place}"), label, stored, input);
        tr {
            td.name { (control("writer", "Writer", &maybe(it.map(|it| it.writer.label())), Input::Party(PartyKind::Writer))) }
            td.narrow { (control("share", "Share", &maybe(it.and_then(|it| it.share)), Input::Text)) }
            td.narrow { (control("mr", "Mechanical share", &maybe(it.and_then(|it| it.mr_share)), Input::Text)) }
            td.narrow { (control("sr", "Synchronisation share", &maybe(it.and_then(|it| it.sr_share)), Input::Text)) }
            td.role { (control("role", "Role", &it.map_or("CA".to_owned(), |it| maybe(it.role)), Input::Choice(&roles))) }
            td.narrow { (control("controlled", "Controlled", if it.is_none_or(|it| it.controlled) { "yes" } else { "no" }, Input::YesNo)) }
            td { (control("publisher", "Publisher", &maybe(it.and_then(|it| Some(it.publisher.as_ref()?.label()))), Input::Party(PartyKind::Publisher))) }
        }
    } };
    html! {
        (layout::table(&["Name, number or IPI", "Share (%)", "MR (%)", "SR (%)", "Role", "Controlled", "Publisher"], rows))
        p.quiet {
            "Shares are of the authorship and total 100; 1/3 is exact. Fill in MR and SR only where the mechanical or "
            "synchronisation split differs, and a publisher only where no agreement names one. To take a writer out, empty the name and the shares."
        }
    }
}

pub fn read(form: &Form, stored: &Work) -> Vec<Contribution> {
    let typed: Vec<_> = (0..row_count(stored)).filter_map(|place| read_row(form, stored, place)).collect();
    // What the form does not show belongs to the writer and not to the row. A writer with several rows has them in turn.
    let mut unclaimed: Vec<_> = stored.writers.iter().collect();
    let with_hidden = |row: Contribution| {
        let same = |old: &&Contribution| old.writer == row.writer;
        let place = unclaimed.iter().position(|old| same(old) && old.publisher == row.publisher);
        let Some(place) = place.or_else(|| unclaimed.iter().position(same)) else { return row };
        let Contribution { publisher, share, mr_share, sr_share, role, controlled, .. } = row;
        Contribution { publisher, share, mr_share, sr_share, role, controlled, ..unclaimed.remove(place).clone() }
    };
    typed.into_iter().map(with_hidden).collect()
}

fn read_row(form: &Form, stored: &Work, place: usize) -> Option<Contribution> {
    let name = |field: &str| format!("{field}{place}");
    let given = |field: &str| form.request.given(&name(field));
    if given("writer").is_none() && SHARES.into_iter().any(|share| given(share).is_some()) {
        form.fault(&name("writer"), "say whose share this is, or empty the share too");
    }
    let familiar: Vec<_> = stored.parties().collect();
    let [share, mr_share, sr_share] = SHARES.map(|share| form.share(&name(share)));
    let publisher = form.party(&name("publisher"), PartyKind::Publisher, &familiar);
    Some(Contribution {
        writer: form.party(&name("writer"), PartyKind::Writer, &familiar)?,
        publisher,
        share,
        mr_share,
        sr_share,
        role: given("role").and_then(|role| form.check(&name("role"), role.parse::<WriterRole>())),
        controlled: given("controlled") != Some("no"),
        ..Contribution::default()
    })
}
