//! Reads a work from a transaction of any version.

use std::sync::Arc;

use super::exchange::{Exchange, In};
use super::{UNKNOWN_PUBLISHER, UNKNOWN_WRITER, details};
use crate::cwr::{Field, Record, RecordType};
use crate::model::code::{IdentifierType, Validity};
use crate::model::{
    Chain, Contribution, CrossReference, Finding, Holding, Link, Party, PartyKind, PartyNumber, Performer, Production,
    PublishedBy, Recording, Severity, Shares, Societies, SocietyNumber, SourceKind, SourceWork, Step, Terms, Territory,
    TerritoryRow, Title, Work,
};

/// The work in `records`, which start with their header. An error among the findings means that it may be misread.
pub fn read_work(records: &[Record], findings: &mut Vec<Finding>) -> Work {
    let mut reading = Reading { work: Work { fixed_chains: true, ..Work::default() }, ..Reading::default() };
    let known = findings.len();
    for record in records {
        let input = &mut In { record, findings };
        if !record.overflow().is_empty() {
            refuse(input, None, "the record is longer than its layout, so its fields are not where they belong");
        }
        if reading.record(input).is_none() {
            refuse(input, None, "the record does not follow the record that it belongs to");
        }
    }
    findings[known..]
        .iter_mut()
        .for_each(|finding| finding.work = reading.work.number.map(|number| number.to_string()));
    reading.work
}

#[derive(Default)]
struct Reading {
    work: Work,
    /// The number that the file gives each chain.
    chain_numbers: Vec<u32>,
    /// The place of the chain that was last added to.
    chain: usize,
}

fn refuse(input: &mut In, field: Option<Field>, why: &str) {
    let finding = input.record.finding(Severity::Error, field, why);
    input.findings.push(finding.with_remedy("correct the record, or ask the sender for a new file"));
}

fn filled<'a, T>(input: &mut In<'a>, mapping: fn(&mut In<'a>, &mut T), mut value: T) -> T {
    mapping(input, &mut value);
    value
}

impl Reading {
    /// Takes in one record. `None` means that it has nothing to attach to.
    fn record(&mut self, input: &mut In) -> Option<()> {
        use RecordType::*;
        let (kind, work) = (input.record.kind(), &mut self.work);
        match kind {
            Wrk | Nwr | Rev | Isw | Exc | Drw | Isr | Lic => {
                details::identity(input, work);
                details::description(input, work);
                if work.number.is_none() && kind != Exc {
                    refuse(input, Some(Field::WorkNumber), "the work has no number");
                }
            }
            Spu | Opu => self.link(input),
            Npn => details::native_name(input, &mut Arc::make_mut(&mut self.last_link()?.publisher).native),
            Spt | Opt => {
                let link = self.last_link()?;
                let mut row = row(input, &mut link.holding, link.publisher.number)?;
                row.unclaimed = kind == Opt && link.controlled;
                if input.record.has(Field::AgreementNumber) && row.territory.included {
                    let terms = terms(input);
                    if link.holding.rows.is_empty() {
                        link.terms = terms;
                        Arc::make_mut(&mut link.publisher).societies = link.holding.societies;
                    } else if terms != link.terms && !row.unclaimed {
                        row.terms = Some(Box::new(terms));
                    }
                }
                link.holding.rows.push(row);
            }
            Swr | Owr => {
                let writer = party(input, PartyKind::Writer);
                let start = Contribution {
                    holding: holding(input, &writer),
                    writer,
                    controlled: kind == Swr,
                    ..Contribution::default()
                };
                work.writers.push(filled(input, details::contribution, start));
            }
            Nwn => details::native_name(input, &mut Arc::make_mut(&mut work.writers.last_mut()?.writer).native),
            Swt | Owt => {
                let writer = work.writers.last_mut()?;
                let row = row(input, &mut writer.holding, writer.writer.number)?;
                Arc::make_mut(&mut writer.writer).societies = writer.holding.societies;
                writer.holding.rows.push(TerritoryRow { unclaimed: kind == Owt && writer.controlled, ..row });
            }
            Pwr => self.published_by(input)?,
            Alt | Nat => {
                work.titles.push(filled(input, details::title, Title { native: kind == Nat, ..Title::default() }))
            }
            Owk | Ewt | Ver | Com => {
                let kind = match kind {
                    Ewt => Some(SourceKind::Entire),
                    Ver => Some(SourceKind::Original),
                    Com => Some(SourceKind::Component),
                    _ => work.implied_source_kind(),
                };
                work.sources.push(filled(input, details::source, SourceWork { kind, ..SourceWork::default() }));
            }
            Not | Net | Nvt | Nct => details::native_title(input, &mut work.sources.last_mut()?.native),
            Now => {
                let source = work.sources.last_mut()?;
                let second = input.record.get(Field::WriterPosition) == "2";
                details::native_name(
                    input,
                    if second { &mut source.writer_2.native } else { &mut source.writer_1.native },
                );
            }
            Per | Npr => {
                work.performers.push(filled(
                    input,
                    details::performer,
                    Performer { native: kind == Npr, ..Performer::default() },
                ));
            }
            Rec | Nrc => {
                let mut recording =
                    filled(input, details::recording, Recording { native: kind == Nrc, ..Recording::default() });
                recording.isrc_validity.take_if(|validity| *validity == Validity::Y);
                work.recordings.extend(Some(recording).filter(|recording| *recording != Recording::default()));
            }
            Orn | Ftv => {
                let start = Production { licensed: kind == Ftv, ..Production::default() };
                work.productions.push(filled(input, details::production, start));
            }
            Ins => work.instrumentation.push(filled(input, details::instrumentation, Default::default())),
            Ind => {
                if work.instrumentation.is_empty() {
                    work.instrumentation.push(Default::default());
                }
                work.instrumentation.last_mut()?.instruments.push(filled(
                    input,
                    details::instrument,
                    Default::default(),
                ));
            }
            Ari => work.notes.push(filled(input, details::note, Default::default())),
            Xrf => {
                let mut reference: CrossReference = filled(input, details::cross_reference, Default::default());
                reference.kind.take_if(|kind| *kind == IdentifierType::W);
                reference.validity.take_if(|validity| *validity == Validity::Y);
                work.cross_references.push(reference);
            }
            Msg | Wri => {}
            Ack | Agr | Isa | Ter | Ipa | Npa | Hdr | Grh | Grt | Trl => return None,
        }
        Some(())
    }

