//! Runs the routine on each recipient's schedule, until told to stop.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use chrono::{DateTime, Local};

use super::{Report, reachable, run};
use crate::error::Result;
use crate::ledger::Ledger;

const HOURLY: &str = "0 * * * *";
/// How often changed settings and due retries are noticed.
const GLANCE: Duration = Duration::from_secs(1);

/// A flag that is raised on SIGTERM or Ctrl-C, so that the step in hand can be finished first.
pub fn stop_on_signal() -> Result<Arc<AtomicBool>> {
    let (stop, runtime) =
        (Arc::new(AtomicBool::new(false)), tokio::runtime::Builder::new_current_thread().enable_all().build()?);
    #[cfg(unix)]
    let mut terminated =
        runtime.block_on(async { tokio::signal::unix::signal(tokio::signal::unix::SignalKind::terminate()) })?;
    let flag = stop.clone();
    std::thread::spawn(move || {
        runtime.block_on(async {
            #[cfg(unix)]
            tokio::select! { _ = terminated.recv() => {}, _ = tokio::signal::ctrl_c() => {} }
            #[cfg(not(unix))]
            tokio::signal::ctrl_c().await.ok();
        });
        flag.store(true, Ordering::Relaxed);
    });
    Ok(stop)
}

/// Syncs with every recipient at once, and then whenever its schedule, in local time, or a retry says so.
pub fn watch(
    ledger: &Ledger,
    to: Option<&str>,
    stop: &AtomicBool,
    each: &mut dyn FnMut(&[Report]) -> Result<()>,
) -> Result<()> {
    let (mut recipients, mut last_runs) = (reachable(ledger, to)?, HashMap::<i64, DateTime<Local>>::new());
    while !stop.load(Ordering::Relaxed) {
        for recipient in &recipients {
            let (now, settings) = (Local::now(), &recipient.settings);
            let schedule = settings.schedule.as_deref().unwrap_or(HOURLY).parse::<croner::Cron>().ok();
            let is_due = last_runs.get(&recipient.id).is_none_or(|last| {
                let is_retry_due = || {
                    now - *last > chrono::TimeDelta::minutes(1) && ledger.is_retry_due(recipient.id).unwrap_or(false)
                };
                schedule
                    .as_ref()
                    .and_then(|schedule| schedule.find_next_occurrence(last, false).ok())
                    .is_some_and(|next| next <= now)
                    || is_retry_due()
            });
            if is_due && !stop.load(Ordering::Relaxed) {
                last_runs.insert(recipient.id, now);
                // A database that is briefly away must not end the watch.
                match run(ledger, Some(&settings.code), false, stop) {
                    Ok(reports) => each(&reports)?,
                    Err(error) => tracing::error!(recipient = settings.code, error = %error, "the run failed"),
                }
            }
        }
        std::thread::sleep(GLANCE);
        recipients = reachable(ledger, to).unwrap_or(recipients);
    }
    tracing::info!("stopped");
    Ok(())
}
