//! Writes the publishers and writers of a work, with their territory rows.

use super::exchange::{Exchange, Out, Rendered};
use super::{Target, UNKNOWN_PUBLISHER, UNKNOWN_WRITER, details};
use crate::cwr::{Field, RecordType, Version};
use crate::model::code::{PublisherRole, WriterRole};
use crate::model::{
    Chain, Contribution, Finding, Holding, Link, Party, PartyKind, Right, Shares, Societies, Terms, TerritoryRow, Work,
    number_for,
};

/// Keeps the territory rows that this recipient is told, and puts controlled parties first as the standard asks.
pub fn narrow(work: &mut Work, target: &Target) -> Result<(), Finding> {
    let has_specific_rows = work.holdings().flat_map(|holding| &holding.rows).any(|row| row.recipient.is_some());
    if target.recipient.is_some() {
        work.holdings_mut().for_each(|holding| holding.narrow_to(target.recipient));
    } else if has_specific_rows && target.version.is_v2() {
        return Err(Finding::error("the shares differ by recipient, which one 2.x file for several cannot say")
            .with_remedy("send the work to each recipient in its own file"));
    }
    work.writers.sort_by_key(|writer| !writer.controlled);
    let is_others = |chain: &Chain| !chain.links.iter().any(|link| link.controlled);
    if !work.chains.is_sorted_by_key(is_others) {
        let mut order: Vec<usize> = (0..work.chains.len()).collect();
        order.sort_by_key(|place| is_others(&work.chains[*place]));
        work.reorder_chains(&order);
    }
    // Only 2.2 lets our publisher follow an original publisher that is not ours (SPU R3 in 3.0, R6 in 2.1).
    for chain in work.chains.iter_mut().filter(|chain| target.version != Version::V2_2 && !is_others(chain)) {
        for link in chain.links.iter_mut().take_while(|link| !link.controlled).filter(|link| !link.publisher.unknown) {
            link.controlled = true;
            link.holding.rows.iter_mut().for_each(|row| row.unclaimed = true);
        }
    }
    Ok(())
}

pub fn write(work: &mut Work, target: &Target, rendered: &mut Rendered) {
    if !target.version.is_v2() && work.holdings().any(|holding| holding.ownership.is_some()) {
        rendered.drop("ownership shares".to_owned());
    }
    for (number, chain) in (1..).zip(&work.chains) {
        chain.links.iter().for_each(|link| write_link(link, number, target, rendered));
    }
    work.writers.iter_mut().for_each(|writer| write_writer(writer, &work.chains, target, rendered));
}

fn write_link(link: &Link, chain: u32, target: &Target, rendered: &mut Rendered) {
    let (party, holding) = (&link.publisher, &link.holding);
    rendered.add(if link.controlled { RecordType::Spu } else { RecordType::Opu }, target, |out| {
        out.put(Field::Chain, &Some(chain));
        put_party(out, party, holding);
        out.put(Field::Role, &link.role.or(Some(PublisherRole::E)));
        out.put(Field::UsaLicense, &link.usa_license);
        let first_claimed = holding.rows.iter().find(|row| row.territory.included && !row.unclaimed);
        put_terms(out, first_claimed.and_then(|row| row.terms.as_deref()).unwrap_or(&link.terms));
    });
    write_native_name(RecordType::Npn, party, Some(chain), target, rendered);
    let zero_row = [TerritoryRow::default()];
    let wants_zero_row = target.zero_rows && !target.version.is_v2() && link.controlled && holding.rows.is_empty();
    let rows = if wants_zero_row { &zero_row[..] } else { &holding.rows };
    let ordered = rows.iter().filter(|row| !row.unclaimed).chain(rows.iter().filter(|row| row.unclaimed));
    for (sequence, row) in (1..).zip(ordered) {
        let kind = if link.controlled && !row.unclaimed { RecordType::Spt } else { RecordType::Opt };
        rendered.add(kind, target, |out| {
            put_row(out, party, holding, row, sequence);
            if !(row.unclaimed && link.controlled) {
                put_terms(out, row.terms.as_deref().unwrap_or(&link.terms));
            }
        });
    }
}

