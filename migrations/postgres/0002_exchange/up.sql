-- What we told each recipient, what they answered, and what follows from both. docs/schema.md describes each table.

CREATE TABLE recipients (
    id INTEGER PRIMARY KEY,
    code plain NOT NULL UNIQUE,
    name plain NOT NULL,
    cwr plain CHECK (cwr IN ('2.1', '2.2', '3.0')),
    agency plain CHECK ((agency IS NULL) <> (cwr IS NULL)),
    source_database plain,
    file_code plain,
    charset plain,
    counts_bytes INTEGER NOT NULL,
    most_transactions BIGINT,
    territories plain,
    rules plain NOT NULL,
    answered_by plain NOT NULL,
    resend_same_name INTEGER NOT NULL,
    latin_only INTEGER NOT NULL,
    zero_rows INTEGER NOT NULL,
    licences INTEGER NOT NULL,
    iswc_requests INTEGER NOT NULL,
    answer_days BIGINT,
    paused INTEGER NOT NULL,
    url plain,
    layout plain,
    upload_folder plain,
    download_folder plain,
    zip INTEGER NOT NULL,
    key_file plain,
    known_hosts plain,
    ca_file plain,
    password_env plain,
    password_file plain,
    schedule plain,
    approval plain NOT NULL,
    evaluated_through BIGINT NOT NULL
);

CREATE TABLE files (
    id INTEGER PRIMARY KEY,
    uuid plain NOT NULL UNIQUE,
    name plain NOT NULL,
    direction plain NOT NULL CHECK (direction IN ('in', 'out')),
    kind plain NOT NULL,
    state plain NOT NULL,
    version plain,
    charset plain,
    recipient_id INTEGER REFERENCES recipients (id),
    created_at plain,
    year INTEGER,
    number INTEGER,
    sha256 plain UNIQUE,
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
    zstd BYTEA NOT NULL,
    PRIMARY KEY (file_id, position)
);

CREATE TABLE file_numbers (year INTEGER PRIMARY KEY, next INTEGER NOT NULL);

CREATE TABLE changes (
    id INTEGER PRIMARY KEY,
    operation_id BIGINT NOT NULL REFERENCES operations (id),
    file_id INTEGER REFERENCES files (id),
    entity plain NOT NULL,
    entity_id INTEGER NOT NULL,
    -- The JSON document as it was, or NULL if it is new; and a hash of what it became, or NULL if it is gone.
    before plain,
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
    kind plain NOT NULL,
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
    society plain NOT NULL,
    first_byte BIGINT NOT NULL,
    length BIGINT NOT NULL,
    submitted_at plain,
    original_group BIGINT NOT NULL,
    original_sequence BIGINT NOT NULL,
    original_type plain NOT NULL,
    scope plain NOT NULL CHECK (scope IN ('transaction', 'group', 'file')),
    title plain,
    work_number plain,
    society_work_number plain,
    temporary_number plain,
    processed_on plain NOT NULL,
    status_code plain NOT NULL,
    iswc plain,
    iswc_indicator plain,
    matched_by plain CHECK (matched_by IN ('transaction', 'file', 'work_number')),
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
    message_type plain NOT NULL,
    record_sequence BIGINT,
    record_type plain NOT NULL,
    level plain NOT NULL,
    validation_number plain NOT NULL,
    text plain NOT NULL,
    -- The text without the values that it cites, by which messages about one fault are grouped.
    pattern plain NOT NULL,
    PRIMARY KEY (acknowledgement_id, position)
);

CREATE TABLE decisions (
    id INTEGER PRIMARY KEY,
    work_id INTEGER NOT NULL REFERENCES works (id),
    -- NULL means every recipient.
    recipient_id INTEGER REFERENCES recipients (id),
    kind plain NOT NULL CHECK (kind IN ('retract', 'withdrawn', 'resend', 'reinstate')),
    reason plain CHECK ((reason IS NOT NULL) = (kind = 'retract')),
    -- The last transaction that the ledger had when this was decided.
    after_transaction INTEGER NOT NULL,
    decided_on plain NOT NULL,
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);
CREATE INDEX decisions_work ON decisions (work_id);

