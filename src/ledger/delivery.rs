//! The ledger's side of syncing: jobs, the states of files on their way, and what has been collected.

use std::path::Path;

use chrono::TimeDelta;
use serde::Serialize;

use super::import::input;
use super::worklist::item;
use super::{FileState, ImportOptions, Imported, Job, JobState, Ledger, Outcome, Session, StoredFile};
use crate::error::{Error, ErrorKind, Result};
use crate::store::{FileKind, Id, Item, ItemKind, JobEvent, JobKind, Lease};

#[derive(Debug, Serialize)]
pub struct JobLine {
    pub id: Id,
    pub kind: JobKind,
    pub recipient: Option<String>,
    pub file: Option<String>,
    pub state: JobState,
    pub failures: u32,
    pub not_before: Option<chrono::NaiveDateTime>,
    pub last_error: Option<String>,
}

/// What there is to do at one recipient's server.
pub struct Errands {
    /// The job of collecting, if there has been one.
    pub collecting: Option<Job>,
    /// The name and stamp of each remote file that was fetched, and whether it could be read.
    pub collected: Vec<(String, String, bool)>,
    /// In the order in which they must go.
    pub deliveries: Vec<(Job, StoredFile)>,
    pub awaiting_pickup: Vec<StoredFile>,
}

impl Session<'_> {
    fn job_line(&mut self, job: Job) -> Result<JobLine> {
        let Job { id, kind, state, failures, not_before, last_error, .. } = job;
        let file = job.file_id.map(|id| self.db.file(id)).transpose()?.map(|file| file.name);
        Ok(JobLine {
            id,
            kind,
            recipient: self.recipient_by_id(Some(job.recipient_id)).map(|it| it.code.clone()),
            file,
            state,
            failures,
            not_before,
            last_error,
        })
    }

    fn find_job(&mut self, id: Id) -> Result<Job> {
        self.db
            .job(id)?
            .ok_or_else(|| Error::not_found(format_args!("there is no job {id}")).with_hint("see `job list`"))
    }

    fn move_file(&mut self, file: StoredFile, state: FileState, job_state: JobState, event: &str) -> Result<()> {
        let job = self
            .db
            .job_of_file(file.id)?
            .map_or_else(|| self.db.insert_job(file.recipient_id.unwrap_or(0), Some(file.id)), Ok)?;
        let event = JobEvent { at: self.now, text: event.to_owned() };
        self.db
            .save_job(&Job { state: job_state, failures: 0, not_before: None, last_error: None, ..job }, Some(event))?;
        self.db.save_file(&StoredFile { state, ..file })
    }
}

impl Ledger {
    /// Waits until no other process is running this recipient's jobs.
    pub(crate) fn lease(&self, recipient: Id) -> Result<Lease> {
        self.database.lease(recipient)
    }

    pub(crate) fn errands(&self, recipient: Id) -> Result<Errands> {
        self.read(|session| {
            let (collecting, jobs): (Vec<_>, Vec<_>) = session
                .db
                .open_jobs()?
                .into_iter()
                .filter(|job| job.recipient_id == recipient)
                .partition(|job| job.kind == JobKind::Collect);
            let mut deliveries = jobs
                .into_iter()
                .map(|job| session.db.file(job.file_id.unwrap_or(0)).map(|file| (job, file)))
                .collect::<Result<Vec<_>>>()?;
            // A file that comes again under a rejected one's name takes that one's place in the order.
            deliveries.sort_by_key(|(_, file)| (file.year, file.number, file.id));
            let mut awaiting_pickup = session.db.files_in_states(&[FileState::Delivered])?;
            awaiting_pickup.retain(|file| file.recipient_id == Some(recipient));
            Ok(Errands {
                collecting: collecting.into_iter().next(),
                collected: session.db.collected(recipient)?,
                deliveries,
                awaiting_pickup,
            })
        })
    }

    /// Records a step of a delivery. It is refused if somebody has taken the file back meanwhile.
    pub(crate) fn advance(&self, file: Id, state: FileState, job_state: JobState, event: &str) -> Result<()> {
        self.write(|session| match session.db.file(file)? {
            file if file.state == FileState::Void => {
                Err(Error::refused(format_args!("{} has been taken back", file.name)))
            }
            file => session.move_file(file, state, job_state, event).map(|()| ((), true)),
        })
    }

    /// Records how an attempt at a recipient's collecting, or at a delivery, went. Failures wait longer each time.
    pub(crate) fn record_attempt(
        &self,
        recipient: Id,
        job: Option<Id>,
        outcome: Result<Option<String>, &Error>,
    ) -> Result<()> {
        self.write(|session| {
            let known = match job {
                Some(id) => session.db.job(id)?,
                None => session
                    .db
                    .open_jobs()?
                    .into_iter()
                    .find(|job| job.recipient_id == recipient && job.kind == JobKind::Collect),
            };
            let mut job = known.map_or_else(|| session.db.insert_job(recipient, None), Ok)?;
            let text = match outcome {
                Ok(event) => {
                    (job.state, job.failures, job.not_before, job.last_error) = (JobState::Done, 0, None, None);
                    event
                }
                Err(error) => {
                    let text = error.hint().map_or(error.to_string(), |hint| format!("{error} ({hint})"));
                    job.failures = job.failures.saturating_add(1);
                    // The first retry is at the next run; later ones wait from 5 minutes up to about 5 hours.
                    job.not_before =
                        (job.failures > 1).then(|| session.now + TimeDelta::minutes(5 << (job.failures - 2).min(6)));
                    job.state = if job.state == JobState::Done && job.kind == JobKind::Collect {
                        JobState::Waiting
                    } else {
                        job.state
                    };
                    job.last_error = Some(text.clone());
                    Some(format!("failed: {text}"))
                }
            };
            session.db.save_job(&job, text.map(|text| JobEvent { at: session.now, text })).map(|()| ((), true))
        })
    }

