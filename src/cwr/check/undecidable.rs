//! The printed rules that a file alone cannot decide: their numbers in 3.0, 2.2 and 2.1, what they ask, and why not.

const SOCIETY: &str = "needs the society's database";
const SENDERS: &str = "needs CISAC's list of senders with their registered names";
const SUBMISSION: &str = "needs the submission; `import` checks it against the ledger";
const SUBMITTER: &str = "needs the submitter's whole catalogue";

pub static UNDECIDABLE: &[([&str; 3], &str, &str)] = &[
    (["HDR F4 ER", "", ""], "a file has one submitter", "no record says whose a transaction is"),
    (["", "HDR F5 ER, HDR F8 ER", "="], "the sender's name is the registered one", SENDERS),
    (["", "HDR F12 ER", "="], "the sender is approved", SENDERS),
    (["", "NWR T2 FR", "="], "a REV for an unknown work becomes an NWR", SOCIETY),
    (
        ["", "NWR T13 TR", "="],
        "an NWR is not for an accepted work",
        "needs the society's database; `export` chooses from the ledger's history",
    ),
    (
        ["WRK F23 FR", "NWR F28 FR, NWR F29 FR", "="],
        "an ISWC from GEMA's or SACEM's block is registered there",
        SOCIETY,
    ),
    (
        ["WRK T27 TR, WRK T28 TR, WRK T29 TR", "NWR T49 TR, NWR T50 TR, NWR T51 TR", ""],
        "SGAE knows the agreements and their shares",
        SOCIETY,
    ),
    (
        [
            "ACK F1 TR, ACK F2 TR, ACK F3 TR, ACK F4 TR, ACK F5 TR",
            "ACK F1 TR, ACK F2 TR, ACK F3 TR, ACK F4 TR, ACK F5 TR",
            "=",
        ],
        "the answer points to a transaction that was sent",
        SUBMISSION,
    ),
    (["ACK F6 TR, ACK F10 TR", "ACK F6 TR", "="], "the society's work number is a permanent one of its own", SOCIETY),
    (["ACK F11 TR", "", ""], "an ACK1 may give either kind of work number", "it allows, and forbids nothing"),
    (["LIC T3 TR", "", ""], "all records concern the work in the header", "the details carry no work number"),
    (
        ["", "AGR F2 FR, SPU F25 FR", "="],
        "the international agreement code is valid",
        "no such register or format is published",
    ),
    (["", "SPU R4 TR", "="], "an administrator has the right to administer", SOCIETY),
    (
        ["SPT F11 FR, PWR F1 FR, PWR F2 FR", "SPU F11 FR, SPU F26 FR, PWR F3 FR, PWR F4 FR", "="],
        "the society has the agreement on file",
        SOCIETY,
    ),
    (
        [
            "SPT F21 TR, SPT F22 TR, SPT F23 TR, SPT F24 TR, SPT F25 TR, SPT F26 TR",
            "SPU F42 TR, SPU F43 TR, SPU F44 TR, SPU F45 TR, SPU F46 TR",
            "SPU F36 TR, SPU F39 TR",
        ],
        "the cited agreement is in force, between these parties and for this territory",
        SOCIETY,
    ),
    (
        [
            "PWR F10 TR, PWR F11 TR, PWR F12 TR, PWR F13 TR, PWR F14 TR",
            "PWR F15 TR, PWR F16 TR, PWR F17 TR, PWR F18 TR, PWR F19 TR",
            "",
        ],
        "ICE has the writer's agreement, in force and for this territory",
        SOCIETY,
    ),
    (["OWK F8 FR", "EWT F8 FR, VER F8 FR, COM F10 FR", "="], "the source work's number stands for one work", SUBMITTER),
    (
        ["ORN F7 FR, FTV F4 FR", "ORN F9 FR", "="],
        "the audio-visual number is in the AV Index",
        "needs CISAC's AV Index",
    ),
    (["NRC F9 FR", "", ""], "the artist's IPI base number is valid", "the record has no such field"),
];
