//! Deals become chains. The expected shares are those of chapter 10 of the CWR 2.1 user manual (CWR11-1494).

use crate::support::{Desk, Result, Seeded};
use crate::{COLLECTION, catalogue, export};

const QUILL: &str = "Quill,00700000241";
const RENN: &str = "Renn,00700000339";
const VALE: &str = "Vale,00700000437";
const HARBOR: &str = "Harbor Songs,00700000143";
const TUNES: &str = "Harbor Tunes,00700000633";
const OWN: &str = "Quill Music,00700000731";
const VALES: &str = "Vale Music,00700000829";
const THAMES: &str = "Thames Editions,00700000927";
const FARO: &str = "Ediciones Faro,00700001042";

fn deal(kind: &str, from: &str, to: &str, territories: &str, pr: &str, mr: &str) -> String {
    format!("{kind},{from},{to},052,{territories},2020-01-01,{pr},{mr},0")
}

/// One work by these writers under these deals, with a recipient for each version.
fn ledger(writers: &[(&str, &str)], deals: &[String]) -> Result<Desk> {
    let desk = Desk::harbor()?;
    let rows: String = writers.iter().map(|(who, share)| format!("W1,Song,{who},052,{share}\n")).collect();
    desk.write("w.csv", format!("work_number,title,writer_last_name,writer_ipi,writer_society,writer_share\n{rows}"))?;
    let rows: String = deals.iter().enumerate().map(|(number, deal)| format!("A{number},{deal}\n")).collect();
    let heading = "agreement_number,type,assignor,assignor_ipi,acquirer,acquirer_ipi,acquirer_society,territories,\
        start_date,pr_share,mr_share,sr_share";
    desk.write("a.csv", format!("{heading}\n{rows}"))?;
    desk.ok("import w.csv")?;
    desk.ok("import a.csv")?;
    for (code, version) in [("079", "2.1"), ("052", "2.2"), ("080", "3.0")] {
        desk.ok(&format!("recipient add {code} --cwr {version}"))?;
    }
    Ok(desk)
}

/// Expects these collections from the ledger, and from each version's file when another ledger reads it.
fn expect(desk: &Desk, collections: &[&str]) -> Result {
    assert_eq!(export(desk, "out")?.len(), 3);
    desk.ok("check out")?;
    let compare = |desk: &Desk, source: &str| -> Result {
        let rows = desk.rows(COLLECTION)?;
        for wanted in collections {
            assert!(rows.contains(&format!("W1,{wanted}")), "{source} lacks {wanted}");
        }
        Ok(())
    };
    compare(desk, "the ledger")?;
    for file in desk.files("out")? {
        let copy = Desk::harbor()?;
        copy.ok(&format!("import '{}'", file.display()))?;
        compare(&copy, &file.display().to_string())?;
    }
    Ok(())
}

fn co_publishing(writer: &str, company: &str) -> Vec<String> {
    vec![
        deal("original", writer, company, "World", "50", "100"),
        deal("co-publishing", company, HARBOR, "World", "50", "50"),
        deal("administration", company, HARBOR, "World", "100", "100"),
    ]
}

fn abroad() -> Vec<String> {
    [(THAMES, "GB"), (FARO, "ES")].map(|(to, country)| deal("sub-publishing", HARBOR, to, country, "100", "100")).into()
}

#[test]
fn an_original_publisher() -> Result {
    let desk = ledger(&[(QUILL, "100")], &[deal("original", QUILL, HARBOR, "US", "50", "100")])?;
    expect(&desk, &["HARBOR SONGS,US,5000,10000", "QUILL,US,5000,0"])
}

#[test]
fn two_writers_with_a_company_each() -> Result {
    let deals = [deal("original", QUILL, HARBOR, "US", "50", "100"), deal("original", RENN, TUNES, "US", "50", "100")];
    let desk = ledger(&[(QUILL, "50"), (RENN, "50")], &deals)?;
    desk.ok("party edit 'Harbor Tunes' --ours")?;
    expect(&desk, &["HARBOR SONGS,US,2500,5000", "HARBOR TUNES,US,2500,5000", "QUILL,US,2500,0", "RENN,US,2500,0"])
}

#[test]
fn administration_and_sub_publishing() -> Result {
    let mut deals = vec![
        deal("original", QUILL, OWN, "World", "50", "100"),
        deal("administration", OWN, HARBOR, "World", "100", "100"),
    ];
    expect(&ledger(&[(QUILL, "100")], &deals)?, &["HARBOR SONGS,US,5000,10000", "QUILL,FR,5000,0"])?;
    deals.extend(abroad());
    let wanted = ["HARBOR SONGS,US,5000,10000", "THAMES EDITIONS,GB,5000,10000", "EDICIONES FARO,ES,5000,10000"];
    expect(&ledger(&[(QUILL, "100")], &deals)?, &wanted)
}

#[test]
fn co_publishing_with_sub_publishers() -> Result {
    let desk = ledger(&[(QUILL, "100")], &[co_publishing(QUILL, OWN), abroad()].concat())?;
    let links = "SELECT role, CAST(pr_share AS INTEGER), CAST(mr_share AS INTEGER) FROM v_shares
        WHERE country = 'US' AND party_name = 'Harbor Songs' ORDER BY role";
    assert_eq!(desk.rows(links)?, ["AM,25,50", "E,25,50"]);
    expect(&desk, &["HARBOR SONGS,US,5000,10000", "THAMES EDITIONS,GB,5000,10000", "QUILL,ES,5000,0"])
}

