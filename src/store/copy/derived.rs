//! Reads back what is stored only for SQL, searching and the worklist, so that it can be verified.

use crate::error::Result;
use crate::model::Work;
use crate::store::flat::Take;
use crate::store::statement::list;
use crate::store::works::Loading;
use crate::store::{Db, Directory, Id, Item, Provenance, StoredWork};

impl Db {
    /// These works' writers and chains as the tables have them, whether derived or fixed.
    pub fn stored_claims(&mut self, ids: &[Id], directory: &mut Directory) -> Result<Loading> {
        let work = Work { fixed_chains: true, ..Work::default() };
        let blank = |id: &Id| (*id, StoredWork { id: *id, work: work.clone(), provenance: Provenance::default() });
        let mut works = ids.iter().map(blank).collect();
        self.load_parts(&mut works, ids, directory)?;
        Ok(works)
    }

    /// Those of these works that have not been touched after `tick`.
    pub fn untouched_among(&mut self, ids: &[Id], tick: i64) -> Result<Vec<Id>> {
        self.rows(&format!("SELECT id FROM works WHERE id IN ({}) AND touched + 0 <= ? ORDER BY id", list(ids)), tick)
    }

    /// These works' items, among them those that are snoozed or dismissed.
    pub fn all_items_of(&mut self, works: &[Id]) -> Result<Vec<Item>> {
        self.select("worklist", &format!("work_id IN ({})", list(works)), ())
    }

    pub fn each_search_term(&mut self, mut each: impl FnMut(Id, &str)) -> Result<()> {
        self.stream("SELECT work_id, term FROM search_terms", &mut |row| {
            <(Id, String)>::take(&mut row.drain(..)).map(|(work, term)| each(work, &term))
        })
    }
}
