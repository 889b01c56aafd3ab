//! Forms that keep what was typed, and show each error beside its field.

use std::cell::RefCell;
use std::collections::HashMap;

use axum::http::StatusCode;
use maud::{Markup, html};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::http::{Reply, Request};
use super::{Site, layout};
use crate::error::{Error, Result};
use crate::ledger::Outcome;
use crate::model::{Invalid, field_text, set_field};

/// A field's path in its document, its label, its help, and its choices if it has any.
pub struct Field(pub &'static str, pub &'static str, pub &'static str, pub &'static [&'static str]);

pub const YES_NO: &[&str] = &["no", "yes"];

pub struct Form<'a> {
    pub request: &'a Request,
    errors: RefCell<HashMap<String, String>>,
}

impl<'a> Form<'a> {
    pub fn new(request: &'a Request) -> Self {
        Self { request, errors: RefCell::default() }
    }

    /// The version of the document that the form was opened on.
    pub fn version(&self) -> Option<i64> {
        Some(self.request.get("version").parse().unwrap_or(0))
    }

    /// Notes an error beside a field, and gives the value if there is none.
    pub fn check<T>(&self, name: &str, value: Result<T, Invalid>) -> Option<T> {
        value.map_err(|why| self.errors.borrow_mut().insert(name.to_owned(), why.0)).ok()
    }

    /// Sets the fields that were changed. It fails if any field, here or before, has an error.
    pub fn apply<T: Serialize + DeserializeOwned>(&self, document: &mut T, fields: &[Field]) -> Result<()> {
        for Field(path, _, _, choices) in fields.iter().filter(|field| self.request.values.contains_key(field.0)) {
            let typed = Some(self.request.get(path)).filter(|typed| *choices != YES_NO || *typed != "no").unwrap_or("");
            if typed != field_text(document, path) {
                self.check(path, set_field(document, path, typed));
            }
        }
        if self.errors.borrow().is_empty() {
            Ok(())
        } else {
            Err(Error::refused("nothing was saved: correct the marked fields"))
        }
    }

    /// A control with what was typed, or else `stored`, and its error.
    pub fn control(&self, name: &str, label: &str, stored: &str, choices: &[&str]) -> Markup {
        let (errors, value) =
            (self.errors.borrow(), if self.request.is_post { self.request.get(name) } else { stored });
        let error = errors.get(name);
        let described = error.map(|_| format!("{name}-error"));
        html! {
            @if choices.is_empty() {
                input id=(name) name=(name) value=(value) aria-label=(label) aria-invalid=[error.map(|_| "true")] aria-describedby=[&described];
            } @else {
                select id=(name) name=(name) aria-label=(label) { (layout::options(choices.iter().map(|choice| ((*choice).to_owned(), (*choice).to_owned())), value)) }
            }
            @if let Some(error) = error { p.error id=[&described] { (layout::sentence(error)) } }
        }
    }

    pub fn fields(&self, document: &impl Serialize, fields: &[Field]) -> Markup {
        html! { div.fields { @for Field(path, label, help, choices) in fields { div {
            label for=(path) { (label) }
            (self.control(path, label, &field_text(document, path), choices))
            @if !help.is_empty() { p.quiet { (help) } }
        } } } }
    }

    /// Goes on to `next` after a save. Otherwise it shows the form, with what went wrong or what a preview found.
    pub fn reply(
        &self,
        site: &Site,
        title: &str,
        section: &'static str,
        saved: Option<Result<(String, Outcome)>>,
        version: i64,
        content: impl FnOnce() -> Markup,
    ) -> Result<Reply> {
        let (notice, status) = match saved {
            Some(Ok((next, outcome))) if !outcome.dry_run => return site.done(&next, Ok(outcome)),
            Some(Ok((_, outcome))) => (preview(&outcome), StatusCode::OK),
            Some(Err(error)) => (layout::error(&error), StatusCode::UNPROCESSABLE_ENTITY),
            None => (html! {}, StatusCode::OK),
        };
        let version = if self.request.is_post { self.version().unwrap_or(0) } else { version };
        let body = html! { (notice) form.card method="post" { fieldset disabled[site.options.read_only] {
            input type="hidden" name="version" value=(version);
            (content())
            p.actions.changes { button.primary { "Save" } @if section != "/recipients" { button name="preview" value="yes" { "Preview the effect" } } a href=(section) { "Cancel" } }
        } } };
        Ok(Reply::page(title, section, body).with_status(status))
    }

    pub fn is_preview(&self) -> bool {
        self.request.given("preview").is_some()
    }
}

pub fn preview(outcome: &Outcome) -> Markup {
    html! {
        section.card role="status" {
            h2 { "What this would do" }
            @if outcome.changes.is_empty() { p.quiet { "Nothing in the catalogue would change." } }
            (layout::changes(&outcome.changes))
            @for (recipient, counts) in outcome.due.iter().filter(|(_, counts)| !counts.is_empty()) {
                p.legend { span.quiet { "Due to " (recipient) ":" } @for (verdict, works) in counts { span { (works) " " (verdict.in_words()) } } }
            }
        }
        (layout::findings(&outcome.findings.kept))
    }
}
