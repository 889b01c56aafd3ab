//! Turns a broken rule into a finding with the number that the version gives it.

use std::fmt;

use super::Context;
use super::rules::Rule;
use crate::cwr::{Field, Record, RecordType, Version};
use crate::model::{Finding, Severity};

pub struct Report<'a> {
    pub context: &'a Context,
    /// The type of the transaction's header.
    pub header: RecordType,
    pub findings: Vec<Finding>,
}

/// The heading under which a record's rules are printed.
fn family(kind: RecordType, version: Version) -> &'static str {
    use RecordType::*;
    match kind {
        Opu => "SPU",
        Opt => "SPT",
        Owr => "SWR",
        Owt => "SWT",
        Nct | Nvt => "NET",
        Rev | Isw | Exc if version.is_v2() => "NWR",
        _ => kind.code(),
    }
}

impl<'a> Report<'a> {
    pub fn new(context: &'a Context, header: RecordType) -> Self {
        Self { context, header, findings: Vec::new() }
    }

    /// Whether the version has the rule, and it is general or one of the recipient's own.
    pub fn applies(&self, rule: Rule) -> bool {
        let rule = rule.details();
        let is_theirs = || self.context.societies.iter().any(|society| rule.societies.contains(&society.number()));
        (rule.societies.is_empty() || is_theirs()) && rule.numbers.of(self.context.version).next().is_some()
    }

    /// Reports the rule unless it `holds`, in the rule's own words.
    pub fn require(&mut self, holds: bool, rule: Rule, record: &Record, field: impl Into<Option<Field>>) {
        if !holds {
            self.fault(rule, record, field, rule.details().text);
        }
    }

    /// As `require`, for a breach that real recipients let pass.
    pub fn prefer(&mut self, holds: bool, rule: Rule, record: &Record, field: impl Into<Option<Field>>) {
        if !holds {
            self.warn(rule, record, field, rule.details().text);
        }
    }

    /// As `fault`, for a breach that real recipients let pass.
    pub fn warn(
        &mut self,
        rule: Rule,
        record: &Record,
        field: impl Into<Option<Field>>,
        message: impl fmt::Display,
    ) -> Option<&mut Finding> {
        let finding = self.fault(rule, record, field, message)?;
        finding.severity = Severity::Warning;
        Some(finding)
    }

    pub fn fault(
        &mut self,
        rule: Rule,
        record: &Record,
        field: impl Into<Option<Field>>,
        message: impl fmt::Display,
    ) -> Option<&mut Finding> {
        if !self.applies(rule) {
            return None;
        }
        let version = self.context.version;
        let numbers = || rule.details().numbers.of(version);
        let printed_under = |kind| numbers().find(|(number, _)| number.starts_with(family(kind, version)));
        let is_wrk_rule = |number: &str| self.header == RecordType::Exc && number.starts_with("WRK");
        let first = || numbers().next().filter(|(number, _)| !is_wrk_rule(number));
        let (number, severity) = printed_under(record.kind()).or_else(|| printed_under(self.header)).or_else(first)?;
        let finding = record.finding(severity, field.into(), message).with_remedy(rule.details().remedy);
        self.findings.push(Finding { rule: Some(number.to_owned()), ..finding });
        self.findings.last_mut()
    }
}
