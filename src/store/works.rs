//! Works, read and written whole and in batches.

use std::collections::{BTreeSet, HashMap};

use chrono::NaiveDateTime;

use super::chains::ChainRows;
use super::flat::Take;
use super::statement::{Batch, among, list};
use super::{Db, Directory, Id};
use crate::error::Result;
use crate::model::matching::title_key;
use crate::model::text::fold;
use crate::model::{
    ArchivedIswc, CrossReference, InstrumentPart, Instrumentation, Iswc, IswcSource, Note, Performer, Production,
    Recording, SourceWork, SourceWriter, Title, Version, Work, WorkNumber,
};

flat! {
    Work {
        number, title, language, iswc, iswc_source, disambiguation, bvltr, duration "duration_seconds", copyright_date,
        copyright_number, category, recorded, text_music, composite_type, component_count, version_type, excerpt_type,
        music_arrangement, lyric_adaptation, contact_name, contact_id, work_type, grand_rights, printed_edition_date,
        exceptional_clause, opus_number, catalogue_number, priority, fixed_chains, removed, ..Work::default()
    }
    Title { title, kind, language, script, native }
    SourceWriter { name, first_name, ipi, ipi_base, native }
    SourceWork {
        kind, title, iswc, work_number, language, duration "duration_seconds", opus_number, catalogue_number, source,
        native, writer_1, writer_2
    }
    Performer { name, first_name, ipi, ipi_base, isni, performance_language, performance_dialect, native, language, script }
    Recording {
        isrc, isrc_validity, title, version_title, artist, artist_ipi, artist_isni, label, release_date,
        duration "duration_seconds", number, album_title, album_label, catalogue_number, barcode, format, technique,
        media_type, native, language, script
    }
    Production {
        licensed, purpose, title, cd_identifier, cut_number, library, bltvr, number, episode_title, episode_number, year,
        avi_society, avi_number, isan, eidr, version_name
    }
    Instrumentation { voices, standard, description, ..Instrumentation::default() }
    InstrumentPart { instrument, players }
    Note { society, work_number, right "type_of_right", subject, text }
    CrossReference { organisation, identifier, kind, validity }
}

rows! {
    /// Where our knowledge of a work comes from.
    #[derive(Default)]
    pub struct Provenance {
        /// A file made before this does not overwrite the work.
        known_at: Option<NaiveDateTime>,
        filed_version: Option<Version>,
        partner: Option<String>,
    }

    struct OtherIswc {
        iswc: Iswc,
        source: Option<IswcSource>,
    }

    struct InstrumentRow {
        instrumentation: usize,
        part "": InstrumentPart,
    }
}

#[derive(Clone, Debug)]
pub struct StoredWork {
    pub id: Id,
    /// As it was entered: without chains, unless they are fixed.
    pub work: Work,
    pub provenance: Provenance,
}

/// A work on its way into the tables.
pub struct SavedWork {
    pub stored: StoredWork,
    /// The work with its derived chains, where it has any. They are stored for SQL, and never read back.
    pub claim: Option<Work>,
    pub terms: BTreeSet<String>,
    /// The search terms that it had, if it is not new.
    pub old_terms: Option<BTreeSet<String>>,
}

/// The words of a work's titles, and each title's key with `=` in front.
pub fn search_terms(work: &Work) -> BTreeSet<String> {
    let mut terms = BTreeSet::new();
    for title in std::iter::once(&work.title).chain(work.titles.iter().map(|title| &title.title)) {
        terms.extend(fold(title).split(' ').filter(|word| !word.is_empty()).map(|word| format!("{word:.100}")));
        terms.insert(title_term(title));
    }
    terms
}

pub(super) fn title_term(title: &str) -> String {
    format!("={:.100}", title_key(title))
}

/// The lists of a work that are each one plain table.
macro_rules! each_list {
    ($apply:ident) => {
        $apply!("titles", titles, Title);
        $apply!("source_works", sources, SourceWork);
        $apply!("performers", performers, Performer);
        $apply!("recordings", recordings, Recording);
        $apply!("productions", productions, Production);
        $apply!("instrumentations", instrumentation, Instrumentation);
        $apply!("notes", notes, Note);
        $apply!("cross_references", cross_references, CrossReference);
    };
}

