//! ISWC requests, and the works that licences are reported for.

use super::statement::Batch;
use super::{Db, Id};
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

    /// The works to ask a recipient's ISWC for: those without one, or with `confirm` all, that it has not been asked about.
    pub fn iswc_candidates(&mut self, recipient: Id, confirm: bool) -> Result<Vec<Id>> {
        let sql = "SELECT id FROM works w WHERE removed = 0 AND (iswc IS NULL OR ? = 1) AND NOT EXISTS (
            SELECT 1 FROM transactions t JOIN files f ON f.id = t.file_id WHERE t.work_id = w.id AND t.recipient_id = ? AND t.kind = 'ISR' AND f.state <> 'void'
                AND NOT EXISTS (SELECT 1 FROM acknowledgements a WHERE a.status_code = 'RJ' AND (a.work_id = w.id AND a.transaction_id = t.id OR a.matched_by = 'file' AND a.answered_file_id = f.id)))
            ORDER BY id";
        self.rows(sql, (confirm, recipient))
    }

    /// The works that have a recording, a performer or a use.
    pub fn licence_candidates(&mut self) -> Result<Vec<Id>> {
        self.rows("SELECT work_id FROM recordings UNION SELECT work_id FROM performers UNION SELECT work_id FROM productions WHERE licensed = 1 ORDER BY 1", ())
    }
}
