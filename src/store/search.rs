//! Finding works and parties. Every search goes through an index, so it takes as long in a large catalogue as in a small.

use std::collections::{BTreeSet, HashMap};

use super::flat::{Put, Value};
use super::statement::list;
use super::works::title_term;
use super::{Db, Id, Verdict};
use crate::error::Result;
use crate::model::text::fold;
use crate::model::{IpiNameNumber, Isrc, Iswc, PartyKind, PartyNumber, SocietyCode, State, WorkNumber};

#[derive(Clone, Debug, Default)]
pub struct WorkFilter {
    /// Words of a title, a writer's name, or any number that the work has.
    pub text: Option<String>,
    pub recipient: Option<Id>,
    pub state: Option<State>,
    pub verdict: Option<Verdict>,
    pub without_iswc: bool,
    pub removed: bool,
    /// Only works with a higher key, for the next page.
    pub after: Id,
    pub most: u32,
}

rows! {
    pub struct PartyLine {
        number: PartyNumber,
        kind: PartyKind,
        name: String,
        ipi: Option<IpiNameNumber>,
        society: Option<SocietyCode>,
        ours: bool,
    }
}

/// The bounds of everything that starts with this text.
fn starting(text: &str) -> (&str, String) {
    (text, format!("{text}\u{10ffff}"))
}

fn former_title_key(title: &str) -> String {
    format!("{:.100}", fold(title))
}

/// A work that has a title, or once had it.
#[derive(Clone, Copy)]
pub struct Namesake {
    pub id: Id,
    pub number: WorkNumber,
    pub is_retitled: bool,
}

impl Db {
    pub fn has_works(&mut self) -> Result<bool> {
        Ok(self.last_work()? > 0)
    }

    /// The key of the newest work, or 0.
    pub fn last_work(&mut self) -> Result<Id> {
        Ok(self.next_id("works")? - 1)
    }

    /// Whether a person has entered a work, and left its number to the ledger.
    pub fn has_typed_works_under_given_numbers(&mut self) -> Result<bool> {
        let sql = "SELECT id FROM works WHERE upper(number) BETWEEN 'LW0000000' AND 'LW9999999'
            AND fixed_chains = 0 AND removed = 0 LIMIT 1";
        Ok(self.first::<Id>(sql, ())?.is_some())
    }

    /// The works up to `last` with a title like each of these, or that had it before it was corrected.
    pub fn namesakes(&mut self, titles: &[&str], last: Id) -> Result<HashMap<String, Vec<Namesake>>> {
        let current = format!(
            "SELECT s.term, w.id, w.number FROM search_terms s CROSS JOIN works w
            WHERE s.term IN (?) AND s.work_id <= {last} AND w.id = s.work_id"
        );
        let former = "SELECT former_title_key, id, number FROM works WHERE former_title_key IN (?) AND former_title_key IS NOT NULL";
        let mut found = HashMap::<String, Vec<Namesake>>::new();
        for (sql, is_retitled) in [(current.as_str(), false), (former, true)] {
            let mut by_key = HashMap::<String, BTreeSet<&str>>::new();
            for title in titles.iter().filter(|_| last > 0) {
                let key = if is_retitled { former_title_key(title) } else { title_term(title) };
                by_key.entry(key).or_default().insert(title);
            }
            for (key, id, number) in self.rows_for::<(String, Id, WorkNumber)>(sql, &Vec::from_iter(by_key.keys()))? {
                for title in by_key.get(&key).into_iter().flatten() {
                    found.entry((*title).to_owned()).or_default().push(Namesake { id, number, is_retitled });
                }
            }
        }
        Ok(found)
    }

    /// Keeps a work's first title, for the day when a sheet without numbers gives it again.
    pub fn save_former_title(&mut self, work: Id, title: &str) -> Result<()> {
        let sql = "UPDATE works SET former_title_key = ? WHERE id = ? AND former_title_key IS NULL";
        self.execute(sql, (former_title_key(title), work)).map(drop)
    }