    fn last_link(&mut self) -> Option<&mut Link> {
        self.work.chains.get_mut(self.chain)?.links.last_mut()
    }

    fn link(&mut self, input: &mut In) {
        let publisher = party(input, PartyKind::Publisher);
        let link = Link {
            role: input.get(Field::Role),
            controlled: input.record.kind() == RecordType::Spu,
            assignor: None,
            usa_license: input.get(Field::UsaLicense),
            terms: terms(input),
            holding: holding(input, &publisher),
            publisher,
        };
        let number = input.record.number(Field::Chain).unwrap_or(0);
        let opens_chain = input.record.get(Field::Role).eq_ignore_ascii_case("E");
        let known = self.chain_numbers.iter().rposition(|known| *known == number).filter(|_| !opens_chain);
        self.chain = known.unwrap_or_else(|| {
            self.chain_numbers.push(number);
            self.work.chains.push(Chain::default());
            self.work.chains.len() - 1
        });
        self.work.chains[self.chain].links.push(link);
    }

    fn published_by(&mut self, input: &mut In) -> Option<()> {
        let (number, stated) = (input.record.get(Field::PublisherNumber), input.record.number(Field::Chain));
        let Work { writers, chains, .. } = &mut self.work;
        let is_named =
            |link: &Link| link.publisher.number.is_some_and(|ours| ours.as_str().eq_ignore_ascii_case(number));
        let is_stated = |place: usize| Some(self.chain_numbers[place]) == stated;
        let cited =
            |writer: &Contribution, place: usize| writer.published_by.iter().any(|by| by.chain as usize == place + 1);
        // 2.1 names only the publisher, who may head several chains: each PWR then takes the next one.
        let place = (0..chains.len())
            .filter(|place| {
                chains[*place].links.iter().any(is_named) || (is_stated(*place) && !is_named_anywhere(chains, is_named))
            })
            .min_by_key(|place| {
                let by_others = writers.iter().any(|writer| cited(writer, *place));
                let by_this = writers.last().is_some_and(|writer| cited(writer, *place));
                (!is_stated(*place), !chains[*place].links.first().is_some_and(is_named), by_this, by_others)
            });
        let writer = writers.last_mut()?;
        let Some(chain) = place.map(|place| place as u32 + 1) else {
            refuse(input, Some(Field::PublisherNumber), "the writer's publisher is not among the work's publishers");
            return Some(());
        };
        let terms = terms(input);
        match writer.published_by.iter_mut().find(|by| by.chain == chain) {
            Some(known) => known.terms.society_numbers.extend(terms.society_numbers),
            None => writer.published_by.push(PublishedBy { chain, terms }),
        }
        Some(())
    }
}