    /// Imports a file that was fetched from a recipient. One that cannot be read is kept and put on the worklist,
    /// which the inner error tells of. Either way it is not fetched again.
    pub(crate) fn collect(&self, recipient: Id, name: &str, stamp: &str, path: &Path) -> Result<Result<Imported>> {
        let inputs = input::named(name, path)?;
        let imported = self.change("import", false, |session| session.import(&inputs, &ImportOptions::default()));
        let refusal = match imported {
            Ok((imported, outcome)) => {
                return self.write(|session| {
                    session.db.remove_items(ItemKind::Unreadable, name)?;
                    session
                        .db
                        .add_collected(recipient, name, stamp, true)
                        .map(|()| (Ok(Imported { outcome, ..imported }), true))
                });
            }
            Err(error) if error.kind() == ErrorKind::Failed => return Err(error),
            Err(refusal) => refusal,
        };
        self.edit("import", false, |session| {
            let safe = crate::archive::safe_name(name);
            let known = session.db.file_with_hash(&crate::disk::sha256(path)?)?;
            let file = known.map_or_else(|| session.keep(&safe, path, FileKind::Unreadable), Ok)?;
            let cause = refusal
                .findings()
                .iter()
                .find(|finding| finding.is_error())
                .map_or(refusal.to_string(), ToString::to_string);
            session.db.add_items(&[Item {
                recipient_id: Some(recipient),
                ..item(ItemKind::Unreadable, &file.uuid, &file.name, cause, session.today)
            }])?;
            session.did(format!("set {safe} aside as unreadable"));
            session.db.add_collected(recipient, name, stamp, false)
        })?;
        Ok(Err(refusal))
    }

    /// Lets `sync` deliver a file that awaits approval, or that was written by hand and has not been answered.
    pub(crate) fn approve_file(&self, name: &str) -> Result<Outcome> {
        self.edit("approve", false, |session| {
            let file = session.find_file(name)?;
            let has_server =
                session.recipient_by_id(file.recipient_id).is_some_and(|recipient| recipient.url.is_some());
            let is_unsent = matches!(file.state, FileState::Pending | FileState::Sent)
                && !file.imported
                && file.kind != FileKind::Declaration
                && !session.db.is_answered(file.id)?;
            if !has_server || !(file.state == FileState::AwaitingApproval || is_unsent) {
                return Err(Error::refused(format_args!(
                    "{} is {}, and is not waiting to be delivered",
                    file.name, file.state
                ))
                .with_hint("only a recipient with a URL gets deliveries"));
            }
            session.did(format!("approved {}", file.name));
            session.move_file(file, FileState::Queued, JobState::Waiting, "approved")
        })
    }

    /// Records what a person found out about a file that a crash left in doubt.
    pub(crate) fn settle_file(&self, name: &str, has_arrived: bool) -> Result<Outcome> {
        self.edit("settle", false, |session| {
            let file = session.find_file(name)?;
            if file.state != FileState::Unknown {
                return Err(Error::refused(format_args!(
                    "{} is {}, so there is nothing to settle",
                    file.name, file.state
                )));
            }
            let (state, job_state, event) = if has_arrived {
                (FileState::PickedUp, JobState::Done, "arrived")
            } else {
                (FileState::Queued, JobState::Waiting, "did not arrive")
            };
            session.did(format!("{} {event}", file.name));
            session.move_file(file, state, job_state, &format!("a person found that it {event}"))
        })
    }

    /// Whether one of a recipient's jobs has failed, and has waited long enough.
    pub(crate) fn is_retry_due(&self, recipient: Id) -> Result<bool> {
        let is_due =
            |job: &Job| job.recipient_id == recipient && job.failures > 0 && job.not_before <= Some(self.now());
        self.read(|session| Ok(session.db.open_jobs()?.iter().any(is_due)))
    }

    /// Whether a recipient has answered a file, which proves that it arrived.
    pub(crate) fn is_answered(&self, file: Id) -> Result<bool> {
        self.read(|session| session.db.is_answered(file))
    }

    pub(crate) fn jobs(&self, most: u32) -> Result<Vec<JobLine>> {
        self.read(|session| session.db.jobs(most)?.into_iter().map(|job| session.job_line(job)).collect())
    }

    pub(crate) fn job(&self, id: Id) -> Result<(JobLine, Vec<JobEvent>)> {
        self.read(|session| {
            Ok((session.find_job(id).and_then(|job| session.job_line(job))?, session.db.job_events(id)?))
        })
    }

    /// Ends a failed job's wait, so that the next `sync` tries it.
    pub(crate) fn retry_job(&self, id: Id) -> Result<Outcome> {
        self.edit("retry", false, |session| {
            let job = session.find_job(id)?;
            if job.failures == 0 {
                return Err(Error::refused(format_args!("job {id} has not failed")));
            }
            session.did(format!("job {id} is tried again by the next sync"));
            for job in session
                .db
                .open_jobs()?
                .into_iter()
                .filter(|other| other.recipient_id == job.recipient_id && other.failures > 0)
            {
                session.db.save_job(&Job { not_before: None, ..job }, None)?;
            }
            Ok(())
        })
    }
}
