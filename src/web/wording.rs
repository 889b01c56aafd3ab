//! The ledger's messages as the console words them.

use maud::{Markup, html};

/// What messages call things on the command line, and what the console calls them. Longer phrases come first.
const CONTROLS: &[(&str, &str)] = &[
    ("--again --hand-over", "“Apply it again” and “Replace chains”"),
    ("--again", "“Apply it again”"),
    ("--sent-to", "“Already sent to”"),
    ("--skip-invalid", "“Import only what is valid”"),
    ("--shares percent or --shares fraction", "“Shares”"),
    ("--shares percent", "“Shares: Percentages”"),
    ("--shares", "“Shares”"),
    ("--dates", "“Dates”"),
    ("--durations hours", "“Durations: Hours”"),
    ("--durations", "“Durations”"),
    ("--map", "“Column names”"),
    ("--sheet", "“Worksheet”"),
    ("`work edit --writer`", "the work's form"),
    ("`work hand-over`", "“Hand it over” in the work's form"),
    ("`export --kind licences`", "“Export licence reports”"),
    ("`status WORK`", "The work's page"),
    ("`template`", "the blank workbook"),
];

/// Text with a capital first, unless it starts with a name such as a file's, whose case matters.
pub fn capitalised(text: &str) -> String {
    let first_word = text.split(' ').next().unwrap_or("").trim_end_matches([':', ',', '.']);
    if first_word.contains(|c: char| c.is_ascii_digit() || "._/".contains(c)) {
        return text.to_owned();
    }
    text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect()
}

/// A message that names the console's controls. A command that has none is set as one.
pub fn sentence(message: &str) -> Markup {
    let text = CONTROLS.iter().fold(message.to_owned(), |text, (flag, control)| text.replace(flag, control));
    let text = capitalised(&text);
    if text.matches('`').count() % 2 == 1 {
        return html! { (text) };
    }
    html! { @for (place, part) in text.split('`').enumerate() {
        @if place % 2 == 1 { kbd title="On the command line" { "cwr-ledger " (part) } } @else { (part) }
    } }
}

/// What a CWR status code says.
pub fn status(code: &str) -> Option<&'static str> {
    Some(match code {
        "RA" => "passed validation",
        "AS" => "accepted as sent",
        "AC" => "accepted with changes",
        "SR" => "accepted and payable",
        "CR" => "accepted with changes and payable",
        "CO" => "in conflict",
        "DU" => "duplicate",
        "RJ" => "rejected",
        "NP" => "no participation",
        "RC" => "claim rejected",
        "NA" => "no agreement number",
        "WA" => "wrong agreement number",
        "DR" => "retracted",
        "UN" => "work unknown",
        "LD" => "could not be retracted",
        _ => return None,
    })
}

/// A status in words, with its code.
pub fn status_with_code(code: &str) -> String {
    status(code).map_or(code.to_owned(), |words| format!("{words} ({code})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_files_name_keeps_its_case() {
        assert_eq!(capitalised("works.csv: 2 works added"), "works.csv: 2 works added");
        assert_eq!(capitalised("nothing: it was empty"), "Nothing: it was empty");
    }

    #[test]
    fn a_flag_becomes_its_control() {
        assert_eq!(sentence("say which with --dates").into_string(), "Say which with “Dates”");
    }
}