    /// The works that have this as their number, or else as an ISWC, an ISRC or somebody else's number.
    pub fn works_called(&mut self, name: &str) -> Result<Vec<Id>> {
        let by_number = self.works_numbered(name.parse::<WorkNumber>())?;
        if !by_number.is_empty() {
            return Ok(by_number.into_values().collect());
        }
        let (iswc, isrc, name) =
            (name.parse::<Iswc>().ok(), name.parse::<Isrc>().ok(), name.trim().to_ascii_uppercase());
        let sql = "SELECT id FROM works WHERE iswc = ?
            UNION SELECT work_id FROM other_iswcs WHERE iswc = ? AND source IS NOT NULL
            UNION SELECT work_id FROM recordings WHERE isrc = ?
            UNION SELECT work_id FROM cross_references WHERE upper(identifier) = ?
            UNION SELECT work_id FROM acknowledgements WHERE upper(society_work_number) = ? AND society_work_number IS NOT NULL AND work_id + 0 > 0
            ORDER BY 1";
        self.rows(sql, (iswc, iswc, isrc, &name, &name))
    }

    /// The works with a title like each of these, by that title. One title gives at most `most`.
    pub fn works_titled<'a>(
        &mut self,
        titles: impl Iterator<Item = &'a str>,
        most: u32,
    ) -> Result<HashMap<&'a str, Vec<Id>>> {
        let terms: Vec<_> = titles.map(|title| (title, title_term(title))).collect();
        let sql = &format!(
            "SELECT term, work_id FROM (SELECT term, work_id, row_number() OVER (PARTITION BY term ORDER BY work_id) AS place FROM search_terms WHERE term IN (?)) found WHERE place <= {most} ORDER BY work_id"
        );
        let mut found: HashMap<String, Vec<Id>> = HashMap::new();
        for (term, id) in self.rows_for::<(String, Id)>(
            sql,
            &Vec::from_iter(terms.iter().map(|(_, term)| term).collect::<BTreeSet<_>>()),
        )? {
            found.entry(term).or_default().push(id);
        }
        Ok(terms.iter().map(|(title, term)| (*title, found.get(term).cloned().unwrap_or_default())).collect())
    }

    /// One page of the works that pass a filter, in the order in which they were added.
    pub fn find_works(&mut self, filter: &WorkFilter) -> Result<Vec<Id>> {
        let (mut condition, mut values) = (format!("w.removed = {}", u8::from(filter.removed)), Vec::new());
        let whose = filter.recipient.map_or("IN (SELECT id FROM recipients)".to_owned(), |id| format!("= {id}"));
        if filter.without_iswc {
            condition += " AND w.iswc IS NULL";
        }
        if filter.state.is_some() || (filter.recipient.is_some() && filter.verdict.is_none()) {
            condition += &format!(
                " AND EXISTS (SELECT 1 FROM registrations g WHERE g.work_id = w.id AND g.recipient_id {whose} AND g.state = coalesce(?, g.state))"
            );
            filter.state.put(&mut values);
        }
        if let Some(verdict) = filter.verdict {
            condition += &format!(" AND w.id IN (SELECT work_id FROM dues WHERE recipient_id {whose} AND verdict = ?)");
            verdict.put(&mut values);
        }
        // Each way of finding works gives its own first page, through its own index, and the pages are merged.
        let page = |db: &mut Self, from: &str, key: &str, test: &str, more: &[Value]| -> Result<Vec<Id>> {
            let sql = format!(
                "SELECT DISTINCT {key} FROM {from} WHERE {test} AND {key} > {} AND {condition} ORDER BY {key} LIMIT {}",
                filter.after, filter.most
            );
            db.rows(&sql, (more, &values[..]))
        };
        let Some(text) = filter.text.as_deref().filter(|text| !text.trim().is_empty()) else {
            return page(self, "works w", "w.id", "1 = 1", &[]);
        };
        let called = list(self.works_called(text)?);
        let mut found = page(self, "works w", "w.id", &format!("w.id IN ({called})"), &[])?;
        for writer in self.party_ids(text, Some(PartyKind::Writer), 50)? {
            found.extend(page(
                self,
                "contributions c CROSS JOIN works w",
                "c.work_id",
                &format!("c.writer_id = {writer} AND w.id = c.work_id"),
                &[],
            )?);
        }
        for words in self.title_searches(text)? {
            let others = " AND EXISTS (SELECT 1 FROM search_terms o WHERE o.term = ? AND o.work_id = s.work_id)"
                .repeat(words.len() - 1);
            found.extend(page(
                self,
                "search_terms s CROSS JOIN works w",
                "s.work_id",
                &format!("s.term = ? AND w.id = s.work_id {others}"),
                &words,
            )?);
        }
        found.sort_unstable();
        found.dedup();
        found.truncate(filter.most as usize);
        Ok(found)
    }

    /// The sets of words to look for, each with its rarest first. The last word may be the start of several.
    fn title_searches(&mut self, text: &str) -> Result<Vec<Vec<Value>>> {
        let folded = fold(text);
        let mut words: Vec<String> = folded.split(' ').take(20).map(str::to_owned).collect();
        let Some(last) = words.pop().filter(|last| !last.is_empty()) else { return Ok(Vec::new()) };
        let (mut searches, (_, end), mut from) = (Vec::new(), starting(&last), last.clone());
        while searches.len() < 20
            && let Some(word) = self.first::<String>(
                "SELECT term FROM search_terms WHERE term >= ? AND term < ? ORDER BY term LIMIT 1",
                (&from, &end),
            )?
        {
            from = format!("{word} ");
            let mut counted = Vec::new();
            for word in words.iter().chain([&word]) {
                counted.push((
                    self.count(
                        "SELECT count(*) FROM (SELECT 1 FROM search_terms WHERE term = ? LIMIT 1000) first",
                        word,
                    )?,
                    word.clone(),
                ));
            }
            counted.sort();
            searches.push(counted.into_iter().map(|(_, word)| Value::Text(Some(word))).collect());
        }
        Ok(searches)
    }

    fn party_ids(&mut self, text: &str, kind: Option<PartyKind>, most: u32) -> Result<Vec<Id>> {
        let name = fold(&crate::model::matching::natural_order(text));
        let mut ids = self.parties_numbered(&Vec::from_iter(text.parse::<PartyNumber>()))?;
        ids.extend(self.parties_with_ipis(&Vec::from_iter(text.parse::<IpiNameNumber>()))?);
        for column in ["name_key", "last_name_key"].into_iter().filter(|_| !name.is_empty()) {
            let sql = format!(
                "SELECT id FROM parties WHERE {column} >= ? AND {column} < ? AND kind = coalesce(?, kind) ORDER BY {column} LIMIT ?"
            );
            ids.extend(self.rows::<Id>(&sql, (starting(&name), kind, most))?);
        }
        ids.sort_unstable();
        ids.dedup();
        Ok(ids)
    }

    pub fn find_parties(
        &mut self,
        text: Option<&str>,
        kind: Option<PartyKind>,
        most: u32,
        skip: u32,
    ) -> Result<Vec<PartyLine>> {
        let found = text
            .filter(|text| !text.trim().is_empty())
            .map(|text| self.party_ids(text, kind, most.saturating_add(skip)))
            .transpose()?;
        let among = found.map_or(String::new(), |ids| format!("AND id IN ({})", list(ids)));
        let sql = format!(
            "SELECT number, kind, coalesce(first_name || ' ', '') || name, ipi, pr_society, ours FROM parties
            WHERE removed = 0 AND kind = coalesce(?, kind) {among} ORDER BY last_name_key, id LIMIT ? OFFSET ?"
        );
        self.rows(&sql, (kind, most, skip))
    }
}
