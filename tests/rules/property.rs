//! Generated catalogues with random territory rows keep every controlled party's collection, or are held.

use std::collections::BTreeSet;

use crate::put;
use crate::support::{Desk, Result, Seeded};

const WORKS: usize = 40;
/// One country of each area that the territories below tell apart.
const COUNTRIES: [&str; 5] = ["FR", "DE", "IT", "US", "JP"];
/// World, Europe, France, Germany and the US, with which of `COUNTRIES` each holds.
const TERRITORIES: [(&str, &[usize]); 5] =
    [("2136", &[0, 1, 2, 3, 4]), ("2120", &[0, 1, 2]), ("0250", &[0]), ("0276", &[1]), ("0840", &[3])];
const WORLD: Step = (0, true);
const US: usize = 4;

/// A place in `TERRITORIES`, and whether it is included.
type Step = (usize, bool);

fn area(steps: &[Step]) -> BTreeSet<usize> {
    let mut area = BTreeSet::new();
    for &(territory, included) in steps {
        for country in TERRITORIES[territory].1 {
            if included {
                area.insert(*country)
            } else {
                area.remove(country)
            };
        }
    }
    area
}

fn random_steps(random: &mut Seeded) -> Vec<Step> {
    loop {
        let steps: Vec<_> =
            (0..=random.below(4)).map(|row| (random.below(5), row == 0 || random.below(2) == 0)).collect();
        if !area(&steps).is_empty() {
            return steps;
        }
    }
}

#[derive(Default)]
struct Catalogue {
    recipe: String,
    /// Each controlled party's collection, as `collection` gives it.
    claims: BTreeSet<String>,
    /// The works whose controlled writers all collect in the same countries, and wherever a publisher does.
    fit_for_3: BTreeSet<String>,
}

impl Catalogue {
    fn generate(seed: u64) -> Self {
        let (mut catalogue, mut random) = (Self { recipe: "frame".to_owned(), ..Self::default() }, Seeded(seed));
        (0..WORKS).for_each(|number| catalogue.add_work(&format!("G{number:02}"), &mut random));
        catalogue
    }

    fn add_work(&mut self, work: &str, random: &mut Seeded) {
        let (ours, theirs): (&[u32], u32) =
            [(&[10_000][..], 0), (&[6_000, 4_000], 0), (&[5_000], 5_000), (&[3_334, 3_332], 3_334)][random.below(4)];
        self.recipe += &format!(" WRK WorkNumber={work} Title=SONG_{work} Iswc=");
        let (usual, mut claimed) = (random_steps(random), BTreeSet::new());
        for (chain, &share) in (1..).zip(ours) {
            let mut steps = if random.below(3) == 0 { random_steps(random) } else { usual.clone() };
            let is_subpublished = random.below(3) == 0;
            steps.extend(is_subpublished.then_some((US, false)));
            let (pr, name) = (share / 2, format!("PUBLISHER_{chain}"));
            self.recipe += &format!(" SPU Chain=0{chain} PartyNumber=P{chain} Name={name}");
            self.recipe += &format!(" PrShare={pr:05} MrShare={share:05} SrShare=00000");
            self.recipe += ["", " Ipi=00700000143", " Ipi=00700000535"][chain];
            claimed.extend(self.add_rows(work, &format!("SPT PartyNumber=P{chain}"), &name, &steps, [pr, share]));
            if is_subpublished {
                let name = format!("SUB_{chain}");
                self.recipe += &format!(" SPU Chain=0{chain} PartyNumber=S{chain} Name={name} Role=SE no-shares");
                self.recipe += ["", " Ipi=00700000633", " Ipi=00700000829"][chain];
                claimed.extend(self.add_rows(
                    work,
                    &format!("SPT PartyNumber=S{chain}"),
                    &name,
                    &[(US, true)],
                    [pr, share],
                ));
            }
        }
        if theirs > 0 {
            let chain = ours.len() + 1;
            self.recipe += &format!(" OPU Chain=0{chain} PartyNumber=P9 PrShare={:05} MrShare={theirs:05}", theirs / 2);
        }
        let mut areas = BTreeSet::new();
        let usual = if random.below(2) == 0 { vec![WORLD] } else { usual };
        for (place, &share) in (1..).zip(ours) {
            let steps = if random.below(6) == 0 { random_steps(random) } else { usual.clone() };
            let (pr, name) = (share / 2, format!("WRITER_{place}"));
            self.recipe += &format!(" SWR PartyNumber=W{place} Name={name} FirstName= Ipi= PrShare={pr:05}");
            areas.insert(self.add_rows(work, &format!("SWT PartyNumber=W{place}"), &name, &steps, [pr, 0]));
            self.recipe += &format!(" PWR WriterNumber=W{place} PublisherNumber=P{place} Name=PUBLISHER_{place}");
        }
        if theirs > 0 {
            self.recipe += &format!(" OWR PartyNumber=W9 PrShare={:05}", theirs / 2);
        }
        if areas.len() == 1 && areas.iter().all(|area| area.is_superset(&claimed)) {
            self.fit_for_3.insert(work.to_owned());
        }
    }

