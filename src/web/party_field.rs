//! Fields that name a writer or a publisher. A slip of the finger must not make a new party.

use std::sync::Arc;

use maud::{Markup, html};

use super::form::Form;
use crate::error::{ErrorKind, Result};
use crate::model::{IpiNameNumber, Party, PartyKind};

/// How many parties of each kind the browser is given to suggest.
const SUGGESTIONS: u32 = 2_000;

impl Form<'_> {
    /// The party that a field names, if it is filled in and right. `familiar` are those that the form showed.
    pub fn party(&self, name: &str, kind: PartyKind, familiar: &[&Arc<Party>]) -> Option<Arc<Party>> {
        let typed = self.request.given(name)?;
        match familiar.iter().find(|party| party.kind == kind && party.label() == typed) {
            Some(party) => Some(Arc::clone(party)),
            None => self.check(name, self.look_up(kind, typed)),
        }
    }

    fn look_up(&self, kind: PartyKind, typed: &str) -> Result<Arc<Party>, String> {
        let (ledger, mention) = (&self.site.ledger, Party::mention(kind, typed));
        if mention.is_nobody() {
            return Ok(mention);
        }
        let number = typed.strip_suffix(')').and_then(|rest| rest.rsplit_once('(')).map(|(_, number)| number);
        if let Some(numbered) = number.and_then(|number| ledger.party(number, Some(kind)).ok()) {
            let label = numbered.party.label();
            return match label.eq_ignore_ascii_case(typed) {
                true => Ok(Arc::new(numbered.party)),
                false => Err(format!("this number is that of {label}: remove either the name or the number")),
            };
        }
        match ledger.party(typed, Some(kind)) {
            Ok(found) => Ok(Arc::new(found.party)),
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error.to_string()),
            Err(_) if !typed.contains(char::is_alphabetic) => Err(match typed.parse::<IpiNameNumber>() {
                Ok(_) => format!("no {kind} has this IPI or number: add the {kind} under Parties first"),
                Err(why) => why.to_string(),
            }),
            Err(_) if self.request.given("add_parties").is_some() => Ok(mention),
            Err(_) => Err(format!("there is no such {kind} yet: correct the name, or tick “Add new names” below")),
        }
    }

    /// The suggestions for a form's party fields, and the box that lets them name new parties.
    pub fn party_aids(&self) -> Result<Markup> {
        let of_kind = |kind| -> Result<Markup> {
            let parties = self.site.ledger.parties(None, Some(kind), SUGGESTIONS, 0)?;
            Ok(html! { @for it in parties { option value={ (it.name) " (" (it.number) ")" } {} } })
        };
        let (writers, publishers) = (of_kind(PartyKind::Writer)?, of_kind(PartyKind::Publisher)?);
        Ok(html! {
            datalist id="writer-list" { (writers) }
            datalist id="publisher-list" { (publishers) }
            datalist id="party-list" { (writers) (publishers) }
            label.tick {
                input type="checkbox" name="add_parties" value="yes" checked[self.request.given("add_parties").is_some()];
                "Add new names to the parties"
            }
        })
    }
}
