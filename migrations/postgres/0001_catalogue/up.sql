-- What we claim, and its history. docs/schema.md describes each table.
-- Dates are ISO text, flags are 0 or 1, and shares are hundredths of a percent unless they are exact fractions in text.

-- Text that sorts and compares as it does in SQLite, whatever the database's locale.
CREATE DOMAIN plain AS TEXT COLLATE "C";

CREATE TABLE ledger (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    name plain NOT NULL,
    ipi plain NOT NULL,
    code plain NOT NULL,
    -- Rises with every write. A work whose `touched` is past a recipient's `evaluated_through` must be compared again.
    tick BIGINT NOT NULL,
    -- The day for which derived chains and the diff were worked out.
    evaluated_on plain NOT NULL,
    -- The program that worked them out, as a hash of its rules.
    evaluated_by plain NOT NULL
);

CREATE TABLE operations (
    id BIGINT PRIMARY KEY,
    uuid plain NOT NULL UNIQUE,
    at plain NOT NULL,
    actor plain NOT NULL,
    kind plain NOT NULL,
    summary plain NOT NULL,
    undoes BIGINT REFERENCES operations (id)
);

CREATE TABLE societies (code plain PRIMARY KEY, name plain NOT NULL);
CREATE TABLE territories (number INTEGER PRIMARY KEY, iso plain, name plain NOT NULL);
CREATE TABLE territory_countries (
    territory INTEGER NOT NULL REFERENCES territories (number),
    country plain NOT NULL,
    PRIMARY KEY (territory, country)
);

CREATE TABLE parties (
    id INTEGER PRIMARY KEY,
    kind plain NOT NULL CHECK (kind IN ('writer', 'publisher')),
    number plain NOT NULL,
    name plain NOT NULL,
    first_name plain,
    unknown INTEGER NOT NULL,
    ours INTEGER NOT NULL,
    removed INTEGER NOT NULL,
    ipi plain CHECK (length(ipi) = 11),
    ipi_base plain,
    pr_society plain, mr_society plain, sr_society plain,
    native_name plain NOT NULL, native_first_name plain, native_language plain, native_script plain,
    tax_id plain,
    personal_number plain,
    name_key plain NOT NULL,
    last_name_key plain NOT NULL,
    -- The name that the party had before it was first corrected, which spreadsheets may still give.
    former_name_key plain,
    -- The number of the party that this one was merged into.
    merged_into plain,
    -- The age of our knowledge: a file made before this does not overwrite the party.
    known_at plain
);
CREATE UNIQUE INDEX parties_number ON parties (upper(number), kind);
CREATE INDEX parties_ipi ON parties (ipi) WHERE ipi IS NOT NULL;
CREATE INDEX parties_name ON parties (name_key);
CREATE INDEX parties_last_name ON parties (last_name_key);
CREATE INDEX parties_former_name ON parties (former_name_key) WHERE former_name_key IS NOT NULL;
CREATE INDEX parties_ours ON parties (id) WHERE ours = 1;

CREATE TABLE memberships (
    party_id INTEGER NOT NULL REFERENCES parties (id),
    position INTEGER NOT NULL,
    territories plain NOT NULL,
    pr_society plain, mr_society plain, sr_society plain,
    PRIMARY KEY (party_id, position)
);

CREATE TABLE party_filings (
    party_id INTEGER PRIMARY KEY REFERENCES parties (id),
    filed_at plain NOT NULL,
    document plain NOT NULL
);