fn is_named_anywhere(chains: &[Chain], is_named: impl Fn(&Link) -> bool) -> bool {
    chains.iter().flat_map(|chain| &chain.links).any(is_named)
}

pub(super) fn party(input: &mut In, kind: PartyKind) -> Arc<Party> {
    let name: String = input.get(Field::Name);
    let is_made_up = [UNKNOWN_PUBLISHER, UNKNOWN_WRITER].contains(&input.record.get(Field::PartyNumber));
    Arc::new(Party {
        kind,
        number: if is_made_up { None } else { input.get(Field::PartyNumber) },
        unknown: name.is_empty(),
        name,
        first_name: input.get(Field::FirstName),
        ipi: input.get(Field::Ipi),
        ipi_base: input.get(Field::IpiBase),
        societies: societies(input),
        tax_id: input.get(Field::TaxId),
        personal_number: input.get(Field::PersonalNumber),
        ..Party::default()
    })
}

fn holding(input: &mut In, party: &Party) -> Holding {
    let ownership = input.record.has(Field::PrShare).then(|| shares(input));
    Holding { ownership, societies: party.societies, rows: Vec::new() }
}

pub(super) fn shares(input: &mut In) -> Shares {
    Shares::from_fn(|right| input.get(Field::share(right)))
}

fn societies(input: &mut In) -> Societies {
    Societies::from_fn(|right| input.get(Field::society(right)))
}

pub(super) fn step(input: &mut In) -> Step {
    let territory = input.record.number(Field::Territory).and_then(Territory::from_number);
    if territory.is_none() {
        refuse(input, Some(Field::Territory), "this is not a known TIS territory");
    }
    let indicator = input.record.get(Field::Inclusion);
    if !matches!(indicator, "I" | "E" | "i" | "e") {
        refuse(input, Some(Field::Inclusion), "a territory is included (I) or excluded (E)");
    }
    Step { territory: territory.unwrap_or_else(Territory::world), included: !indicator.eq_ignore_ascii_case("E") }
}

/// A territory row, unless it names another party than the one that it follows.
fn row(input: &mut In, holding: &mut Holding, party: Option<PartyNumber>) -> Option<TerritoryRow> {
    let named = input.record.get(Field::PartyNumber);
    if party.is_some_and(|party| !named.is_empty() && !party.as_str().eq_ignore_ascii_case(named)) {
        return None;
    }
    let territory = step(input);
    // A partner's own code in this field means the file's one recipient.
    let is_society = input.record.number(Field::RecipientCode).is_some();
    let recipient = if is_society { input.get(Field::RecipientCode) } else { None };
    let mut row = TerritoryRow { territory, recipient, ..TerritoryRow::default() };
    if territory.included {
        row.shares = shares(input);
        row.shares_change = input.record.flag(Field::SharesChange) == Some(true);
        if input.record.has(Field::PrSociety) {
            let here = societies(input);
            if holding.rows.is_empty() {
                holding.societies = here;
            }
            row.societies = Some(here).filter(|here| *here != holding.societies);
        }
    }
    Some(row)
}

fn terms(input: &mut In) -> Terms {
    let number: Option<String> = input.get(Field::SocietyAgreementNumber);
    let society = input
        .record
        .number(Field::RecipientCode)
        .filter(|code| *code > 0)
        .and_then(crate::model::SocietyCode::from_number);
    let mut terms = Terms {
        society_numbers: number.map(|number| SocietyNumber { society, number }).into_iter().collect(),
        ..Terms::default()
    };
    input.field(Field::AgreementNumber, &mut terms.agreement_number);
    input.field(Field::AgreementType, &mut terms.agreement_type);
    input.field(Field::Isac, &mut terms.isac);
    input.field(Field::SpecialAgreement, &mut terms.special_agreement);
    input.field(Field::FirstRecordingRefusal, &mut terms.first_recording_refusal);
    terms
}
