//! The list of printed rules, with what the validator does about each.

use serde::Serialize;

use super::field_rules::SECTIONS;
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
}

impl RuleInfo {
    /// Whether and for whom it is enforced, in words.
    pub fn standing(&self) -> String {
        match (&self.reason, &self.societies[..]) {
            (Some(reason), _) => format!("not decidable: {reason}"),
            (None, []) => "enforced".to_owned(),
            (None, societies) => format!(
                "enforced for {}",
                societies.iter().map(|society| society.name()).collect::<Vec<_>>().join(", ")
            ),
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
        let (name, digits) = rule.number.split_at(rule.number.rfind(' ').map_or(0, |blank| blank + 2));
        (rule.version, name.to_owned(), digits.trim_end_matches(['a', 'b']).parse::<u32>().ok(), digits.to_owned())
    });
    rules
}