/// Works laid out as rows. That needs no connection, so it can be done while other works are being written.
pub struct WorkRows {
    replaced: Vec<Id>,
    works: Batch,
    lists: Vec<Batch>,
    chains: ChainRows,
    added_terms: Batch,
    lost_terms: Vec<(String, Id)>,
}

impl WorkRows {
    /// The rows of works whose parties are all in the directory, marked as touched at `tick`.
    pub fn new(works: &[SavedWork], directory: &Directory, tick: i64) -> Result<Self> {
        let stored = || works.iter().map(|saved| &saved.stored);
        let mut lists = Vec::new();
        macro_rules! gather {
            ($table:literal, $list:ident, $type:ty) => {
                let rows = stored()
                    .flat_map(|it| (1u32..).zip(&it.work.$list).map(|(position, item)| (it.id, position, item)));
                lists.push(Batch::of::<$type>($table, &["work_id", "position"]).with(rows));
            };
        }
        each_list!(gather);
        let mut instruments = Batch::of::<InstrumentRow>("instruments", &["work_id", "position"]);
        let mut iswcs = Batch::of::<OtherIswc>("other_iswcs", &["work_id", "position"]);
        let (mut chains, mut added, mut lost_terms) = (ChainRows::default(), Vec::new(), Vec::new());
        let none = BTreeSet::new();
        for SavedWork { stored: StoredWork { id, work, .. }, claim, terms, old_terms } in works {
            let parts = (1usize..)
                .zip(&work.instrumentation)
                .flat_map(|(place, forces)| forces.instruments.iter().map(move |part| (place, part)));
            (1u32..).zip(parts).for_each(|(position, part)| instruments.push((id, position, part)));
            let others = work
                .archived_iswcs
                .iter()
                .map(|archived| (archived.iswc, Some(archived.source)))
                .chain(work.distinct_from.iter().map(|iswc| (*iswc, None)));
            (1u32..).zip(others).for_each(|(position, other)| iswcs.push((id, position, other)));
            chains.add(*id, claim.as_ref().unwrap_or(work), directory)?;
            let old_terms = old_terms.as_ref().unwrap_or(&none);
            added.extend(terms.difference(old_terms).map(|term| (term, id)));
            lost_terms.extend(old_terms.difference(terms).map(|term| (term.clone(), *id)));
        }
        lists.extend([instruments, iswcs, super::chains::contributions(stored(), directory)?]);
        added.sort_unstable();
        let columns = ["id", "touched", "known_at", "filed_version", "partner"];
        Ok(Self {
            replaced: works.iter().filter(|saved| saved.old_terms.is_some()).map(|saved| saved.stored.id).collect(),
            works: Batch::of::<Work>("works", &columns)
                .with(stored().map(|it| (it.id, tick, &it.provenance, &it.work))),
            lists,
            chains,
            added_terms: Batch::of::<()>("search_terms", &["term", "work_id"]).with(added),
            lost_terms,
        })
    }
}

/// Works by key, while their rows are being gathered.
pub(super) type Loading = HashMap<Id, StoredWork>;

impl Db {
    pub(super) fn children<T: Take>(&mut self, table: &str, works: &[Id], order: &str) -> Result<Vec<(Id, T)>> {
        let (columns, works) = (T::columns(""), among(works));
        self.rows(
            &format!("SELECT work_id, {columns} FROM {table} WHERE work_id {works} ORDER BY work_id, {order}"),
            (),
        )
    }