    /// Adds a party's territory rows, and gives the countries that they come to.
    fn add_rows(&mut self, work: &str, start: &str, name: &str, steps: &[Step], [pr, mr]: [u32; 2]) -> BTreeSet<usize> {
        for (sequence, &(territory, included)) in (1..).zip(steps) {
            self.recipe += &format!(" {start} Sequence={sequence:03} Territory={} no-shares", TERRITORIES[territory].0);
            self.recipe += &if included { format!(" PrShare={pr:05} MrShare={mr:05}") } else { " Inclusion=E".into() };
        }
        let claim = |country: &usize| format!("{work},{},{},{pr},{mr}", name.replace('_', " "), COUNTRIES[*country]);
        self.claims.extend(area(steps).iter().map(claim));
        area(steps)
    }
}

/// What each controlled party collects in each country, by a file that a new ledger reads.
fn collection(desk: &Desk, file: &str) -> Result<BTreeSet<String>> {
    let reader = Desk::harbor()?;
    reader.ok(&format!("import '{}'", desk.folder.join(file).display()))?;
    let rows = reader.rows(
        "SELECT work_number, party_name, country, CAST(round(pr_share * 100) AS INTEGER),
         CAST(round(mr_share * 100) AS INTEGER) FROM v_shares WHERE controlled = 1 AND pr_share + mr_share > 0",
    )?;
    Ok(rows.into_iter().collect())
}

fn assert_same(found: &BTreeSet<String>, expected: &BTreeSet<String>, what: &str) {
    let different: Vec<_> = found.symmetric_difference(expected).take(5).collect();
    assert!(different.is_empty(), "{what}: {different:?}");
}

#[test]
fn every_version_carries_our_collection_unchanged_or_holds_the_work() -> Result {
    for seed in [1, 2] {
        let (catalogue, desk) = (Catalogue::generate(seed), Desk::harbor()?);
        assert!((10..WORKS - 5).contains(&catalogue.fit_for_3.len()), "both outcomes must be tried");
        let name = put(&desk, format!("{} --name=old", catalogue.recipe).leak(), "2.1")?;
        let all = collection(&desk, name)?;
        let probed = all.iter().filter(|row| COUNTRIES.iter().any(|country| row.contains(&format!(",{country},"))));
        assert_same(&probed.cloned().collect(), &catalogue.claims, "as read");
        let in_3: BTreeSet<_> = all.iter().filter(|row| catalogue.fit_for_3.contains(&row[..3])).cloned().collect();

        desk.ok(&format!("import {name}"))?;
        for (society, version, exit, expected) in
            [("005", "2.1", 0, &all), ("055", "2.2", 0, &all), ("080", "3.0", 3, &in_3)]
        {
            desk.ok(&format!("recipient add {society} --cwr {version}"))?;
            desk.exits(exit, &format!("export --to {society} --out {version}"))?;
            desk.ok(&format!("check {version}"))?;
            assert_same(&collection(&desk, version)?, expected, &format!("seed {seed}, exported in {version}"));
        }

        desk.exits(3, &format!("convert {name} --format 3.0 --out up"))?;
        desk.ok("convert up --format 2.1 --out down")?;
        desk.ok("check up down")?;
        assert_same(&collection(&desk, "down")?, &in_3, &format!("seed {seed}, through 3.0"));
    }
    Ok(())
}
