//! Sync jobs, their history, and the remote files that have been fetched.

use chrono::NaiveDateTime;

use super::statement::Batch;
use super::{Db, Id};
use crate::error::Result;
use crate::model::words;

words! {
    pub enum JobKind {
        Collect = "collect",
        Deliver = "deliver",
    }
}

words! {
    pub enum JobState {
        Waiting = "waiting",
        /// The upload is complete, and may or may not have been given its name.
        Publishing = "publishing",
        Done = "done",
        Cancelled = "cancelled",
    }
}

as_text!(JobKind, JobState);

rows! {
    pub struct Job {
        id: Id,
        recipient_id: Id,
        kind: JobKind,
        file_id: Option<Id>,
        state: JobState,
        /// How many attempts in a row have failed.
        failures: u32,
        not_before: Option<NaiveDateTime>,
        last_error: Option<String>,
    }

    pub struct JobEvent {
        at: NaiveDateTime,
        text: String,
    }
}

impl Db {
    pub fn insert_job(&mut self, recipient_id: Id, file_id: Option<Id>) -> Result<Job> {
        let kind = if file_id.is_some() { JobKind::Deliver } else { JobKind::Collect };
        let job = Job {
            id: self.next_id("jobs")?,
            recipient_id,
            kind,
            file_id,
            state: JobState::Waiting,
            failures: 0,
            not_before: None,
            last_error: None,
        };
        self.insert(Batch::of::<Job>("jobs", &[]).with([&job]))?;
        Ok(job)
    }

    /// Saves a job, with a line for its history if there is anything to tell.
    pub fn save_job(&mut self, job: &Job, event: Option<JobEvent>) -> Result<()> {
        self.upsert(Batch::of::<Job>("jobs", &[]).with([job]), "id")?;
        let id = self.next_id("job_events")?;
        self.insert(Batch::of::<JobEvent>("job_events", &["id", "job_id"]).with(event.map(|event| (id, job.id, event))))
    }

    /// The latest jobs, newest first.
    pub fn jobs(&mut self, most: u32) -> Result<Vec<Job>> {
        self.select("jobs", "id > 0 ORDER BY id DESC LIMIT ?", most)
    }

    pub fn job(&mut self, id: Id) -> Result<Option<Job>> {
        Ok(self.select("jobs", "id = ?", id)?.pop())
    }

    pub fn job_of_file(&mut self, file: Id) -> Result<Option<Job>> {
        Ok(self.select("jobs", "file_id = ?", file)?.pop())
    }

    /// The deliveries that are not done, and each recipient's one job of collecting, in order.
    pub fn open_jobs(&mut self) -> Result<Vec<Job>> {
        self.select("jobs", "kind = 'collect' OR state IN ('waiting', 'publishing') ORDER BY id", ())
    }

    pub fn job_events(&mut self, job: Id) -> Result<Vec<JobEvent>> {
        self.select("job_events", "job_id = ? ORDER BY id", job)
    }

    /// The name and stamp of each file that was fetched from a recipient, and whether it could be read.
    pub fn collected(&mut self, recipient: Id) -> Result<Vec<(String, String, bool)>> {
        self.rows("SELECT name, stamp, readable FROM collected WHERE recipient_id = ?", recipient)
    }

    pub fn add_collected(&mut self, recipient: Id, name: &str, stamp: &str, readable: bool) -> Result<()> {
        let row = Batch::of::<()>("collected", &["recipient_id", "name", "stamp", "readable"])
            .with([(recipient, name, stamp, readable)]);
        self.upsert(row, "recipient_id, name, stamp")
    }
}