    /// The works with these keys, in that order.
    pub fn load_works(&mut self, ids: &[Id], directory: &mut Directory) -> Result<Vec<StoredWork>> {
        if ids.is_empty() {
            return Ok(Vec::new());
        }
        let keys = among(ids);
        let rows: Vec<(Id, Work, Provenance)> = self.rows(
            &format!("SELECT id, {}, {} FROM works WHERE id {keys}", Work::columns(""), Provenance::columns("")),
            (),
        )?;
        let mut works: Loading =
            rows.into_iter().map(|(id, work, provenance)| (id, StoredWork { id, work, provenance })).collect();
        macro_rules! load {
            ($table:literal, $list:ident, $type:ty) => {
                for (id, item) in self.children::<$type>($table, ids, "position")? {
                    works.entry(id).and_modify(|stored| push_snugly(&mut stored.work.$list, item));
                }
            };
        }
        each_list!(load);
        for (id, InstrumentRow { instrumentation, part }) in self.children("instruments", ids, "position")? {
            let forces = works
                .get_mut(&id)
                .and_then(|stored| stored.work.instrumentation.get_mut(instrumentation.wrapping_sub(1)));
            forces.into_iter().for_each(|forces| forces.instruments.push(part.clone()));
        }
        for (id, OtherIswc { iswc, source }) in self.children("other_iswcs", ids, "position")? {
            works.entry(id).and_modify(|stored| match source {
                Some(source) => stored.work.archived_iswcs.push(ArchivedIswc { iswc, source }),
                None => stored.work.distinct_from.push(iswc),
            });
        }
        self.load_parts(&mut works, ids, directory)?;
        Ok(ids.iter().filter_map(|id| works.remove(id)).collect())
    }

