//! The printed rules that only ever draw a warning: their numbers in 3.0, 2.2 and 2.1, and why.

pub static LENIENT: &[([&str; 3], &str)] = &[
    (["", "HDR F6 ER", "="], "societies sign with names that the code table does not have"),
    (["ACK T1 TR", "ACK T1 TR", "="], "a fault in an answer's numbering must not cost its status"),
    (["ACK T3 TR", "ACK T2 TR", "="], "societies do leave the echo out"),
    (["", "NWR T7 TR", "="], "only the sender knows whether the publisher has anything to collect"),
    (["WRK T15 TR, EXC T15 TR", "", ""], "a writer who collects nothing can have no row, since SWT R1 forbids zeros"),
    (["SPT R1 TR", "SPT R1 TR", "="], "the standard itself describes a row of zeros that shows a link in a chain"),
    (
        ["SPT R2 TR, SWT R2 TR", "SPT R5 TR, SWT R2 TR", "="],
        "the user manuals take rows in order, so the later one counts",
    ),
    (["SWT F11 TR", "SWT F12 TR", ""], "the rule on the order of records allows what this one forbids"),
    (["", "INS R7 FR", "="], "the description is only ignored"),
    (["WRK F19 TR", "NWR F21 TR", "="], "MusicMark's guide says that BMI has dropped it"),
    (["SPU R4 TR", "SPU R9 TR", "SPU R9 TR, NWR T29 TR"], "MusicMark's guide says that ASCAP has dropped it"),
];
