//! Comparing and showing text that people typed.

use std::borrow::Cow;
use std::sync::LazyLock;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::table;

static TRANSLITERATION: LazyLock<Vec<(char, &str)>> = LazyLock::new(|| {
    table(include_str!("../../data/transliteration.tsv"))
        .filter_map(|[character, replacement]| Some((character.chars().next()?, replacement)))
        .collect()
});

/// CISAC's replacement for a character outside its set: `AE` for `Ä`, `GBP` for `£`.
pub fn cisac_replacement(character: char) -> Option<&'static str> {
    TRANSLITERATION.iter().find(|(listed, _)| *listed == character).map(|(_, replacement)| *replacement)
}

/// The plain letters for a Latin letter that has no accent to take off.
pub fn plain_letters(lower_case: char) -> Option<&'static str> {
    Some(match lower_case {
        'ß' => "ss",
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'ø' => "o",
        'đ' | 'ð' => "d",
        'ł' => "l",
        'ħ' => "h",
        'ı' => "i",
        'ŋ' => "ng",
        'ŧ' => "t",
        'ə' => "e",
        _ => return None,
    })
}

/// Text as it is compared and searched: lower case, no accents or apostrophes, one blank between words.
pub fn fold(text: &str) -> String {
    let mut folded = String::with_capacity(text.len());
    let mut push = |c: char| match c {
        'a'..='z' | '0'..='9' => folded.push(c),
        _ if let Some(letters) = plain_letters(c) => folded.push_str(letters),
        _ if c.is_alphanumeric() => folded.push(c),
        _ if matches!(c, '\'' | '’' | '`' | '´') || folded.is_empty() || folded.ends_with(' ') => {}
        _ => folded.push(' '),
    };
    if text.is_ascii() {
        text.bytes().for_each(|byte| push(byte.to_ascii_lowercase().into()));
    } else {
        text.nfkd().filter(|c| !is_combining_mark(*c)).flat_map(char::to_lowercase).for_each(push);
    }
    folded.truncate(folded.trim_end().len());
    folded
}

/// Text that cannot move a terminal's cursor, change its colours or reverse its direction.
pub fn printable(text: &str) -> Cow<'_, str> {
    let unsafe_to_print = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(unsafe_to_print) {
        return text.into();
    }
    let shown = |c: char| match c {
        '\n' | '\r' | '\t' => ' ',
        c if unsafe_to_print(c) => '\u{fffd}',
        c => c,
    };
    text.chars().map(shown).collect()
}

/// Nine digits that stand for this text, for the made-up numbers of a rehearsal.
pub fn serial_number(text: &str) -> u32 {
    let hash = text
        .bytes()
        .fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    (hash % 1_000_000_000) as u32
}

/// A word as a shell takes it.
pub fn shell_word(word: &str) -> String {
    let is_plain = !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "._-/".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `1 work`, `2 works`, `3 parties`.
pub fn count(number: impl TryInto<u64>, noun: &str) -> String {
    match (number.try_into().unwrap_or(0), noun.strip_suffix('y').filter(|stem| !stem.ends_with(['a', 'e']))) {
        (1, _) => format!("1 {noun}"),
        (number, Some(stem)) => format!("{number} {stem}ies"),
        (number, None) if noun.ends_with(['s', 'h']) => format!("{number} {noun}es"),
        (number, None) => format!("{number} {noun}s"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_ignores_case_accents_and_punctuation() {
        assert_eq!(fold("  Été à Noël!"), "ete a noel");
        assert_eq!(fold("Łódź–Straße"), "lodz strasse");
        assert_eq!(fold("Don’t"), fold("DON'T"));
    }

    #[test]
    fn escape_sequences_do_not_reach_a_terminal() {
        assert_eq!(printable("a\u{1b}[2J\nb"), "a\u{fffd}[2J b");
    }
}
