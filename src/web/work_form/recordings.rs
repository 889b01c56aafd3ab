//! The rows of a work's recordings.

use maud::{Markup, html};

use crate::model::{Recording, Work, field_text, set_field};
use crate::web::form::{Form, Input};
use crate::web::layout;

const PATHS: [&str; 4] = ["isrc", "title", "artist", "duration"];
const LABELS: [&str; 4] = ["ISRC", "Title", "Artist", "Duration"];
const SPARE_ROWS: usize = 2;

fn name(path: &str, place: usize) -> String {
    format!("recording_{path}{place}")
}

pub fn rows(form: &Form, work: &Work) -> Markup {
    let rows = html! { @for place in 0..work.recordings.len() + SPARE_ROWS { tr { @for (path, label) in PATHS.into_iter().zip(LABELS) {
        td { (form.control(&name(path, place), label, &field_text(&work.recordings.get(place), path), Input::Text)) }
    } } } };
    html! { (layout::table(&LABELS, rows)) p.quiet { "To take a recording out, empty its row." } }
}

pub fn read(form: &Form, stored: &Work) -> Vec<Recording> {
    (0..stored.recordings.len() + SPARE_ROWS).filter_map(|place| read_row(form, stored, place)).collect()
}

fn read_row(form: &Form, stored: &Work, place: usize) -> Option<Recording> {
    let shown = stored.recordings.get(place);
    let before = PATHS.map(|path| field_text(&shown, path));
    let typed = PATHS.map(|path| form.request.get(&name(path, place)));
    if typed == before || !form.request.values.contains_key(&name("isrc", place)) {
        return shown.cloned();
    }
    if typed.iter().all(|text| text.is_empty()) {
        return None;
    }
    // The album, the label and the rest stay with their ISRC, or with a row of which only one field was corrected.
    let isrc = typed[0].parse().ok();
    let same_isrc = stored.recordings.iter().find(|old| isrc.is_some() && old.isrc == isrc);
    let is_correction = typed.iter().zip(&before).filter(|(typed, before)| *typed != before).count() == 1;
    let mut recording = same_isrc.or(shown.filter(|_| is_correction)).cloned().unwrap_or_default();
    for (path, text) in PATHS.into_iter().zip(typed) {
        form.check(&name(path, place), set_field(&mut recording, path, text));
    }
    Some(recording)
}
