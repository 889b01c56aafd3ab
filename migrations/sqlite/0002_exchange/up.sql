-- What we told each recipient, what they answered, and what follows from both. docs/schema.md describes each table.

CREATE TABLE recipients (
    id INTEGER PRIMARY KEY,
    code TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    cwr TEXT CHECK (cwr IN ('2.1', '2.2', '3.0')),
    agency TEXT CHECK ((agency IS NULL) <> (cwr IS NULL)),
    source_database TEXT,
    file_code TEXT,
    charset TEXT,
    counts_bytes INTEGER NOT NULL,
    most_transactions BIGINT,
    territories TEXT,
    rules TEXT NOT NULL,
    answered_by TEXT NOT NULL,
    resend_same_name INTEGER NOT NULL,
    latin_only INTEGER NOT NULL,
    zero_rows INTEGER NOT NULL,
    licences INTEGER NOT NULL,
    iswc_requests INTEGER NOT NULL,
    answer_days BIGINT,
    paused INTEGER NOT NULL,
    url TEXT,
    layout TEXT,
    upload_folder TEXT,
    download_folder TEXT,
    zip INTEGER NOT NULL,
    key_file TEXT,
    known_hosts TEXT,
    ca_file TEXT,
    password_env TEXT,
    password_file TEXT,
    schedule TEXT,
    approval TEXT NOT NULL,
    evaluated_through BIGINT NOT NULL
);

CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    uuid TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    direction TEXT NOT NULL CHECK (direction IN ('in', 'out')),
    kind TEXT NOT NULL,
    state TEXT NOT NULL,
    version TEXT,
    charset TEXT,
    recipient_id INTEGER REFERENCES recipients (id),
    created_at TEXT,
    year INTEGER,
    number INTEGER,
    sha256 TEXT UNIQUE,
    size BIGINT NOT NULL,
    transactions BIGINT NOT NULL,
    imported INTEGER NOT NULL,
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);
CREATE INDEX files_created ON files (created_at);
CREATE INDEX files_name ON files (name);

CREATE TABLE file_chunks (
    file_id INTEGER NOT NULL REFERENCES files (id),
    position INTEGER NOT NULL,
    zstd BLOB NOT NULL,
    PRIMARY KEY (file_id, position)
);

CREATE TABLE file_numbers (year INTEGER PRIMARY KEY, next INTEGER NOT NULL);

CREATE TABLE changes (
    id INTEGER PRIMARY KEY,
    operation_id BIGINT NOT NULL REFERENCES operations (id),
    file_id INTEGER REFERENCES files (id),
    entity TEXT NOT NULL,
    entity_id INTEGER NOT NULL,
    -- The JSON document as it was, or NULL if it is new; and a hash of what it became, or NULL if it is gone.
    before TEXT,
    digest BIGINT
);
CREATE INDEX changes_entity ON changes (entity, entity_id);
CREATE INDEX changes_operation ON changes (operation_id, id);

CREATE TABLE transactions (
    id INTEGER PRIMARY KEY,
    file_id INTEGER NOT NULL REFERENCES files (id),
    -- NULL in an old file for several recipients, until one of them is known.
    recipient_id INTEGER REFERENCES recipients (id),
    work_id INTEGER REFERENCES works (id),
    kind TEXT NOT NULL,
    group_number BIGINT NOT NULL,
    sequence BIGINT NOT NULL,
    first_byte BIGINT NOT NULL,
    length BIGINT NOT NULL,
    fingerprint BIGINT
);
CREATE INDEX transactions_work ON transactions (work_id);
CREATE INDEX transactions_place ON transactions (file_id, sequence);

CREATE TABLE acknowledgements (
    id INTEGER PRIMARY KEY,
    file_id INTEGER NOT NULL REFERENCES files (id),
    society TEXT NOT NULL,
    first_byte BIGINT NOT NULL,
    length BIGINT NOT NULL,
    submitted_at TEXT,
    original_group BIGINT NOT NULL,
    original_sequence BIGINT NOT NULL,
    original_type TEXT NOT NULL,
    scope TEXT NOT NULL CHECK (scope IN ('transaction', 'group', 'file')),
    title TEXT,
    work_number TEXT,
    society_work_number TEXT,
    temporary_number TEXT,
    processed_on TEXT NOT NULL,
    status_code TEXT NOT NULL,
    iswc TEXT,
    iswc_indicator TEXT,
    matched_by TEXT CHECK (matched_by IN ('transaction', 'file', 'work_number')),
    recipient_id INTEGER REFERENCES recipients (id),
    answered_file_id INTEGER REFERENCES files (id),
    transaction_id INTEGER REFERENCES transactions (id),
    work_id INTEGER REFERENCES works (id),
    -- The echo says something that we did not.
    differs INTEGER NOT NULL
);
CREATE INDEX acknowledgements_work ON acknowledgements (work_id);
CREATE INDEX acknowledgements_number ON acknowledgements (upper(society_work_number))
    WHERE society_work_number IS NOT NULL;
CREATE INDEX acknowledgements_verdicts ON acknowledgements (answered_file_id) WHERE matched_by = 'file';
CREATE INDEX acknowledgements_waiting ON acknowledgements (id) WHERE answered_file_id IS NULL;

