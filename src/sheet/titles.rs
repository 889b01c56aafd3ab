//! Tells whether two titles in or from a sheet are one.

use crate::model::text::fold;

/// Signs that make another title: `Prelude in C#` is not `Prelude in C`.
const SIGNS: [char; 4] = ['#', '♯', '♭', '+'];

/// What is left of a title without case, accents and punctuation. One that has only signs keeps them all.
pub fn title_identity(title: &str) -> String {
    let folded = fold(title);
    if folded.is_empty() {
        return title.split_whitespace().collect();
    }
    if !title.contains(SIGNS) {
        return folded;
    }
    let mut identity = String::new();
    for part in title.split_inclusive(SIGNS) {
        identity.push_str(&fold(part));
        identity.extend(part.chars().next_back().filter(|last| SIGNS.contains(last)));
    }
    identity.replace('♯', "#")
}

pub fn is_same_title(a: &str, b: &str) -> bool {
    a == b || title_identity(a) == title_identity(b)
}

/// Whether two titles differ in no more than case and blanks.
pub fn is_same_spelling(a: &str, b: &str) -> bool {
    let plain = |title: &str| title.to_uppercase().split_whitespace().collect::<String>();
    a == b || plain(a) == plain(b)
}