CREATE TABLE works (
    id INTEGER PRIMARY KEY,
    number plain NOT NULL,
    title plain NOT NULL,
    language plain,
    iswc plain CHECK (length(iswc) = 11),
    iswc_source plain NOT NULL,
    disambiguation plain,
    bvltr plain,
    duration_seconds INTEGER,
    copyright_date plain,
    copyright_number plain,
    category plain,
    recorded INTEGER,
    text_music plain,
    composite_type plain,
    component_count BIGINT,
    version_type plain,
    excerpt_type plain,
    music_arrangement plain,
    lyric_adaptation plain,
    contact_name plain,
    contact_id plain,
    work_type plain,
    grand_rights INTEGER,
    printed_edition_date plain,
    exceptional_clause INTEGER,
    opus_number plain,
    catalogue_number plain,
    priority INTEGER,
    fixed_chains INTEGER NOT NULL,
    removed INTEGER NOT NULL,
    -- The age of our knowledge: a file made before this does not overwrite the work.
    known_at plain,
    -- The version of the CWR file that the work is from, until a person changes it.
    filed_version plain,
    -- The partner whose file the work came in.
    partner plain,
    -- The title that the work had before it was first corrected, which spreadsheets may still give.
    former_title_key plain,
    touched BIGINT NOT NULL
);
CREATE UNIQUE INDEX works_number ON works (upper(number));
CREATE INDEX works_iswc ON works (iswc) WHERE iswc IS NOT NULL;
CREATE INDEX works_former_title ON works (former_title_key) WHERE former_title_key IS NOT NULL;
CREATE INDEX works_touched ON works (touched);

CREATE TABLE other_iswcs (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    iswc plain NOT NULL,
    -- Where an archived ISWC came from. NULL marks another work's ISWC, which this one is to be told apart from.
    source plain,
    PRIMARY KEY (work_id, position)
);
CREATE INDEX other_iswcs_iswc ON other_iswcs (iswc);

CREATE TABLE search_terms (
    term plain NOT NULL,
    work_id INTEGER NOT NULL REFERENCES works (id),
    PRIMARY KEY (term, work_id)
);

CREATE TABLE contributions (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    writer_id INTEGER REFERENCES parties (id),
    publisher_id INTEGER REFERENCES parties (id),
    -- 1 where the writer is published, and nobody knows by whom.
    publisher_unknown INTEGER,
    share_hundredths INTEGER CHECK (share_hundredths BETWEEN 0 AND 10000),
    role plain,
    controlled INTEGER NOT NULL,
    share plain, mr_share plain, sr_share plain,
    reversionary INTEGER,
    first_recording_refusal INTEGER,
    work_for_hire INTEGER,
    usa_license plain,
    pr_ownership INTEGER, mr_ownership INTEGER, sr_ownership INTEGER,
    pr_society plain, mr_society plain, sr_society plain,
    PRIMARY KEY (work_id, position)
);
CREATE INDEX contributions_writer ON contributions (writer_id);
CREATE INDEX contributions_publisher ON contributions (publisher_id) WHERE publisher_id IS NOT NULL;

CREATE TABLE chain_links (
    work_id INTEGER NOT NULL REFERENCES works (id),
    chain INTEGER NOT NULL CHECK (chain > 0),
    position INTEGER NOT NULL,
    publisher_id INTEGER REFERENCES parties (id),
    role plain,
    controlled INTEGER NOT NULL,
    assignor BIGINT,
    usa_license plain,
    agreement_number plain, agreement_type plain, isac plain, special_agreement plain, first_recording_refusal INTEGER,
    pr_ownership INTEGER, mr_ownership INTEGER, sr_ownership INTEGER,
    pr_society plain, mr_society plain, sr_society plain,
    PRIMARY KEY (work_id, chain, position)
);
CREATE INDEX chain_links_publisher ON chain_links (publisher_id);

CREATE TABLE writer_links (
    work_id INTEGER NOT NULL REFERENCES works (id),
    writer INTEGER NOT NULL,
    position INTEGER NOT NULL,
    chain BIGINT NOT NULL,
    agreement_number plain, agreement_type plain, isac plain, special_agreement plain, first_recording_refusal INTEGER,
    PRIMARY KEY (work_id, writer, position)
);