fn write_writer(writer: &mut Contribution, chains: &[Chain], target: &Target, rendered: &mut Rendered) {
    let party = writer.writer.clone();
    if writer.controlled || !target.version.is_v2() {
        writer.role.get_or_insert(WriterRole::CA);
    }
    rendered.add(if writer.controlled { RecordType::Swr } else { RecordType::Owr }, target, |out| {
        put_party(out, &party, &writer.holding);
        details::contribution(out, writer);
    });
    write_native_name(RecordType::Nwn, &party, None, target, rendered);
    // An OWT may not follow an SWR (SWT F11).
    for (sequence, row) in (1..).zip(writer.holding.rows.iter().filter(|row| !row.unclaimed)) {
        let kind = if writer.controlled { RecordType::Swt } else { RecordType::Owt };
        rendered.add(kind, target, |out| put_row(out, &party, &writer.holding, row, sequence));
    }
    for by in writer.published_by.iter().filter(|_| writer.controlled || target.version != Version::V2_1) {
        let head = chains.get((by.chain as usize).wrapping_sub(1)).and_then(|chain| chain.links.first());
        rendered.add(RecordType::Pwr, target, |out| {
            out.put(Field::Chain, &Some(by.chain));
            if let Some(head) = head {
                put_number(out, Field::PublisherNumber, &head.publisher);
                out.put(Field::Name, &head.publisher.name);
            }
            put_number(out, Field::WriterNumber, &party);
            put_terms(out, &by.terms);
            if !out.record.get(Field::SocietyAgreementNumber).is_empty() {
                put_recipient(out, None);
            }
        });
    }
}

fn write_native_name(kind: RecordType, party: &Party, chain: Option<u32>, target: &Target, rendered: &mut Rendered) {
    if target.takes_name(&party.native, rendered) {
        rendered.add(kind, target, |out| {
            out.put(Field::Chain, &chain);
            put_number(out, Field::PartyNumber, party);
            details::native_name(out, &mut party.native.clone());
        });
    }
}

fn put_number(out: &mut Out, field: Field, party: &Party) {
    match (party.number, party.kind) {
        (Some(number), _) => out.code(field, number.as_str()),
        (None, _) if out.target.version == Version::V2_1 => {}
        (None, PartyKind::Publisher) => out.code(field, UNKNOWN_PUBLISHER),
        (None, PartyKind::Writer) => out.code(field, UNKNOWN_WRITER),
    }
}

fn put_party(out: &mut Out, party: &Party, holding: &Holding) {
    put_number(out, Field::PartyNumber, party);
    match party.unknown {
        true => out.code(Field::Unknown, "Y"),
        false if out.target.version.is_v2() => {}
        false => out.code(Field::Unknown, "N"),
    }
    if !party.unknown {
        out.put(Field::Name, &party.name);
        out.put(Field::FirstName, &party.first_name);
    }
    out.put(Field::Ipi, &party.ipi);
    out.put(Field::IpiBase, &party.ipi_base);
    out.field(Field::TaxId, &mut party.tax_id.clone());
    out.field(Field::PersonalNumber, &mut party.personal_number.clone());
    put_shares(out, &holding.ownership.unwrap_or_default(), &holding.societies);
}

fn put_shares(out: &mut Out, shares: &Shares, societies: &Societies) {
    for right in Right::ALL {
        out.put(Field::share(*right), &shares[*right]);
        out.put(Field::society(*right), &societies[*right]);
    }
}

fn put_row(out: &mut Out, party: &Party, holding: &Holding, row: &TerritoryRow, sequence: u32) {
    if !out.record.set_number(Field::Sequence, sequence.into()) {
        // The field has three digits. Real files with more rows wrap round, and so does the validator.
        out.record.set_number(Field::Sequence, (sequence % 1000).into());
    }
    put_number(out, Field::PartyNumber, party);
    out.code(Field::Inclusion, if row.territory.included { "I" } else { "E" });
    out.record.set_number(Field::Territory, row.territory.territory.number().into());
    out.code(Field::SharesChange, if row.shares_change { "Y" } else { "N" });
    let shares = if row.territory.included { row.shares } else { Shares::default() };
    put_shares(out, &shares, row.societies.as_ref().unwrap_or(&holding.societies));
    put_recipient(out, Some(row));
}

fn put_recipient(out: &mut Out, row: Option<&TerritoryRow>) {
    match out.target.recipient.or(row.and_then(|row| row.recipient)) {
        None => out.code(Field::RecipientCode, "0000"),
        recipient => out.put(Field::RecipientCode, &recipient),
    }
}

fn put_terms(out: &mut Out, terms: &Terms) {
    out.put(Field::AgreementNumber, &terms.agreement_number);
    out.put(Field::AgreementType, &terms.agreement_type);
    out.put(Field::Isac, &terms.isac);
    out.put(Field::SpecialAgreement, &terms.special_agreement);
    out.put(Field::FirstRecordingRefusal, &terms.first_recording_refusal);
    if let Some(number) = number_for(&terms.society_numbers, out.target.recipient) {
        out.text(Field::SocietyAgreementNumber, number);
    }
}
