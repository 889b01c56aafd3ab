//! What holds for all deals, on seeded ones.

use super::ledger;
use crate::support::{Result, Seeded};
use crate::{COLLECTION, catalogue};

fn one_of<'a>(random: &mut Seeded, choices: &[&'a str]) -> &'a str {
    choices[random.below(choices.len())]
}

/// Each deal of a web of them is there or not, with any shares, territories and term.
fn deals(random: &mut Seeded) -> Vec<String> {
    let mut deals = Vec::new();
    for (parties, scope) in [
        ("original; Quill; Quill Music", ""),
        ("original; Renn; Harbor Songs", ""),
        ("original; Renn; Harbor Songs", "W1"),
        ("original; Vale; Vale Music", ""),
        ("co-publishing; Quill Music; Harbor Songs", ""),
        ("acquisition; Vale Music; Harbor Songs", ""),
        ("administration; Quill Music; Harbor Songs", ""),
        ("sub-publishing; Harbor Songs; Thames Editions", ""),
        ("sub-publishing; Harbor Songs; Ediciones Faro", "W1"),
        ("sub-publishing; Thames Editions; Ediciones Faro", ""),
    ] {
        let pr =
            one_of(random, if parties.starts_with("original") { &["50", "1/3", "2/7"] } else { &["100", "1/3", "75"] });
        let [mr, sr] = [(); 2].map(|()| one_of(random, &["100", "1/3", "2/7", "12.5", "0"]));
        let territories = one_of(random, &["World", "World", "World -US", "Europe -ES", "PT FR US", "2131 JP"]);
        let term =
            one_of(random, &[",,", ",,", ",,", "2010-01-01,2015-12-31,2099-12-31", ",2015-12-31,", "2099-01-01,,"]);
        if random.below(5) > 0 {
            deals.push(format!("{parties}; {territories}; {pr},{mr},{sr}; {term}; {scope}"));
        }
    }
    deals
}

#[test]
fn generated_deals_total_100_in_each_country_claimed_in_any_order_of_entry() -> Result {
    let totals =
        "SELECT DISTINCT CAST(round(sum(pr_share) * 100) AS INTEGER), CAST(round(sum(mr_share) * 100) AS INTEGER),
        CAST(round(sum(sr_share) * 100) AS INTEGER) FROM v_shares GROUP BY country HAVING count(chain) > 0";
    let mut random = Seeded(4);
    for _ in 0..12 {
        let (writers, mut deals) =
            ([("Quill", "1/3"), ("Renn", "1/3"), ("Strand", "1/7"), ("Vale", "4/21")], deals(&mut random));
        let desk = ledger(&writers, &deals)?;
        assert_eq!(desk.rows(totals)?, ["10000,10000,10000"], "{deals:#?}");
        desk.ok("export --to 080 --out out")?;
        deals.reverse();
        assert_eq!(ledger(&writers, &deals)?.rows(COLLECTION)?, desk.rows(COLLECTION)?, "{deals:#?}");
    }
    Ok(())
}

/// `verify` derives every work and compares it with every recipient afresh, and fails if the stored diff is another.
#[test]
fn the_incremental_diff_equals_the_full_one_as_deals_and_dates_change() -> Result {
    let (mut desk, mut random, mut year) = (catalogue("3.0")?, Seeded(9), 2036);
    desk.ok("recipient add 035 --cwr 2.2 --territories DE")?;
    let mut changes = 0;
    for round in 0..40 {
        let (work, writer) = (1 + random.below(5), one_of(&mut random, &["Vale", "Renn", "Quill"]));
        let (country, term) =
            (one_of(&mut random, &["DE", "US", "ES"]), format!("--start {year}-06-01 --end {}-01-01", year + 2));
        let line = match random.below(9) {
            0 => format!("work edit HBR-000{work} --title 'Take {round}'"),
            1 => format!("party edit {writer} --society {}", one_of(&mut random, &["079", "021", "035"])),
            2 => format!(
                "agreement add --type original --assignor {writer} --acquirer 'Harbor Songs' --territories {country} {term}"
            ),
            3 => format!(
                "agreement add --type sub-publishing --assignor 'Harbor Songs' --acquirer 'Copper Kite Music' --works HBR-000{work} {term}"
            ),
            4 => format!(
                "agreement end {} --on {year}-12-31",
                one_of(&mut random, &["QUILL-CO", "QUILL-ADMIN", "SUB-DE"])
            ),
            5 => format!("recipient edit 035 --territories {country}"),
            6 => format!("party edit 'Quill Music' --ours {}", one_of(&mut random, &["yes", "no"])),
            7 => "export --out out".to_owned(),
            _ => {
                year += 1;
                desk.clock = Some(format!("{year}-07-01T12:00:00Z"));
                "status".to_owned()
            }
        };
        // A deal that clashes with an earlier one is refused, which changes nothing.
        changes += usize::from(matches!(desk.run(&line)?.code, Some(0 | 3)));
        desk.ok("diff")?;
        let verified = desk.run("verify")?;
        assert_eq!(verified.code, Some(0), "after {line}: {verified:?}");
    }
    assert!(changes >= 30, "only {changes} commands were carried out");
    Ok(())
}
