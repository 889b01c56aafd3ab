//! The list of printed rules, with what the validator does about each.

use std::sync::LazyLock;

use serde::Serialize;

use super::field_rules::SECTIONS;
use super::lenient::LENIENT;
use super::rules::Rule;
use super::undecidable::UNDECIDABLE;
use crate::cwr::Version;
use crate::model::{Severity, SocietyCode};

/// A rule's numbers in 3.0, 2.2 and 2.1, each as `WRK T31 TR`, or several with commas between. `=` repeats 2.2's.
#[derive(Clone, Copy, Debug)]
pub struct Numbers(pub [&'static str; 3]);

impl Numbers {
    /// Each number in this version, with its severity.
    pub fn of(self, version: Version) -> impl Iterator<Item = (&'static str, Severity)> {
        let printed = match (version, self.0) {
            (Version::V3_0, [printed, ..]) | (Version::V2_2, [_, printed, _]) | (Version::V2_1, [_, printed, "="]) => {
                printed
            }
            (Version::V2_1, [.., printed]) => printed,
        };
        printed.split(", ").filter_map(|entry| {
            let (number, severity) = entry.rsplit_once(' ')?;
            Some((number, severity.parse().ok()?))
        })
    }
}

/// One printed rule.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct RuleInfo {
    pub version: Version,
    /// Such as `WRK T31`.
    pub number: String,
    pub severity: Severity,
    /// What it asks, in our words.
    pub text: String,
    /// The societies that alone apply it. Empty for a general rule.
    pub societies: Vec<SocietyCode>,
    pub enforced: bool,
    /// Why it is not enforced.
    pub reason: Option<String>,
    /// Why a breach draws only a warning, whatever the printed severity.
    pub warning_only: Option<&'static str>,
}

impl RuleInfo {
    /// Whether and for whom it is enforced, in words.
    pub fn standing(&self) -> String {
        let names: Vec<_> = self.societies.iter().map(|society| society.name()).collect();
        let whom = if names.is_empty() { String::new() } else { format!(" for {}", names.join(", ")) };
        match (&self.reason, self.warning_only) {
            (Some(reason), _) => format!("not decidable: {reason}"),
            (None, Some(why)) => format!("warning only{whom}: {why}"),
            (None, None) => format!("enforced{whom}"),
        }
    }
}

/// Every rule that is in force in any version. Numbers that a specification marks as removed are left out.
pub fn rules() -> Vec<RuleInfo> {
    let mut rules: Vec<RuleInfo> = Vec::new();
    for &version in Version::ALL {
        let mut add = |number: String, severity, text: &str, societies: &[u16], reason: Option<&str>| match rules
            .iter_mut()
            .find(|known| known.version == version && known.number == number)
        {
            Some(known) if known.text.contains(text) => {}
            Some(known) => known.text = format!("{}; {text}", known.text),
            None => rules.push(RuleInfo {
                version,
                warning_only: leniency(version, &number),
                number,
                severity,
                text: text.to_owned(),
                societies: societies.iter().filter_map(|code| SocietyCode::from_number((*code).into())).collect(),
                enforced: reason.is_none(),
                reason: reason.map(str::to_owned),
            }),
        };
        for section in SECTIONS {
            for rule in section.rules {
                for (number, severity) in rule.numbers.of(version) {
                    add(format!("{} {number}", section.name(version)), severity, &rule.describe(version), &[], None);
                }
            }
        }
        for rule in Rule::ALL.iter().map(|rule| rule.details()) {
            rule.numbers
                .of(version)
                .for_each(|(number, severity)| add(number.into(), severity, rule.text, rule.societies, None));
        }
        for (numbers, text, reason) in UNDECIDABLE {
            Numbers(*numbers)
                .of(version)
                .for_each(|(number, severity)| add(number.into(), severity, text, &[], Some(reason)));
        }
    }
    rules.sort_by_cached_key(|rule| {
        let (name, place, digits) = split_number(&rule.number);
        (rule.version, name.to_owned(), place, digits.to_owned())
    });
    rules
}

/// `REC F7a` is `REC F`, 7 and `7a`.
fn split_number(number: &str) -> (&str, Option<u32>, &str) {
    let (name, digits) = number.split_at(number.rfind(' ').map_or(0, |blank| blank + 2));
    (name, digits.trim_end_matches(['a', 'b']).parse().ok(), digits)
}

fn leniency(version: Version, number: &str) -> Option<&'static str> {
    let has_it = |numbers: [&'static str; 3]| Numbers(numbers).of(version).any(|(listed, _)| listed == number);
    LENIENT.iter().find(|(numbers, _)| has_it(*numbers)).map(|(_, why)| *why)
}

/// Whether any list of rules, in any version, runs to this number.
pub fn is_rule_number(number: u32) -> bool {
    static HIGHEST: LazyLock<u32> =
        LazyLock::new(|| rules().iter().filter_map(|rule| split_number(&rule.number).1).max().unwrap_or(0));
    (1..=*HIGHEST).contains(&number)
}
