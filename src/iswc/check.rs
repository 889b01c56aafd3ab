//! The document's rules that need no database. Findings name the JSON path and the rule's reference.

use std::collections::HashSet;
use std::io::BufRead;

use serde_json::Value;

use super::Group;
use super::answers::{PROCESSED, STATUSES};
use super::file::{SOURCE_SPELLINGS, list, member, scalar, text, timestamp};
use crate::error::Result;
use crate::json_stream::{self, Event};
use crate::model::{Disambiguation, Finding, Findings, Iswc, Severity, SocietyCode};

/// Checks a whole file, and says how many transactions it has. Malformed JSON is the error.
pub fn check_file(input: impl BufRead, name: &str, findings: &mut Findings) -> Result<u64> {
    let (mut transactions, mut has_header, mut ids, mut answered) = (0, false, HashSet::new(), HashSet::new());
    let is_local = name.to_lowercase().contains("fromlocalrange");
    json_stream::read(input, &mut |event| {
        match event {
            Event::Member { name, value } if name.eq_ignore_ascii_case("fileHeader") => {
                has_header = true;
                let mut header = Checker { value: &value, path: "$.fileHeader".to_owned(), findings: Vec::new() };
                header
                    .agency(&["submittingAgency"], "IV/10")
                    .agency(SOURCE_SPELLINGS, "IV/12")
                    .agency(&["receivingAgency"], "IV/10");
                header.time(&["fileCreationDateTime"]);
                findings.extend(header.findings);
            }
            Event::Element { list, index, value, .. } if let Ok(group) = list.parse::<Group>() => {
                transactions += 1;
                let mut checker = Checker { value: &value, path: format!("$.{group}[{index}]"), findings: Vec::new() };
                let id = text(&value, &["submissionId"]).and_then(|id| id.parse::<u64>().ok());
                checker.require(id.is_some(), "submissionId", "schema", "must be a whole number");
                checker.require(
                    id.is_none_or(|id| ids.insert(id)),
                    "submissionId",
                    "schema",
                    "is used twice in the file",
                );
                let has_local = member(&value, &["locallyAllocatedIswc"]).is_some();
                checker.require(
                    has_local == is_local,
                    "locallyAllocatedIswc",
                    "local range",
                    "belongs in a FromLocalRange file, which has only such additions",
                );
                let original = text(&value, &["originalFileCreationDateTime"])
                    .and_then(|time| timestamp(&time))
                    .zip(text(&value, &["originalSubmissionId"]).and_then(|id| id.parse::<u64>().ok()));
                let is_first =
                    group != Group::Acknowledgements || original.is_none_or(|original| answered.insert(original));
                checker.require(is_first, "originalSubmissionId", "acknowledgement 11", "is acknowledged twice");
                checker.transaction(group);
                findings.extend(checker.findings);
            }
            _ => {}
        }
        Ok(())
    })?;
    if !has_header {
        findings.push(Finding {
            field: Some("$.fileHeader".to_owned()),
            ..Finding::new(Severity::File, "the file has no header")
        });
    }
    Ok(transactions)
}

/// Checks one request, apart from its submission ID.
pub fn check_request(value: &Value, group: Group) -> Vec<Finding> {
    let mut checker = Checker { value, path: format!("$.{group}[]"), findings: Vec::new() };
    checker.transaction(group);
    checker.findings
}

struct Checker<'a> {
    value: &'a Value,
    path: String,
    findings: Vec<Finding>,
}

