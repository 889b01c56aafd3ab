//! ISWC requests, and the works that licences are reported for.

use super::statement::{Batch, list};
use super::{Db, Id, ItemKind};
use crate::error::Result;

rows! {
    /// A search, merge or workflow decision for the ISWC Database.
    pub struct IswcRequest {
        id: Id,
        recipient_id: Id,
        work_id: Option<Id>,
        kind: String,
        body: String,
        file_id: Option<Id>,
        operation_id: Id,
    }
}

impl Db {
    pub fn insert_iswc_request(&mut self, request: IswcRequest) -> Result<()> {
        let id = self.next_id("iswc_requests")?;
        self.insert(Batch::of::<IswcRequest>("iswc_requests", &[]).with([IswcRequest { id, ..request }]))
    }

    /// The requests that are in no file, or in one that was taken back.
    pub fn waiting_iswc_requests(&mut self, recipient: Id) -> Result<Vec<IswcRequest>> {
        self.select("iswc_requests", "recipient_id = ? AND (file_id IS NULL OR file_id IN (SELECT id FROM files WHERE state = 'void')) ORDER BY id", recipient)
    }

    pub fn set_iswc_request_file(&mut self, request: Id, file: Id) -> Result<()> {
        self.execute("UPDATE iswc_requests SET file_id = ? WHERE id = ?", (file, request)).map(drop)
    }

    pub fn iswc_requests_of(&mut self, work: Id) -> Result<Vec<IswcRequest>> {
        self.select("iswc_requests", "work_id = ? ORDER BY id", work)
    }

    /// The works without an ISWC, or with `confirm` all, about which no request to the recipient awaits its answer.
    pub fn iswc_candidates(&mut self, recipient: Id, confirm: bool) -> Result<Vec<Id>> {
        let sql = "SELECT id FROM works w WHERE removed = 0 AND (iswc IS NULL OR ? = 1) AND NOT EXISTS (
            SELECT 1 FROM transactions t JOIN files f ON f.id = t.file_id
            WHERE t.work_id = w.id AND t.recipient_id = ? AND t.kind = 'ISR' AND f.state <> 'void'
                AND NOT EXISTS (SELECT 1 FROM acknowledgements a
                    WHERE a.work_id = w.id AND a.transaction_id = t.id AND a.status_code <> 'RA')
                AND NOT EXISTS (SELECT 1 FROM acknowledgements a
                    WHERE a.matched_by = 'file' AND a.answered_file_id = f.id AND a.status_code = 'RJ'))
            ORDER BY id";
        self.rows(sql, (confirm, recipient))
    }

    /// The works with a recording, a performer or a use that changed after we last told the recipient of them.
    /// Answers bring none of these, so their changes do not count. It gives at most `most`, those that changed last.
    pub fn licence_candidates(&mut self, recipient: Id, most: u32) -> Result<Vec<Id>> {
        let sql = "SELECT id FROM (SELECT used.work_id AS id,
                (SELECT max(c.operation_id) FROM changes c LEFT JOIN files f ON f.id = c.file_id
                    WHERE c.entity = 'work' AND c.entity_id = used.work_id AND coalesce(f.kind, '') <> ?) AS changed,
                (SELECT max(CASE WHEN f.imported = 1 OR EXISTS (SELECT 1 FROM acknowledgements a
                        WHERE a.matched_by = 'file' AND a.answered_file_id = f.id) THEN 0 ELSE f.operation_id END)
                    FROM transactions t JOIN files f ON f.id = t.file_id
                    WHERE t.work_id = used.work_id AND t.recipient_id = ? AND t.kind <> 'ISR' AND f.state <> 'void') AS told
            FROM (SELECT work_id FROM recordings UNION SELECT work_id FROM performers
                UNION SELECT work_id FROM productions WHERE licensed = 1) used) compared
            WHERE changed > coalesce(told, 0) ORDER BY changed DESC, id LIMIT ?";
        let mut ids: Vec<Id> = self.rows(sql, (super::FileKind::Acknowledgement, recipient, most))?;
        ids.sort_unstable();
        Ok(ids)
    }

    pub fn remove_items_of_works(&mut self, kind: ItemKind, subject: &str, works: &[Id]) -> Result<()> {
        let sql = format!("DELETE FROM worklist WHERE work_id IN ({}) AND kind = ? AND subject = ?", list(works));
        self.execute(&sql, (kind, subject)).map(drop)
    }

    pub fn remove_named_items(&mut self, names: &[String]) -> Result<()> {
        self.rows_for::<String>("DELETE FROM worklist WHERE item IN (?) RETURNING item", names).map(drop)
    }
}
