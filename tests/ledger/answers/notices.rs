//! Answers that bear ISWCs: ISW groups, ISA records and the ISWC Database's JSON.

use super::office::{Office, Reply, ack, plain_works, v2};
use crate::support::Result;

const ISWCS: &str = "SELECT work_number, iswc FROM v_works WHERE iswc IS NOT NULL ORDER BY 1";

fn notification(reply: &Reply, iswc: &str) -> Reply {
    reply.clone().without(&["ACK"]).put("NWR", v2::ISWC, iswc).put("NWR", 1, "ISW")
}

#[test]
fn an_isw_group_gives_iswcs_and_changes_no_state() -> Result {
    let office = Office::with_works("052", "2.2", &plain_works(3))?;
    let sent = office.send()?;
    let retitled = notification(&sent[1], "T9000000044").put("ISW", 20, "OTHER SONG");
    let warnings = office.receive("052", &[notification(&sent[0], "T9000000011"), retitled])?.err;
    assert!(warnings.contains("'OTHER SONG' was tied to 'Song 2'") && !warnings.contains("Song 1"), "{warnings}");
    assert_eq!(office.rows(ISWCS)?, ["W1,T9000000011", "W2,T9000000044"]);
    assert_eq!(office.states_of("W1")?, ["052 sent*"]);
    // Under somebody else's number, the ISWC says which work is meant.
    office.receive("052", &[notification(&sent[0], "T9000000011").put("ISW", 82, "THEIRS")])?;
    assert_eq!(office.rows("SELECT count(*) FROM v_acknowledgements WHERE work_number = 'W1' AND matched = 1")?, ["2"]);
    // One ISWC for two works is settled at the work that has it.
    office.receive("052", &[notification(&sent[2], "T9000000011")])?;
    let clashes = office.json("worklist --kind iswc_clash")?;
    assert!(clashes[0]["command"].as_str().is_some_and(|command| command.starts_with("work show W1")), "{clashes:?}");
    Ok(())
}

#[test]
fn an_isa_inside_an_ack_has_its_own_status() -> Result {
    let office = Office::with_works("052", "3.0", &plain_works(2))?;
    let with_isa = |reply: &Reply, ending: &str| {
        let mut reply = reply.on(5, "SR");
        reply.lines.push(format!("ISA{}", &reply.lines[0][3..ack::TYPE - 1]));
        reply.put("ISA", 126, &format!("20260305{ending}"))
    };
    let sent = office.send()?;
    office.receive("052", &[with_isa(&sent[0], "T9000000011pFA"), with_isa(&sent[1], "T9000000044PRJ")])?;
    assert_eq!(office.rows(ISWCS)?, ["W1,T9000000011"]);
    assert_eq!(office.rows("SELECT iswc_indicator FROM acknowledgements WHERE iswc IS NOT NULL")?, ["P"]);
    assert_eq!(office.states_of("W2")?, ["052 payable"]);
    // To a request for an ISWC, the ISA's status is the answer.
    let refused = with_isa(&sent[1].clone().without_echo(), "           URJ").put("ACK", ack::TYPE, "ISR");
    office.receive("052", &[refused.put("ACK", ack::TIME, "110000")])?;
    assert_eq!(office.rows("SELECT status_code FROM v_acknowledgements WHERE original_type = 'ISR'")?, ["RJ"]);
    Ok(())
}

#[test]
fn a_json_answer_of_another_type_matches_nothing() -> Result {
    let office = Office::with_works("052", "3.0", &plain_works(1))?;
    office.ok("recipient add 315 --agency 052")?;
    office.ok("export --to 315 --out out")?;
    office.ok(&format!("answer '{}' --as 315 --out in", office.desk.files("out")?[0].display()))?;
    let answer = std::fs::read_to_string(&office.desk.files("in")?[0])?;
    office.desk.write("other.json", answer.replace("\"AddSubmission\"", "\"DeleteSubmission\""))?;
    office.ok("import other.json")?;
    assert_eq!(office.states_of("W1")?, ["315 sent*"]);
    office.ok("import in")?;
    assert_eq!(office.states_of("W1")?, ["315 accepted"]);
    Ok(())
}