impl Checker<'_> {
    fn require(&mut self, holds: bool, name: &str, rule: &str, why: &str) -> &mut Self {
        if !holds {
            let short = name.rsplit('.').next().unwrap_or(name);
            self.findings.push(Finding {
                rule: Some(rule.to_owned()),
                field: Some(format!("{}.{name}", self.path)),
                value: text(self.value, &[name]),
                work: text(self.value, &["workcode"]),
                ..Finding::new(Severity::Transaction, format_args!("{short} {why}"))
                    .with_remedy(format_args!("correct {short}"))
            });
        }
        self
    }

    fn given(&mut self, name: &str, rule: &str) -> &mut Self {
        self.require(text(self.value, &[name]).is_some(), name, rule, "must be given")
    }

    fn one_of(&mut self, name: &str, values: &[&str], rule: &str) -> &mut Self {
        let is_listed = |value: String| {
            values.iter().any(|known| known.replace(' ', "").eq_ignore_ascii_case(&value.replace(' ', "")))
        };
        self.require(
            text(self.value, &[name]).is_none_or(is_listed),
            name,
            rule,
            &format!("must be one of {}", values.join(", ")),
        )
    }

    fn agency(&mut self, spellings: &[&str], rule: &str) -> &mut Self {
        let code = text(self.value, spellings).and_then(|code| code.parse().ok()).and_then(SocietyCode::from_number);
        self.require(code.is_some(), spellings[0], rule, "must be a known agency code")
    }

    fn time(&mut self, spellings: &[&str]) -> &mut Self {
        self.require(
            text(self.value, spellings).and_then(|time| timestamp(&time)).is_some(),
            spellings[0],
            "date",
            "must be a date and time",
        )
    }

    fn iswc_at(&mut self, name: &str, value: Option<String>, required: bool) -> &mut Self {
        let Some(value) = value else { return self.require(!required, name, "IV/14", "must be given") };
        let is_shaped =
            value.len() == 11 && value.starts_with('T') && value[1..].bytes().all(|byte| byte.is_ascii_digit());
        self.require(is_shaped, name, "IV/14", "must be T and ten digits");
        self.require(!is_shaped || value.parse::<Iswc>().is_ok(), name, "IV/15", "has a wrong check digit")
    }

    fn iswc(&mut self, name: &str, required: bool) -> &mut Self {
        self.iswc_at(name, text(self.value, &[name]), required)
    }

    /// A list of ISWCs, bare or as objects. Where `titles` are allowed, an item may be one instead.
    fn iswcs(&mut self, name: &str, required: bool, titles: bool, rule: &str) -> &mut Self {
        let items = list(self.value, name);
        for (index, item) in items.iter().enumerate() {
            let bare = scalar(item)
                .filter(|text| !titles || text.strip_prefix('T').is_some_and(|rest| rest.parse::<u64>().is_ok()));
            let is_title = titles && (item.is_string() || text(item, &["title"]).is_some());
            self.iswc_at(&format!("{name}[{index}]"), bare.or_else(|| text(item, &["iswc"])), !is_title);
        }
        self.require(!required || !items.is_empty(), name, rule, "must have at least one entry")
    }

    fn work_code(&mut self) -> &mut Self {
        self.agency(&["agency"], "IV/10").agency(&["sourcedb"], "IV/12").given("workcode", "IV/11")
    }

    fn transaction(&mut self, group: Group) {
        match group {
            Group::Add => self.iswc("iswc", false).iswc("locallyAllocatedIswc", false).description(),
            Group::Update => self.iswc("preferredIswc", true).description(),
            Group::Delete => self.work_code().iswc("preferredIswc", true).given("reasonCode", "schema"),
            Group::SearchByIswc => self.iswc("iswc", true),
            Group::SearchByWorkCode => self.work_code(),
            Group::Merge => self.work_code().iswc("preferredIswc", true).iswcs("mergeIswcs", true, false, "schema"),
            Group::Workflow => self.workflow(),
            Group::Acknowledgements => self.acknowledgement(),
            Group::Notifications => {
                let is_stated = member(self.value, &["workflowTaskId"]).is_none()
                    || member(self.value, &["workflowStatus"]).is_some();
                self.work_code().iswc("preferredIswc", true).time(PROCESSED).given("originalTransactionType", "schema");
                self.require(is_stated, "workflowStatus", "notification 10", "must be given with a workflow task")
            }
        };
    }

    fn description(&mut self) -> &mut Self {
        let value = self.value;
        self.work_code()
            .given("category", "schema")
            .one_of("category", &["DOM", "INT"], "schema")
            .given("originalTitle", "schema");
        let parties = list(value, "interestedParties");
        for (index, party) in parties.iter().enumerate() {
            let number = text(party, &["nameNumber"]).and_then(|number| number.parse::<u64>().ok());
            self.require(
                number.is_some(),
                &format!("interestedParties[{index}].nameNumber"),
                "schema",
                "must be an IPI name number",
            );
            self.require(
                text(party, &["role"]).is_some(),
                &format!("interestedParties[{index}].role"),
                "schema",
                "must be given",
            );
        }
        let creates = |party: &Value| {
            text(party, &["role"])
                .is_some_and(|role| ["C", "A", "CA", "AR", "AD", "SA", "SR", "TR"].contains(&role.as_str()))
        };
        self.require(parties.iter().any(creates), "interestedParties", "IV/07", "must have a creator");
        for (index, title) in list(value, "otherTitles").iter().enumerate() {
            self.require(
                title.is_string() || text(title, &["title"]).is_some(),
                &format!("otherTitles[{index}].title"),
                "schema",
                "must be given",
            );
        }
        let is_disambiguated = member(value, &["disambiguation"]) == Some(&Value::Bool(true));
        let reasons: Vec<_> = Disambiguation::ALL.iter().map(|reason| reason.as_str()).collect();
        let has_reason = text(value, &["disambiguationReason"]).is_some();
        self.require(
            has_reason || !is_disambiguated,
            "disambiguationReason",
            "IV/40",
            "must be given with disambiguation",
        );
        self.one_of("disambiguationReason", &reasons, "IV/40").iswcs(
            "disambiguateFrom",
            is_disambiguated,
            false,
            "IV/40",
        );
        self.one_of("bvltr", &["Background", "Logo", "Theme", "Visual", "Rolled Up Cue"], "IV/40");
        self.one_of("derivedWorkType", &["ModifiedVersion", "Excerpt", "Composite", "MV", "EX", "CO"], "IV/34");
        self.iswcs("derivedFromIswcs", text(value, &["derivedWorkType"]).is_some(), true, "IV/34")
    }

    fn workflow(&mut self) -> &mut Self {
        // The document's own sample lacks the type, so its absence only warns.
        let known = self.findings.len();
        self.given("workflowType", "workflow 1").findings[known..]
            .iter_mut()
            .for_each(|finding| finding.severity = Severity::Warning);
        self.given("taskId", "schema").given("status", "workflow 2").one_of(
            "status",
            &["Approved", "Rejected"],
            "workflow 2",
        )
    }

    fn acknowledgement(&mut self) -> &mut Self {
        let is_explained = text(self.value, &["transactionStatus"]).is_none_or(|status| status == STATUSES[0])
            || !list(self.value, "errorMessages").is_empty();
        self.time(&["originalFileCreationDateTime"])
            .given("originalSubmissionId", "schema")
            .given("originalTransactionType", "schema");
        self.iswc("preferredIswc", false).time(PROCESSED);
        self.given("transactionStatus", "acknowledgement 10").one_of(
            "transactionStatus",
            &STATUSES,
            "acknowledgement 10",
        );
        self.require(
            is_explained,
            "errorMessages",
            "acknowledgement 11",
            "must say why the transaction was not fully accepted",
        )
    }
}