CREATE TABLE iswc_requests (
    id INTEGER PRIMARY KEY,
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    work_id INTEGER REFERENCES works (id),
    kind plain NOT NULL,
    body plain NOT NULL,
    -- NULL until it has gone out.
    file_id INTEGER REFERENCES files (id),
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);

CREATE TABLE registrations (
    work_id INTEGER NOT NULL REFERENCES works (id),
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    society plain NOT NULL,
    state plain NOT NULL CHECK (state IN (
        'sent', 'received', 'accepted', 'payable', 'conflict', 'rejected', 'no_participation',
        'retraction_sent', 'retracted', 'retraction_failed'
    )),
    status_code plain,
    society_work_number plain,
    sent_on plain,
    answered_on plain,
    sent_id INTEGER REFERENCES transactions (id),
    accepted_id INTEGER REFERENCES transactions (id),
    acknowledgement_id INTEGER REFERENCES acknowledgements (id),
    -- The file whose final answer is still awaited.
    awaited_file_id INTEGER REFERENCES files (id),
    PRIMARY KEY (work_id, recipient_id, society)
);

CREATE TABLE tallies (
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    society plain NOT NULL,
    state plain NOT NULL,
    -- The file whose answer is awaited, or 0.
    awaited_file INTEGER NOT NULL,
    works BIGINT NOT NULL,
    PRIMARY KEY (recipient_id, society, state, awaited_file)
);

CREATE TABLE dues (
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    work_id INTEGER NOT NULL REFERENCES works (id),
    verdict plain NOT NULL,
    PRIMARY KEY (recipient_id, work_id)
);
CREATE INDEX dues_verdict ON dues (recipient_id, verdict, work_id);

CREATE TABLE worklist (
    item plain PRIMARY KEY,
    kind plain NOT NULL,
    work_id INTEGER REFERENCES works (id),
    recipient_id INTEGER REFERENCES recipients (id),
    -- What else it is about: a society, a file, an ISWC or a task.
    subject plain NOT NULL,
    cause plain NOT NULL,
    -- The cause without the values that it cites.
    pattern plain NOT NULL,
    since plain NOT NULL
);
CREATE INDEX worklist_work ON worklist (work_id);
-- The pattern comes first, or the planner would take this index for the look-ups by work.
CREATE INDEX worklist_groups ON worklist (pattern, kind, since, work_id);

CREATE TABLE worklist_actions (
    id INTEGER PRIMARY KEY,
    item plain NOT NULL,
    work_id INTEGER REFERENCES works (id),
    action plain NOT NULL CHECK (action IN ('note', 'snooze', 'dismiss', 'reopen')),
    text plain,
    -- The item is hidden before this day. A note leaves that as it was.
    hidden_until plain,
    operation_id BIGINT NOT NULL REFERENCES operations (id)
);
CREATE INDEX worklist_actions_item ON worklist_actions (item);

CREATE TABLE jobs (
    id INTEGER PRIMARY KEY,
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    kind plain NOT NULL CHECK (kind IN ('collect', 'deliver')),
    file_id INTEGER UNIQUE REFERENCES files (id),
    state plain NOT NULL CHECK (state IN ('waiting', 'publishing', 'done', 'cancelled')),
    failures BIGINT NOT NULL,
    not_before plain,
    last_error plain
);

CREATE TABLE job_events (
    id INTEGER PRIMARY KEY,
    job_id INTEGER NOT NULL REFERENCES jobs (id),
    at plain NOT NULL,
    text plain NOT NULL
);

CREATE TABLE collected (
    recipient_id INTEGER NOT NULL REFERENCES recipients (id),
    name plain NOT NULL,
    -- The size and time that the server gave, so that a new file under an old name is fetched.
    stamp plain NOT NULL,
    readable INTEGER NOT NULL,
    PRIMARY KEY (recipient_id, name, stamp)
);