#[test]
fn two_writers_both_co_published() -> Result {
    let desk =
        ledger(&[(QUILL, "50"), (VALE, "50")], &[co_publishing(QUILL, OWN), co_publishing(VALE, VALES)].concat())?;
    expect(&desk, &["HARBOR SONGS,US,5000,10000", "QUILL,US,2500,0", "VALE,US,2500,0"])?;
    let spus = desk.lines("out")?.iter().filter(|line| line.starts_with("SPU")).count();
    assert_eq!(spus, 3 * 5, "Harbor's two owned parts are one chain");
    Ok(())
}

#[test]
fn shares_that_change_abroad() -> Result {
    for (home, mr, publisher, writer) in
        [("SE", "1/3", "3333,3333", "6667,6667"), ("DE", "40", "3333,4000", "6667,6000")]
    {
        let deals = [
            deal("original", QUILL, HARBOR, home, "1/3", mr),
            deal("original", QUILL, HARBOR, &format!("World -{home}"), "50", "50"),
            deal("sub-publishing", HARBOR, THAMES, "GB", "100", "100"),
        ];
        let (publisher, writer) = (format!("HARBOR SONGS,{home},{publisher}"), format!("QUILL,{home},{writer}"));
        let wanted = [&publisher, &writer, "THAMES EDITIONS,GB,5000,5000", "QUILL,GB,5000,5000"];
        expect(&ledger(&[(QUILL, "100")], &deals)?, &wanted)?;
    }
    Ok(())
}

#[test]
fn generated_deals_total_100_in_any_order_of_entry() -> Result {
    let mut random = Seeded(4);
    for _ in 0..6 {
        let mut share = || ["1/3", "50", "75", "2/7", "100"][random.below(5)];
        let mut deals = vec![
            deal("original", QUILL, OWN, "World", "1/3", share()),
            deal("co-publishing", OWN, HARBOR, "World", "1/3", "1/3"),
            deal("administration", OWN, HARBOR, "World", share(), share()),
            deal("original", RENN, HARBOR, "World -US", "50", share()),
            deal("sub-publishing", HARBOR, THAMES, "2120 -ES", share(), share()),
            deal("sub-publishing", THAMES, FARO, "PT FR", share(), share()),
        ];
        let writers = [(QUILL, "1/3"), (RENN, "1/3"), (VALE, "1/3")];
        let desk = ledger(&writers, &deals)?;
        let totals = "SELECT DISTINCT CAST(round(sum(pr_share) * 100) AS INTEGER),
            CAST(round(sum(mr_share) * 100) AS INTEGER) FROM v_shares GROUP BY country";
        assert_eq!(desk.rows(totals)?, ["10000,10000"], "{deals:?}");
        expect(&desk, &[])?;
        deals.reverse();
        assert_eq!(ledger(&writers, &deals)?.rows(COLLECTION)?, desk.rows(COLLECTION)?, "{deals:?}");
    }
    Ok(())
}

#[test]
fn a_deal_concerns_only_recipients_with_an_interest() -> Result {
    let desk = catalogue("3.0")?;
    desk.ok("recipient add 010 --cwr 3.0 --territories US")?;
    export(&desk, "a")?;
    desk.ok("agreement add --type sub-publishing --assignor 'Harbor Songs' --acquirer 'Ediciones Faro' \
        --acquirer-ipi 00700001042 --acquirer-society 072 --territories ES --start 2020-01-01")?;
    assert_eq!(export(&desk, "b")?, ["WRK"; 5]);
    assert!(desk.files("b")?.iter().all(|file| file.display().to_string().contains("HBR_052")));
    desk.ok("verify").map(drop)
}

#[test]
fn a_term_that_runs_out_makes_works_due() -> Result {
    let desk = catalogue("3.0")?;
    export(&desk, "a")?;
    assert!(!desk.ok("diff --on 2040-06-30")?.contains("HBR-0003"));
    assert!(desk.ok("diff --on 2040-07-01")?.contains("HBR-0003"));
    Ok(())
}

#[test]
fn impossible_deals_are_refused() -> Result {
    let desk = catalogue("3.0")?;
    let add = "agreement add --number NEW --type sub-publishing --assignor 'Harbor Songs' --acquirer 'Quill Music'";
    let overlap = desk.exits(1, &format!("{add} --territories 'DE FR'"))?.err;
    assert!(["NEW", "SUB-DE", "DE"].iter().all(|word| overlap.contains(word)), "{overlap}");
    for terms in ["Atlantis", "FR --pr-share 120", "FR --start 2025-01-01 --end 2024-01-01"] {
        assert_ne!(desk.run(&format!("{add} --territories {terms}"))?.code, Some(0), "{terms}");
    }
    desk.exits(
        1,
        "agreement add --type sub-publishing --assignor 'Spree Verlag' --acquirer 'Harbor Songs' --territories DE",
    )?;
    assert_eq!(desk.rows("SELECT count(*) FROM v_agreements")?, ["4"]);
    Ok(())
}
