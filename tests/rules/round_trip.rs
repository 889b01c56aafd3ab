//! Files that the program did not write go into a ledger, and come out again with every record.

use std::collections::BTreeSet;

use crate::compose::Draft;
use crate::support::{Desk, Result, Seeded};

/// What a work may have after its parties, in the standard's order. `#` stands for a random number of three digits.
const DETAILS: &[&str] = &[
    "ALT Title=TAKE_# Language=FR",
    "NAT Title=Take_# 3:Script=LATN",
    "3:OWK 2:EWT Title=VOYAGE_# 3:NOT 2:NET NOW",
    "PER Name=BAND_#",
    "NPR Name=Band_#",
    "REC Isrc=GBZZZ2400# Duration=001000",
    "3:NRC 3:Isrc=GBZZZ2500#",
    "ORN CutNumber=0# Year=2000",
    "INS Voices=# IND Players=#",
    "3:FTV 3:ProductionTitle=FERRY_#",
];
const LAST_DETAILS: &[&str] = &["2:ARI 2:WorkNumber=#", "2.2:XRF 3:XRF 2.2:Identifier=# 3:Identifier=#"];

fn some_of(details: &[&str], random: &mut Seeded) -> String {
    let mut recipe = String::new();
    for detail in details {
        if random.below(2) == 0 {
            recipe += &format!(" {}", detail.replace('#', &(100 + random.below(900)).to_string()));
        }
    }
    recipe
}

/// A work that our writer and another share, with any of the details.
fn random_work(number: usize, random: &mut Seeded) -> String {
    let ours = 1_000 + 2 * random.below(4_000);
    let (half, rest, other_half) = (ours / 2, 10_000 - ours, 5_000 - ours / 2);
    let (header, modifier, source, components) = [
        ("", "", "", ""),
        ("modified", "Role=AR", "2:VER 2:NVT", ""),
        ("CompositeType=MED ComponentCount=002", "", "", "2:COM 2:NCT"),
    ][random.below(3)];
    let publisher = format!("PrShare={half:05} MrShare={ours:05} SrShare={ours:05}");
    let other = format!("PrShare={other_half:05} MrShare={rest:05} SrShare={rest:05}");
    let in_versions = |prefixes: &[&str], steps: &str| -> String {
        let steps = |prefix| steps.split(' ').map(move |step| format!(" {prefix}:{step}"));
        prefixes.iter().flat_map(steps).collect()
    };
    [
        format!("WRK WorkNumber=G{number:03} Title=SONG_{number} Iswc= Duration=000{}00 {header}", 1 + random.below(9)),
        format!("SPU {} NPN 3:Script=LATN SPT {publisher}", in_versions(&["2"], &publisher)),
        format!("OPU {}", in_versions(&["2"], &format!("PrSociety=052 {other}"))),
        in_versions(&["2.2", "3"], &format!("OPT {other}")),
        format!("SWR 2:PrShare={half:05} NWN 3:Script=LATN SWT PrShare={half:05} PWR"),
        format!("OWR {modifier} 2:PrSociety=052 2:PrShare={other_half:05}"),
        in_versions(&["2.2", "3"], &format!("OWT PrShare={other_half:05}")),
        some_of(&DETAILS[..3], random),
        source.to_owned(),
        some_of(&DETAILS[3..], random),
        components.to_owned(),
        some_of(LAST_DETAILS, random),
    ]
    .join(" ")
}

#[test]
fn generated_works_come_out_exactly_as_they_went_in() -> Result {
    for (seed, version, record_types) in [(1, "3.0", 26), (2, "2.2", 29), (3, "2.1", 26)] {
        let mut random = Seeded(seed);
        let works: Vec<_> = (0..30).map(|number| random_work(number, &mut random)).collect();
        let (desk, draft) = (Desk::harbor()?, Draft::new(format!("frame {}", works.join(" ")).leak(), version)?);
        std::fs::create_dir(desk.folder.join("in"))?;
        desk.write("in/old", draft.bytes()?)?;
        desk.ok("import in")?;
        desk.ok(&format!("recipient add 000 --cwr {version} --latin-only no"))?;
        desk.ok("export --to 000 --out out")?;
        let (sent, came) = (desk.lines("out")?, desk.lines("in")?);
        sent.iter().zip(&came).skip(1).for_each(|(sent, came)| assert_eq!(sent, came, "{version}"));
        assert_eq!(sent.len(), came.len(), "{version}");
        let kinds: BTreeSet<_> = came[2..came.len() - 2].iter().map(|line| &line[..3]).collect();
        assert_eq!(kinds.len(), record_types, "every record that a work can have in {version}: {kinds:?}");
    }
    Ok(())
}

#[test]
fn a_conflict_names_the_other_claimant_and_the_overclaim() -> Result {
    let desk = Desk::harbor()?;
    desk.ok("recipient add 052 --cwr 2.2")?;
    desk.write("sent", Draft::new("work @HDR CreationDate=20250201", "2.2")?.bytes()?)?;
    let recipe = "conflict @SPU PartyNumber=P9 Name=COPPER_KITE Ipi=00700000633 @SPT PartyNumber=P9 \
        @PWR PublisherNumber=P9 Name=COPPER_KITE @HDR SenderType=SO SenderId=000000052 SenderName=PRS";
    desk.write("CW250001052_HBR.V22", Draft::new(recipe, "2.2")?.bytes()?)?;
    desk.ok("import sent --sent-to 052")?;
    desk.ok("import CW250001052_HBR.V22")?;
    assert_eq!(desk.rows("SELECT state FROM v_registrations")?, ["conflict"]);
    let status = desk.ok("status HBR-1")?;
    assert!(status.contains("COPPER KITE") && status.contains("mechanical by 100% in World"), "{status}");
    Ok(())
}

#[test]
fn a_partners_work_gets_our_number_and_overwrites_nothing() -> Result {
    let desk = Desk::empty()?;
    desk.ok("init --name 'Spree Verlag' --ipi 00700000535 --code SPV --society 035")?;
    desk.ok("work add --number HBR-1 --title Ours --writer 'Noor Vale:100'")?;
    desk.write("theirs", Draft::new("subpublished", "2.2")?.bytes()?)?;
    desk.ok("import theirs")?;
    assert_eq!(
        desk.rows("SELECT work_number, title FROM v_works ORDER BY 1")?,
        ["HBR-1,Ours", "LW0000001,HARBOR LIGHTS"]
    );
    Ok(())
}

#[test]
fn an_agreement_group_becomes_an_agreement() -> Result {
    let desk = Desk::harbor()?;
    desk.write("deal", Draft::new("agreement @AGR AgreementType=OG", "2.2")?.bytes()?)?;
    desk.ok("import deal")?;
    assert_eq!(desk.rows("SELECT agreement_number, type, start_date FROM v_agreements")?, ["A1,original,2020-01-01"]);
    Ok(())
}