CREATE TABLE shares (
    work_id INTEGER NOT NULL REFERENCES works (id),
    -- The holder is that link of the chain or, where the chain is 0, that contribution.
    chain INTEGER NOT NULL,
    holder INTEGER NOT NULL,
    position INTEGER NOT NULL,
    party_id INTEGER REFERENCES parties (id),
    role plain,
    controlled INTEGER NOT NULL,
    territory INTEGER NOT NULL,
    included INTEGER NOT NULL,
    pr_share INTEGER NOT NULL CHECK (pr_share BETWEEN 0 AND 10006),
    mr_share INTEGER NOT NULL CHECK (mr_share BETWEEN 0 AND 10006),
    sr_share INTEGER NOT NULL CHECK (sr_share BETWEEN 0 AND 10006),
    unclaimed INTEGER NOT NULL,
    shares_change INTEGER NOT NULL,
    recipient plain,
    -- Each is 1 where the columns after it replace the holder's own.
    own_societies INTEGER,
    pr_society plain, mr_society plain, sr_society plain,
    own_terms INTEGER,
    agreement_number plain, agreement_type plain, isac plain, special_agreement plain, first_recording_refusal INTEGER,
    PRIMARY KEY (work_id, chain, holder, position)
);

CREATE TABLE cited_numbers (
    work_id INTEGER NOT NULL REFERENCES works (id),
    -- Cited by a link (item 0) or its row of shares; where the chain is 0, by a writer's link to a chain.
    chain INTEGER NOT NULL,
    holder INTEGER NOT NULL,
    item INTEGER NOT NULL,
    position INTEGER NOT NULL,
    society plain,
    number plain NOT NULL,
    PRIMARY KEY (work_id, chain, holder, item, position)
);