CREATE TABLE messages (
    acknowledgement_id INTEGER NOT NULL REFERENCES acknowledgements (id),
    position INTEGER NOT NULL,
    message_type TEXT NOT NULL,
    record_sequence BIGINT,
    record_type TEXT NOT NULL,
    level TEXT NOT NULL,
    validation_number TEXT NOT NULL,
    text TEXT NOT NULL,
    -- The text without the values that it cites, by which messages about one fault are grouped.
    pattern TEXT NOT NULL,
    PRIMARY KEY (acknowledgement_id, position)
) WITHOUT ROWID;

CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    work_id INTEGER NOT NULL REFERENCES works (id),
    -- NULL means every recipient.
    recipient_id INTEGER REFERENCES recipients (id),
    kind TEXT NOT NULL CHECK (kind IN ('retract', 'withdrawn', 'resend', 'reinstate')),
    reason TEXT CHECK ((reason IS NOT NULL) = (kind = 'retract')),
    -- The last transaction that the ledger had when this was decided.
    after_transaction INTEGER NOT NULL,
    decided_on TEXT NOT NULL,
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);
CREATE INDEX decisions_work ON decisions (work_id);

CREATE TABLE iswc_requests (
    id INTEGER PRIMARY KEY,
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    work_id INTEGER REFERENCES works (id),
    kind TEXT NOT NULL,
    body TEXT NOT NULL,
    -- NULL until it has gone out.
    file_id INTEGER REFERENCES files (id),
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);

CREATE TABLE registrations (
    work_id INTEGER NOT NULL REFERENCES works (id),
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    society TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN (
        'sent', 'received', 'accepted', 'payable', 'conflict', 'rejected', 'no_participation',
        'retraction_sent', 'retracted', 'retraction_failed'
    )),
    status_code TEXT,
    society_work_number TEXT,
    sent_on TEXT,
    answered_on TEXT,
    sent_id INTEGER REFERENCES transactions (id),
    accepted_id INTEGER REFERENCES transactions (id),
    acknowledgement_id INTEGER REFERENCES acknowledgements (id),
    -- The file whose final answer is still awaited.
    awaited_file_id INTEGER REFERENCES files (id),
    PRIMARY KEY (work_id, recipient_id, society)
) WITHOUT ROWID;

CREATE TABLE tallies (
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    society TEXT NOT NULL,
    state TEXT NOT NULL,
    -- The file whose answer is awaited, or 0.
    awaited_file INTEGER NOT NULL,
    works BIGINT NOT NULL,
    PRIMARY KEY (recipient_id, society, state, awaited_file)
) WITHOUT ROWID;

CREATE TABLE dues (
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    work_id INTEGER NOT NULL REFERENCES works (id),
    verdict TEXT NOT NULL,
    PRIMARY KEY (recipient_id, work_id)
) WITHOUT ROWID;
CREATE INDEX dues_verdict ON dues (recipient_id, verdict, work_id);

CREATE TABLE worklist (
    item TEXT PRIMARY KEY,
    kind TEXT NOT NULL,
    work_id INTEGER REFERENCES works (id),
    recipient_id INTEGER REFERENCES recipients (id),
    -- What else it is about: a society, a file, an ISWC or a task.
    subject TEXT NOT NULL,
    cause TEXT NOT NULL,
    -- The cause without the values that it cites.
    pattern TEXT NOT NULL,
    since TEXT NOT NULL
);
CREATE INDEX worklist_work ON worklist (work_id);
-- The pattern comes first, or the planner would take this index for the look-ups by work.
CREATE INDEX worklist_groups ON worklist (pattern, kind, since, work_id);

CREATE TABLE worklist_actions (
    id INTEGER PRIMARY KEY,
    item TEXT NOT NULL,
    work_id INTEGER REFERENCES works (id),
    action TEXT NOT NULL CHECK (action IN ('note', 'snooze', 'dismiss', 'reopen')),
    text TEXT,
    -- The item is hidden before this day. A note leaves that as it was.
    hidden_until TEXT,
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);
CREATE INDEX worklist_actions_item ON worklist_actions (item);

CREATE TABLE jobs (
    id INTEGER PRIMARY KEY,
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    kind TEXT NOT NULL CHECK (kind IN ('collect', 'deliver')),
    file_id INTEGER UNIQUE REFERENCES files (id),
    state TEXT NOT NULL CHECK (state IN ('waiting', 'publishing', 'done', 'cancelled')),
    failures BIGINT NOT NULL,
    not_before TEXT,
    last_error TEXT
);

CREATE TABLE job_events (
    id INTEGER PRIMARY KEY,
    job_id INTEGER NOT NULL REFERENCES jobs (id),
    at TEXT NOT NULL,
    text TEXT NOT NULL
);

CREATE TABLE collected (
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    name TEXT NOT NULL,
    -- The size and time that the server gave, so that a new file under an old name is fetched.
    stamp TEXT NOT NULL,
    readable INTEGER NOT NULL,
    PRIMARY KEY (recipient_id, name, stamp)
) WITHOUT ROWID;
