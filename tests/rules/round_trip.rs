//! Files that the program did not write go into a ledger, and come out again with every record.

use crate::compose::Draft;
use crate::support::{Desk, Result};

const EVERYTHING: &str = "work @SPU NPN @SPT OPU 2.2:OPT 3:OPT @SWR NWN @PWR OWR 2.2:OWT 3:OWT ALT NAT 3:OWK 3:NOT \
    2:EWT 2:NET NOW PER NPR REC 3:NRC ORN INS IND 3:FTV 2:ARI 2.2:XRF 3:XRF";

#[test]
fn every_record_comes_out_as_it_went_in() -> Result {
    for version in crate::VERSIONS {
        for recipe in [EVERYTHING, "version 2:VER 2:NVT", "composite 2:COM 2:NCT", "subpublished"] {
            let (desk, draft) = (Desk::harbor()?, Draft::new(recipe, version)?);
            std::fs::create_dir(desk.folder.join("in"))?;
            desk.write("in/old", draft.bytes()?)?;
            desk.ok("import in")?;
            desk.ok(&format!("recipient add 000 --cwr {version} --latin-only no"))?;
            desk.ok("export --to 000 --out out")?;
            // An unused number may be zeros or blanks, and CWR is written in capitals.
            let records = |folder| -> Result<Vec<String>> {
                let lines = desk.lines(folder)?;
                let body = &lines[2..lines.len() - 2];
                Ok(body.iter().map(|line| line.to_uppercase().replace('0', " ").trim_end().to_owned()).collect())
            };
            let (sent, came) = (records("out")?, records("in")?);
            sent.iter().zip(&came).for_each(|(sent, came)| assert_eq!(sent, came, "{version} {recipe}"));
            assert_eq!(sent.len(), came.len(), "{version} {recipe}");
        }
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
    desk.write("deal", Draft::new("agreement", "2.2")?.bytes()?)?;
    desk.ok("import deal")?;
    assert_eq!(desk.rows("SELECT agreement_number, type, start_date FROM v_agreements")?, ["A1,original,2020-01-01"]);
    Ok(())
}