    /// Cuts these keys into runs whose works fit in memory together, however many territory rows they have.
    pub fn runs<'a>(&mut self, ids: &'a [Id]) -> Result<Vec<&'a [Id]>> {
        let sql = format!("SELECT work_id, count(*) FROM shares WHERE work_id {} GROUP BY work_id", among(ids));
        let (weights, mut total) = (self.rows::<(Id, u64)>(&sql, ())?.into_iter().collect::<HashMap<_, _>>(), 0);
        let is_full = |id: &Id| {
            total = if total >= 20_000 { 0 } else { total } + weights.get(id).unwrap_or(&0);
            total >= 20_000
        };
        Ok(ids.split_inclusive(is_full).collect())
    }

    pub fn save_works(&mut self, rows: WorkRows) -> Result<()> {
        let WorkRows { replaced, works, lists, chains, added_terms, lost_terms } = rows;
        if replaced.is_empty() {
            self.insert(works)?
        } else {
            self.upsert(works, "id")?
        }
        lists.into_iter().try_for_each(|batch| self.replace_children(&replaced, batch))?;
        self.replace_chains(&replaced, chains)?;
        for lost in lost_terms.chunks(200) {
            let pairs = vec!["(term = ? AND work_id = ?)"; lost.len()].join(" OR ");
            self.execute(&format!("DELETE FROM search_terms WHERE {pairs}"), lost)?;
        }
        self.insert_with(added_terms, " ON CONFLICT DO NOTHING")
    }

    pub fn clear_search_terms(&mut self) -> Result<()> {
        self.script("DELETE FROM search_terms")
    }

    pub fn add_search_terms(&mut self, works: &[StoredWork]) -> Result<()> {
        let terms = works.iter().flat_map(|it| search_terms(&it.work).into_iter().map(|term| (term, it.id)));
        self.insert(Batch::of::<()>("search_terms", &["term", "work_id"]).with(terms))
    }

    /// Puts the batch in place of the rows that these works have in its table.
    pub(super) fn replace_children(&mut self, works: &[Id], batch: Batch) -> Result<()> {
        self.delete_children(batch.table, works).and_then(|()| self.insert(batch))
    }

    pub(super) fn delete_children(&mut self, table: &str, works: &[Id]) -> Result<()> {
        if works.is_empty() {
            Ok(())
        } else {
            self.script(&format!("DELETE FROM {table} WHERE work_id {}", among(works)))
        }
    }

    pub fn set_provenance(&mut self, works: &[Id], provenance: &Provenance) -> Result<()> {
        self.execute(
            &format!("UPDATE works SET known_at = ?, filed_version = ?, partner = ? WHERE id IN ({})", list(works)),
            provenance,
        )
        .map(drop)
    }

    /// Has the diff look at these works again.
    pub fn touch_works(&mut self, works: &[Id], tick: i64) -> Result<()> {
        works.chunks(5_000).try_for_each(|works| {
            self.execute(&format!("UPDATE works SET touched = ? WHERE id {}", among(works)), tick).map(drop)
        })
    }

    pub fn is_any_touched_after(&mut self, tick: i64) -> Result<bool> {
        Ok(self.first::<Option<i64>>("SELECT max(touched) FROM works", ())?.flatten() > Some(tick))
    }

    /// The works that were touched after `tick`, in order.
    pub fn works_touched_after(&mut self, tick: i64) -> Result<Vec<Id>> {
        let mut ids: Vec<Id> = Vec::new();
        self.stream(&format!("SELECT id FROM works WHERE touched > {tick}"), &mut |row| {
            Id::take(&mut row.drain(..)).map(|id| ids.push(id))
        })?;
        ids.sort_unstable();
        Ok(ids)
    }

    /// The keys of the works with these numbers, by the numbers in upper case.
    pub fn works_numbered(&mut self, numbers: impl IntoIterator<Item = WorkNumber>) -> Result<HashMap<WorkNumber, Id>> {
        let keys: Vec<_> = numbers.into_iter().map(WorkNumber::key).collect();
        Ok(self
            .rows_for("SELECT upper(number), id FROM works WHERE upper(number) IN (?)", &keys)?
            .into_iter()
            .collect())
    }

    /// The numbers of these works, in the same order.
    pub fn numbers_of(&mut self, works: &[Id]) -> Result<Vec<WorkNumber>> {
        let numbers: HashMap<Id, WorkNumber> = self
            .rows(&format!("SELECT id, number FROM works WHERE id IN ({})", list(works)), ())?
            .into_iter()
            .collect();
        Ok(works.iter().filter_map(|id| numbers.get(id).copied()).collect())
    }

    /// The works whose fixed chains cite an agreement.
    pub fn works_citing(&mut self, agreement: &str) -> Result<Vec<WorkNumber>> {
        let sql = "SELECT number FROM works WHERE fixed_chains = 1 AND id IN (
            SELECT work_id FROM chain_links WHERE agreement_number = ? UNION SELECT work_id FROM writer_links WHERE agreement_number = ?) ORDER BY id";
        self.rows(sql, (agreement, agreement))
    }

    /// The works in the catalogue that have any of these ISWCs, preferred or archived.
    pub fn works_with_iswcs(&mut self, iswcs: &[Iswc]) -> Result<Vec<(Iswc, Id, WorkNumber)>> {
        let mut found = self.rows_for("SELECT iswc, id, number FROM works WHERE iswc IN (?) AND removed = 0", iswcs)?;
        let archived = "SELECT o.iswc, w.id, w.number FROM other_iswcs o JOIN works w ON w.id = o.work_id WHERE o.iswc IN (?) AND o.source IS NOT NULL AND w.removed = 0";
        found.append(&mut self.rows_for(archived, iswcs)?);
        Ok(found)
    }

    /// The works that came from this partner under these numbers, by the numbers in upper case.
    pub fn works_of_partner(&mut self, partner: &str, numbers: &[WorkNumber]) -> Result<HashMap<WorkNumber, Id>> {
        let sql = "SELECT upper(x.identifier), w.id, w.partner, x.organisation FROM cross_references x JOIN works w ON w.id = x.work_id WHERE upper(x.identifier) IN (?) AND w.partner IS NOT NULL";
        let rows: Vec<(WorkNumber, Id, String, String)> =
            self.rows_for(sql, &numbers.iter().map(|number| number.key()).collect::<Vec<_>>())?;
        Ok(rows
            .into_iter()
            .filter(|(.., of, organisation)| of == partner && organisation == partner)
            .map(|(number, id, ..)| (number, id))
            .collect())
    }
}

/// Most lists have one item, and a vector would make room for four.
pub(super) fn push_snugly<T>(list: &mut Vec<T>, item: T) {
    if list.is_empty() {
        list.reserve_exact(1);
    }
    list.push(item);
}
