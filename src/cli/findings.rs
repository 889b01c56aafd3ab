//! Shows findings with their places marked. Repeats of one fault are grouped, so that a large file stays readable.

use unicode_width::UnicodeWidthStr;

use super::Console;
use crate::model::Finding;

/// How many findings of one kind are spelt out.
const SPELT_OUT: usize = 3;

/// Findings are of one kind if they break one rule; or, without a rule, if they differ only in what they quote.
fn kind(finding: &Finding) -> (Option<&String>, Option<&String>, String) {
    let wording =
        || finding.message.split('\'').step_by(2).flat_map(str::chars).filter(|c| !c.is_ascii_digit()).collect();
    (
        finding.file.as_ref(),
        finding.rule.as_ref(),
        if finding.rule.is_some() { finding.severity.to_string() } else { wording() },
    )
}

pub fn show(findings: &[Finding], console: &mut Console) {
    let (mut places, mut groups) = (std::collections::HashMap::new(), Vec::<Vec<&Finding>>::new());
    for finding in findings.iter().filter(|_| !console.json) {
        let place = *places.entry(kind(finding)).or_insert_with(|| (groups.push(Vec::new()), groups.len() - 1).1);
        groups[place].push(finding);
    }
    for group in groups {
        // Every faulty cell of a spreadsheet has to be mended, so each is named.
        let is_listed = group[0].is_error() && group[0].source.is_none() && group[0].line.is_some();
        let (spelt_out, rest) =
            group.split_at(if is_listed || group.len() <= SPELT_OUT + 1 { group.len() } else { SPELT_OUT });
        spelt_out.iter().for_each(|finding| spell_out(finding, console));
        if !rest.is_empty() {
            let place = |finding: &&Finding| finding.line.map(|line| format!("line {line}")).or(finding.work.clone());
            let places: Vec<_> = rest.iter().take(8).filter_map(place).collect();
            console.aside(
                "  ",
                format_args!(
                    "… and {} more like this: {}{}",
                    rest.len(),
                    places.join(", "),
                    if rest.len() > 8 { " …" } else { "" }
                ),
            );
        }
    }
}

fn spell_out(finding: &Finding, console: &mut Console) {
    let grade = match (&finding.rule, finding.is_error()) {
        (Some(rule), true) => format!("error [{rule}, {}]: ", finding.severity),
        (Some(rule), false) => format!("warning [{rule}]: "),
        (None, is_error) => format!("{}: ", if is_error { "error" } else { "warning" }),
    };
    let value = finding.value.as_ref().filter(|value| finding.source.is_none() && !finding.message.contains(*value));
    console.aside(
        &grade,
        format_args!(
            "{}{}{}",
            finding.place_prefix(),
            finding.message,
            value.map_or(String::new(), |value| format!(" ('{value}')"))
        ),
    );
    if let Some(source) = finding.source.as_ref().filter(|_| finding.line.is_some()) {
        let (first, last) = finding.columns.unwrap_or((1, 0));
        let skipped = if last > 110 { first.saturating_sub(40) } else { 0 };
        let part = |from: usize, to: usize| {
            source.chars().chain(std::iter::repeat(' ')).take(to).skip(from).collect::<String>()
        };
        console.aside("  | ", part(skipped, skipped + 110).trim_end());
        if last >= first {
            console.aside(
                "  | ",
                format_args!(
                    "{}{}",
                    " ".repeat(part(skipped, first - 1).width()),
                    "^".repeat(part(first - 1, last.min(skipped + 110)).width())
                ),
            );
        }
    }
    finding.remedy.iter().for_each(|remedy| console.aside("  hint: ", remedy));
}
