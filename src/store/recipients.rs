//! Recipients and their settings.

use super::statement::Batch;
use super::{Db, Id};
use crate::error::Result;
use crate::model::Recipient;

flat! {
    Recipient {
        code, name, cwr, agency, source_database, file_code, charset, counts_bytes, most_transactions, territories, rules,
        answered_by, resend_same_name, latin_only, zero_rows, licences, iswc_requests, answer_days, paused, url, layout,
        upload_folder, download_folder, zip, key_file, known_hosts, ca_file, password_env, password_file, schedule,
        approval
    }
}

rows! {
    pub struct StoredRecipient {
        id: Id,
        /// Works touched after this tick have yet to be compared with what the recipient was told.
        evaluated_through: i64,
        settings "": Recipient,
    }
}

impl Db {
    pub fn recipients(&mut self) -> Result<Vec<StoredRecipient>> {
        self.select("recipients", "id > 0 ORDER BY code", ())
    }

    pub fn save_recipient(&mut self, recipient: &StoredRecipient) -> Result<()> {
        self.upsert(Batch::of::<StoredRecipient>("recipients", &[]).with([recipient]), "id")
    }

    pub fn set_evaluated_through(&mut self, recipient: Id, tick: i64) -> Result<()> {
        self.execute("UPDATE recipients SET evaluated_through = ? WHERE id = ?", (tick, recipient)).map(drop)
    }
}
