//! The names in a label's credits.

use std::collections::BTreeSet;

use super::loose;
use super::titles::ARTICLES;
use crate::model::Performer;
use crate::model::text::fold;

/// `Stewart, Rod` as its last and first name. `Earth, Wind & Fire` and `Tyler, The Creator` are not inverted.
fn inverted(name: &str) -> Option<(&str, &str)> {
    let (last, first) = name.split_once(',').map(|(last, first)| (last.trim(), first.trim()))?;
    let folded = fold(first);
    let words: Vec<_> = folded.split(' ').collect();
    let is_phrase = first.contains([',', '&', '+'])
        || words.iter().any(|word| ["and", "und", "et", "feat"].contains(word))
        || (words.len() > 1 && words[0] == "the");
    (!is_phrase && !last.is_empty() && !folded.is_empty()).then_some((last, first))
}

/// `Kelly Family, The` as `The Kelly Family`, and `Stewart, Rod` as `Rod Stewart`.
pub fn natural_order(name: &str) -> String {
    inverted(name).map_or_else(|| name.to_owned(), |(last, first)| format!("{first} {last}"))
}

/// A main artist as a performer. Only a person has a first name.
pub fn performer(name: &str) -> Performer {
    match inverted(name).filter(|(_, first)| !ARTICLES.contains(&first.to_lowercase().as_str())) {
        Some((last, first)) => {
            Performer { name: last.to_owned(), first_name: Some(first.to_owned()), ..Performer::default() }
        }
        None => Performer { name: natural_order(name), ..Performer::default() },
    }
}

/// What all spellings of a name have in common.
pub fn name_key(name: &str) -> String {
    let key = loose(&natural_order(name));
    key.strip_prefix("the ").map_or_else(|| key.clone(), str::to_owned)
}

/// The single names in composers' credits.
pub fn composer_names(credits: &str) -> Vec<&str> {
    let mut names: Vec<&str> = credits.split(['/', '&', ';']).collect();
    for conjunction in [" and ", " und "] {
        names = names.into_iter().flat_map(|name| name.split(conjunction)).collect();
    }
    names.into_iter().map(str::trim).filter(|name| !name.is_empty()).collect()
}

/// The ways in which the ledger may have folded this composer's last name.
pub fn last_name_keys(name: &str) -> BTreeSet<String> {
    let last = inverted(name).map_or_else(|| name.rsplit(' ').next().unwrap_or(name), |(last, _)| last);
    let spelt_out = last.to_lowercase().replace('ä', "ae").replace('ö', "oe").replace('ü', "ue");
    BTreeSet::from([fold(last), fold(&spelt_out), loose(last)])
}

/// How surely a credit names a writer, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Naming {
    Other,
    /// One of the two has no first name.
    LastName,
    Initial,
    Full,
}

/// Names are never matched by likeness: Miller is not Müller, and nor is Müller-Westernhagen.
pub fn naming(credit: &str, last_name: &str, first_name: Option<&str>) -> Naming {
    let (last, first) = (loose(last_name), loose(first_name.unwrap_or("")));
    let whole = loose(&natural_order(credit));
    if last.is_empty() {
        return Naming::Other;
    }
    if whole == last {
        let is_whole_name = first.is_empty() && last.contains(' ');
        return if is_whole_name { Naming::Full } else { Naming::LastName };
    }
    let given = match inverted(credit) {
        Some((its_last, its_first)) => (loose(its_last) == last).then(|| loose(its_first)),
        None if whole == format!("{last} {first}") => return Naming::Full,
        None => whole.strip_suffix(&format!(" {last}")).map(str::to_owned),
    };
    match given {
        None => Naming::Other,
        Some(_) if first.is_empty() => Naming::LastName,
        Some(given) => first_names(&given, &first),
    }
}

/// Compares first names in their order. A middle name that only one side has does not count.
fn first_names(credited: &str, known: &str) -> Naming {
    let compare = |(a, b): (&str, &str)| match a.chars().count().min(b.chars().count()) {
        1 if a.chars().next() == b.chars().next() => Naming::Initial,
        _ if a == b => Naming::Full,
        _ => Naming::Other,
    };
    let pairs: Vec<_> = credited.split(' ').zip(known.split(' ')).map(compare).collect();
    pairs.first().copied().filter(|_| !pairs.contains(&Naming::Other)).unwrap_or(Naming::Other)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_credit_names_a_writer_and_not_a_near_namesake() {
        let best = |credits| {
            composer_names(credits).into_iter().map(|name| naming(name, "Müller", Some("Jörg"))).max().unwrap()
        };
        for credit in ["Müller, Jörg", "Joerg Mueller", "MULLER JORG", "Müller, Jörg P.", "Orr, Sam & Müller, Jörg"]
        {
            assert_eq!(best(credit), Naming::Full, "{credit}");
        }
        assert_eq!([best("J. Müller"), best("Müller")], [Naming::Initial, Naming::LastName]);
        for credit in [
            "Müller, Anna",
            "Miller, Jörg",
            "Müller, Peter J.",
            "Müller-Westernhagen",
            "Müller-Westernhagen, Jörg",
            "Jörg Müller-Lenz",
            "Schmidt, Jörg & Müller, Anna",
        ] {
            assert_eq!(best(credit), Naming::Other, "{credit}");
        }
    }

    #[test]
    fn only_a_person_is_split_into_two_names() {
        for (credit, last, first) in [
            ("Orr, Sam", "Orr", Some("Sam")),
            ("Lantern Club, The", "The Lantern Club", None),
            ("Salt, Rope & Tar", "Salt, Rope & Tar", None),
            ("Milo, The Builder", "Milo, The Builder", None),
        ] {
            let performer = performer(credit);
            assert_eq!((performer.name.as_str(), performer.first_name.as_deref()), (last, first));
        }
    }
}
