//! What goes out beside registrations: ISWC requests and licence reports.

use super::Session;
use super::audience::{Audience, Body, Form};
use super::judge::{Told, faults};
use super::outbox::Outbox;
use super::standing::Instruction;
use crate::cwr::mapping::{Rendered, Target, write_iswc_request, write_licence};
use crate::error::Result;
use crate::model::Finding;
use crate::store::{FileKind, FileState, Id, StoredWork};
use std::collections::{BTreeSet, HashSet};

impl Session<'_> {
    /// Writes what a file of this kind carries apart from registrations, and tells `hold` of works that cannot go.
    pub(super) fn write_supplements(
        &mut self,
        audience: &Audience,
        kind: FileKind,
        confirm: bool,
        outbox: &mut Outbox,
        hold: &mut dyn FnMut(&StoredWork, Vec<Finding>),
    ) -> Result<()> {
        let Form::Cwr(target, _) = &audience.form else { return Ok(()) };
        if kind == FileKind::Licences {
            self.write_licences(audience, target, outbox, hold)?;
        } else if kind == FileKind::IswcRequest
            || (audience.recipient.settings.iswc_requests && !target.version.is_v2())
        {
            let ids = self.db.iswc_candidates(audience.recipient.id, confirm)?;
            self.write_each(&ids, audience, outbox, hold, |_, (stored, _)| {
                Ok(stored.work.is_controlled().then(|| write_iswc_request(stored.work.clone(), target)))
            })?;
        }
        Ok(())
    }

    /// The searches, merges and decisions that people have asked the ISWC Database for.
    pub(super) fn write_requests(&mut self, audience: &Audience, outbox: &mut Outbox) -> Result<()> {
        let mut requests = self.db.waiting_iswc_requests(audience.recipient.id)?;
        requests.sort_by(|a, b| a.kind.cmp(&b.kind));
        for request in requests {
            let file = outbox.push(
                self,
                request.work_id,
                Body::Json(request.kind.parse()?, super::snapshot::parse(&request.body)?),
                0,
                false,
            )?;
            self.db.set_iswc_request_file(request.id, file)?;
        }
        Ok(())
    }

    fn write_each(
        &mut self,
        ids: &[Id],
        audience: &Audience,
        outbox: &mut Outbox,
        hold: &mut dyn FnMut(&StoredWork, Vec<Finding>),
        mut render: impl FnMut(
            &mut Self,
            (&StoredWork, &super::standing::History),
        ) -> Result<Option<Result<Rendered, Finding>>>,
    ) -> Result<()> {
        self.for_works("Exporting works", ids, |session, works| {
            let (histories, none) =
                (session.histories(&works.iter().map(|stored| stored.id).collect::<Vec<_>>())?, Default::default());
            for stored in &works {
                let history = histories.get(&stored.id).unwrap_or(&none);
                if matches!(
                    history.standing(&audience.recipient).instruction(),
                    Instruction::Rest | Instruction::Retract(_)
                ) {
                    continue;
                }
                match render(session, (stored, history))?
                    .map(|rendered| rendered.map(|rendered| Body::Records(rendered.records)))
                {
                    None => {}
                    Some(Err(reason)) => hold(stored, vec![reason]),
                    Some(Ok(body)) => match faults(&body, audience) {
                        faults if faults.is_empty() => drop(outbox.push(session, Some(stored.id), body, 0, false)?),
                        faults => hold(stored, faults),
                    },
                }
            }
            outbox.flush(session).map(drop)
        })
    }

    /// Reports, for works that the recipient has, the records that it has had in no earlier transaction.
    fn write_licences(
        &mut self,
        audience: &Audience,
        target: &Target,
        outbox: &mut Outbox,
        hold: &mut dyn FnMut(&StoredWork, Vec<Finding>),
    ) -> Result<()> {
        let ids = self.db.licence_candidates()?;
        self.write_each(&ids, audience, outbox, hold, |session, (stored, history)| {
            if stored.work.removed || !history.standing(&audience.recipient).is_known() {
                return Ok(None);
            }
            let bounced: BTreeSet<_> = history
                .answers
                .iter()
                .filter(|answer| super::standing::is_bounce(answer))
                .map(|(it, _)| it.matched.answered_file_id)
                .collect();
            let mut had = HashSet::new();
            for sent in history.sent.iter().filter(|sent| {
                sent.transaction.recipient_id == Some(audience.recipient.id) && sent.state != FileState::Void
            }) {
                if let (Told::Records(records), false) = (
                    session.read_back(sent.transaction.file_id, sent.transaction.bytes())?,
                    bounced.contains(&Some(sent.transaction.file_id)),
                ) {
                    had.extend(records.iter().skip(1).map(|record| (record.kind(), record.content().to_owned())));
                }
            }
            let mut rendered = write_licence(stored.work.clone(), target);
            rendered.iter_mut().for_each(|rendered| {
                rendered.records.retain(|record| {
                    record.kind().is_transaction_header()
                        || !had.contains(&(record.kind(), record.content().to_owned()))
                })
            });
            Ok(Some(rendered).filter(|rendered| !rendered.as_ref().is_ok_and(|rendered| rendered.records.len() == 1)))
        })
    }
}
