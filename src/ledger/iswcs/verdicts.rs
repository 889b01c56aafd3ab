//! Which of a work's ISWCs is preferred, given everything that answers have said.
//!
//! The newest P decides, and archives what came before it. With no P, the earliest mention holds.

use chrono::{NaiveDate, NaiveDateTime};

use crate::model::{ArchivedIswc, Iswc, IswcSource, Work};

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    /// An ordinary acknowledgement has it, which carries no authority.
    Mentioned,
    Preferred,
    Archived,
}

pub struct Statement {
    pub iswc: Iswc,
    pub mark: Mark,
    pub source: IswcSource,
    pub day: NaiveDate,
    /// The time of its file, and its place there.
    pub written: (Option<NaiveDateTime>, u64),
    /// It has only now reached the ledger.
    pub is_new: bool,
}

/// Oldest first.
struct Statements(Vec<Statement>);

impl Statements {
    fn first_about(&self, iswc: Iswc) -> Option<&Statement> {
        self.0.iter().find(|it| it.iswc == iswc)
    }

    fn newest_preference(&self) -> Option<&Statement> {
        self.0.iter().rfind(|it| it.mark == Mark::Preferred)
    }

    /// The last word of authority on an ISWC: its own P or A, or a P for another after its first mention.
    fn verdict_on(&self, iswc: Iswc) -> Option<&Statement> {
        let since = self.0.iter().position(|it| it.iswc == iswc).unwrap_or(0);
        self.0[since..].iter().rfind(|it| it.mark == Mark::Preferred || (it.mark == Mark::Archived && it.iswc == iswc))
    }

    fn archive(&self, iswc: Iswc) -> bool {
        self.verdict_on(iswc).is_some_and(|it| it.iswc != iswc || it.mark == Mark::Archived)
    }

    fn choice(&self, work: &Work) -> Option<Iswc> {
        let is_archived = |iswc: Iswc| work.archived_iswcs.iter().any(|archived| archived.iswc == iswc);
        let mentions = self.0.iter().filter(|it| it.mark == Mark::Mentioned && !is_archived(it.iswc));
        self.newest_preference().into_iter().chain(mentions).map(|it| it.iswc).find(|iswc| !self.archive(*iswc))
    }

    /// A person may have entered an ISWC after reading the older answers, so only a new one overrules it.
    fn overrule(&self, entered: Iswc) -> bool {
        let is_replaced = self.newest_preference().is_some_and(|it| it.is_new && it.iswc != entered);
        is_replaced || self.verdict_on(entered).is_some_and(|it| it.is_new && it.mark == Mark::Archived)
    }
}

/// Sets the work's preferred and archived ISWCs. Gives those that are neither, each with the day of its first mention.
pub fn apply(work: &mut Work, mut statements: Vec<Statement>) -> Vec<(Iswc, NaiveDate)> {
    statements.sort_by_key(|it| (it.day, Some(it.written).filter(|_| it.mark != Mark::Mentioned), it.iswc));
    let statements = Statements(statements);
    let entered = work.iswc.filter(|iswc| {
        matches!(work.iswc_source, IswcSource::Typed | IswcSource::Local) || statements.first_about(*iswc).is_none()
    });
    let preferred = entered.filter(|iswc| !statements.overrule(*iswc)).or_else(|| statements.choice(work));

    let mut archived = work.archived_iswcs.clone();
    archived.extend(entered.map(|iswc| ArchivedIswc { iswc, source: work.iswc_source }));
    for it in statements.0.iter().filter(|it| statements.archive(it.iswc)) {
        if !archived.iter().any(|known| known.iswc == it.iswc) {
            archived.push(ArchivedIswc { iswc: it.iswc, source: it.source });
        }
    }
    if preferred != work.iswc {
        let earlier = archived.iter().find(|known| Some(known.iswc) == preferred).map(|known| known.source);
        let told = preferred.and_then(|iswc| statements.first_about(iswc)).map(|it| it.source);
        (work.iswc, work.iswc_source) = (preferred, earlier.or(told).unwrap_or_default());
    }
    archived.retain(|known| Some(known.iswc) != preferred);
    if archived != work.archived_iswcs {
        archived.sort_by_key(|known| known.iswc);
        work.archived_iswcs = archived;
    }

    let mut rivals: Vec<(Iswc, NaiveDate)> = Vec::new();
    for it in statements.0.iter().filter(|it| !work.has_iswc(it.iswc)) {
        if !rivals.iter().any(|(rival, _)| *rival == it.iswc) {
            rivals.push((it.iswc, it.day));
        }
    }
    rivals
}

#[cfg(test)]
mod tests {
    use super::*;
    use Mark::{Archived, Mentioned, Preferred};

    fn iswc(number: u32) -> Iswc {
        Iswc::with_check_digit(number).unwrap()
    }

    /// Imports one answer at a time, in every order. The answers are of successive days.
    fn assert_in_any_order(entered: Option<u32>, answers: [(Mark, u32); 3], preferred: Option<u32>, archived: &[u32]) {
        for order in [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0], [2, 0, 1], [2, 1, 0]] {
            let mut work = Work { iswc: entered.map(iswc), ..Work::default() };
            for step in 0..3 {
                let statement = |&place: &usize| Statement {
                    iswc: iswc(answers[place].1),
                    mark: answers[place].0,
                    source: IswcSource::Isa,
                    day: NaiveDate::from_ymd_opt(2026, 1, 1 + place as u32).unwrap(),
                    written: (None, 0),
                    is_new: place == order[step],
                };
                apply(&mut work, order[..=step].iter().map(statement).collect());
            }
            assert_eq!(work.iswc, preferred.map(iswc), "{order:?}");
            let found: Vec<_> = work.archived_iswcs.iter().map(|known| known.iswc).collect();
            assert_eq!(found, archived.iter().copied().map(iswc).collect::<Vec<_>>(), "{order:?}");
        }
    }

    #[test]
    fn the_order_of_arrival_does_not_matter() {
        assert_in_any_order(None, [(Preferred, 1), (Preferred, 2), (Preferred, 1)], Some(1), &[2]);
        assert_in_any_order(None, [(Preferred, 1), (Preferred, 2), (Archived, 2)], None, &[1, 2]);
        assert_in_any_order(None, [(Mentioned, 3), (Mentioned, 1), (Mentioned, 2)], Some(3), &[]);
        assert_in_any_order(None, [(Mentioned, 1), (Preferred, 2), (Mentioned, 3)], Some(2), &[1]);
        assert_in_any_order(None, [(Mentioned, 1), (Mentioned, 2), (Archived, 1)], Some(2), &[1]);
        assert_in_any_order(Some(9), [(Preferred, 1), (Archived, 9), (Preferred, 9)], Some(9), &[1]);
        assert_in_any_order(Some(9), [(Mentioned, 1), (Mentioned, 2), (Mentioned, 9)], Some(9), &[]);
    }
}