CREATE TABLE titles (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    title plain NOT NULL, kind plain, language plain, script plain, native INTEGER NOT NULL,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE source_works (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    kind plain, title plain NOT NULL, iswc plain, work_number plain, language plain, duration_seconds INTEGER,
    opus_number plain, catalogue_number plain, source plain,
    native_name plain NOT NULL, native_first_name plain, native_language plain, native_script plain,
    writer_1_name plain, writer_1_first_name plain, writer_1_ipi plain, writer_1_ipi_base plain,
    writer_1_native_name plain NOT NULL, writer_1_native_first_name plain,
    writer_1_native_language plain, writer_1_native_script plain,
    writer_2_name plain, writer_2_first_name plain, writer_2_ipi plain, writer_2_ipi_base plain,
    writer_2_native_name plain NOT NULL, writer_2_native_first_name plain,
    writer_2_native_language plain, writer_2_native_script plain,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE performers (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    name plain NOT NULL, first_name plain, ipi plain, ipi_base plain, isni plain,
    performance_language plain, performance_dialect plain, native INTEGER NOT NULL, language plain, script plain,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE recordings (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    isrc plain CHECK (length(isrc) = 12), isrc_validity plain, title plain, version_title plain,
    artist plain, artist_ipi plain, artist_isni plain, label plain, release_date plain, duration_seconds INTEGER,
    number plain, album_title plain, album_label plain, catalogue_number plain, barcode plain,
    format plain, technique plain, media_type plain, native INTEGER NOT NULL, language plain, script plain,
    PRIMARY KEY (work_id, position)
);
CREATE INDEX recordings_isrc ON recordings (isrc) WHERE isrc IS NOT NULL;

CREATE TABLE productions (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    licensed INTEGER NOT NULL, purpose plain, title plain, cd_identifier plain, cut_number BIGINT, library plain,
    bltvr plain, number plain, episode_title plain, episode_number plain, year BIGINT, avi_society plain, avi_number plain,
    isan plain, eidr plain, version_name plain,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE instrumentations (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    voices BIGINT, standard plain, description plain,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE instruments (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    instrumentation INTEGER NOT NULL, instrument plain, players BIGINT,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE notes (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    society plain, work_number plain, type_of_right plain, subject plain, text plain,
    PRIMARY KEY (work_id, position)
);

CREATE TABLE cross_references (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    organisation plain NOT NULL, identifier plain NOT NULL, kind plain, validity plain,
    PRIMARY KEY (work_id, position)
);
CREATE INDEX cross_references_identifier ON cross_references (upper(identifier));

CREATE TABLE agreements (
    id INTEGER PRIMARY KEY,
    assignor_id INTEGER NOT NULL REFERENCES parties (id),
    acquirer_id INTEGER NOT NULL REFERENCES parties (id),
    number plain NOT NULL,
    kind plain NOT NULL,
    pr_share plain NOT NULL, mr_share plain NOT NULL, sr_share plain NOT NULL,
    territories plain NOT NULL,
    start_date plain,
    end_date plain CHECK (end_date >= start_date),
    collection_end_date plain CHECK (collection_end_date >= end_date),
    pr_hundredths INTEGER NOT NULL, mr_hundredths INTEGER NOT NULL, sr_hundredths INTEGER NOT NULL
);
CREATE UNIQUE INDEX agreements_number ON agreements (upper(number));

CREATE TABLE agreement_works (
    agreement_id INTEGER NOT NULL REFERENCES agreements (id),
    position INTEGER NOT NULL,
    work_id INTEGER NOT NULL REFERENCES works (id),
    PRIMARY KEY (agreement_id, position)
);

CREATE TABLE agreement_numbers (
    agreement_id INTEGER NOT NULL REFERENCES agreements (id),
    position INTEGER NOT NULL,
    society plain,
    number plain NOT NULL,
    PRIMARY KEY (agreement_id, position)
);

CREATE TABLE releases (
    id INTEGER PRIMARY KEY,
    barcode plain NOT NULL UNIQUE,
    supplier plain NOT NULL, series plain, title plain, fsk plain, country plain, duration_seconds INTEGER
);

CREATE TABLE pieces (
    id INTEGER PRIMARY KEY,
    identity plain NOT NULL UNIQUE,
    title plain NOT NULL, work_title plain NOT NULL, isrc plain, in_medley INTEGER NOT NULL,
    artist plain, composers plain, duration_seconds INTEGER
);
CREATE INDEX pieces_isrc ON pieces (isrc) WHERE isrc IS NOT NULL;

CREATE TABLE piece_composers (
    piece_id INTEGER NOT NULL REFERENCES pieces (id),
    name_key plain NOT NULL,
    PRIMARY KEY (piece_id, name_key)
);
CREATE INDEX piece_composers_name ON piece_composers (name_key);

CREATE TABLE piece_decisions (
    piece_id INTEGER NOT NULL REFERENCES pieces (id),
    work_id INTEGER NOT NULL REFERENCES works (id),
    confirmed INTEGER NOT NULL,
    operation_id BIGINT NOT NULL REFERENCES operations (id),
    PRIMARY KEY (piece_id, work_id)
);

CREATE TABLE tracks (
    release_id INTEGER NOT NULL REFERENCES releases (id),
    position INTEGER NOT NULL,
    piece_id INTEGER REFERENCES pieces (id),
    discs INTEGER NOT NULL, disc INTEGER NOT NULL,
    track INTEGER NOT NULL CHECK (track BETWEEN 1 AND 999),
    subtrack INTEGER NOT NULL CHECK (subtrack BETWEEN 0 AND 99),
    title plain NOT NULL, isrc plain, language plain, duration_seconds INTEGER, live INTEGER NOT NULL,
    phononet_id plain, country plain, recorded_on plain, technique plain, track_type plain,
    PRIMARY KEY (release_id, position)
);
CREATE INDEX tracks_piece ON tracks (piece_id);

-- In these two, `track` is the track's position, or 0 for the release as a whole.
CREATE TABLE credits (
    release_id INTEGER NOT NULL REFERENCES releases (id),
    track INTEGER NOT NULL,
    position INTEGER NOT NULL,
    role plain, name plain NOT NULL,
    PRIMARY KEY (release_id, track, position)
);

CREATE TABLE release_texts (
    release_id INTEGER NOT NULL REFERENCES releases (id),
    track INTEGER NOT NULL,
    position INTEGER NOT NULL,
    text plain NOT NULL,
    PRIMARY KEY (release_id, track, position)
);
