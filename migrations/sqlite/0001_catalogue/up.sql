-- What we claim, and its history. docs/schema.md describes each table.
-- Dates are ISO text, flags are 0 or 1, and shares are hundredths of a percent unless they are exact fractions in text.

CREATE TABLE ledger (
    id INTEGER PRIMARY KEY CHECK (id = 1),
    name TEXT NOT NULL,
    ipi TEXT NOT NULL,
    code TEXT NOT NULL,
    -- Rises with every write. A work whose `touched` is past a recipient's `evaluated_through` must be compared again.
    tick BIGINT NOT NULL,
    -- The day for which derived chains and the diff were worked out.
    evaluated_on TEXT NOT NULL,
    -- The program that worked them out, as a hash of its rules.
    evaluated_by TEXT NOT NULL
);

CREATE TABLE operations (
    id BIGINT PRIMARY KEY,
    uuid TEXT NOT NULL UNIQUE,
    at TEXT NOT NULL,
    actor TEXT NOT NULL,
    kind TEXT NOT NULL,
    summary TEXT NOT NULL,
    undoes BIGINT REFERENCES operations (id)
);

CREATE TABLE societies (code TEXT PRIMARY KEY, name TEXT NOT NULL);
CREATE TABLE territories (number INTEGER PRIMARY KEY, iso TEXT, name TEXT NOT NULL);
CREATE TABLE territory_countries (
    territory INTEGER NOT NULL REFERENCES territories (number),
    country TEXT NOT NULL,
    PRIMARY KEY (territory, country)
) WITHOUT ROWID;

CREATE TABLE parties (
    id INTEGER PRIMARY KEY,
    kind TEXT NOT NULL CHECK (kind IN ('writer', 'publisher')),
    number TEXT NOT NULL,
    name TEXT NOT NULL,
    first_name TEXT,
    unknown INTEGER NOT NULL,
    ours INTEGER NOT NULL,
    removed INTEGER NOT NULL,
    ipi TEXT CHECK (length(ipi) = 11),
    ipi_base TEXT,
    pr_society TEXT, mr_society TEXT, sr_society TEXT,
    native_name TEXT NOT NULL, native_first_name TEXT, native_language TEXT, native_script TEXT,
    tax_id TEXT,
    personal_number TEXT,
    name_key TEXT NOT NULL,
    last_name_key TEXT NOT NULL,
    -- The name that the party had before it was first corrected, which spreadsheets may still give.
    former_name_key TEXT,
    -- The number of the party that this one was merged into.
    merged_into TEXT,
    -- The age of our knowledge: a file made before this does not overwrite the party.
    known_at TEXT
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
    territories TEXT NOT NULL,
    pr_society TEXT, mr_society TEXT, sr_society TEXT,
    PRIMARY KEY (party_id, position)
) WITHOUT ROWID;

CREATE TABLE party_filings (
    party_id INTEGER PRIMARY KEY REFERENCES parties (id),
    filed_at TEXT NOT NULL,
    document TEXT NOT NULL
);

CREATE TABLE works (
    id INTEGER PRIMARY KEY,
    number TEXT NOT NULL,
    title TEXT NOT NULL,
    language TEXT,
    iswc TEXT CHECK (length(iswc) = 11),
    iswc_source TEXT NOT NULL,
    disambiguation TEXT,
    bvltr TEXT,
    duration_seconds INTEGER,
    copyright_date TEXT,
    copyright_number TEXT,
    category TEXT,
    recorded INTEGER,
    text_music TEXT,
    composite_type TEXT,
    component_count BIGINT,
    version_type TEXT,
    excerpt_type TEXT,
    music_arrangement TEXT,
    lyric_adaptation TEXT,
    contact_name TEXT,
    contact_id TEXT,
    work_type TEXT,
    grand_rights INTEGER,
    printed_edition_date TEXT,
    exceptional_clause INTEGER,
    opus_number TEXT,
    catalogue_number TEXT,
    priority INTEGER,
    fixed_chains INTEGER NOT NULL,
    removed INTEGER NOT NULL,
    -- The age of our knowledge: a file made before this does not overwrite the work.
    known_at TEXT,
    -- The version of the CWR file that the work is from, until a person changes it.
    filed_version TEXT,
    -- The partner whose file the work came in.
    partner TEXT,
    -- The title that the work had before it was first corrected, which spreadsheets may still give.
    former_title_key TEXT,
    touched BIGINT NOT NULL
);
CREATE UNIQUE INDEX works_number ON works (upper(number));
CREATE INDEX works_iswc ON works (iswc) WHERE iswc IS NOT NULL;
CREATE INDEX works_former_title ON works (former_title_key) WHERE former_title_key IS NOT NULL;
CREATE INDEX works_touched ON works (touched);

CREATE TABLE other_iswcs (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    iswc TEXT NOT NULL,
    -- Where an archived ISWC came from. NULL marks another work's ISWC, which this one is to be told apart from.
    source TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;
CREATE INDEX other_iswcs_iswc ON other_iswcs (iswc);

CREATE TABLE search_terms (
    term TEXT NOT NULL,
    work_id INTEGER NOT NULL REFERENCES works (id),
    PRIMARY KEY (term, work_id)
) WITHOUT ROWID;

CREATE TABLE contributions (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    writer_id INTEGER REFERENCES parties (id),
    publisher_id INTEGER REFERENCES parties (id),
    -- 1 where the writer is published, and nobody knows by whom.
    publisher_unknown INTEGER,
    share_hundredths INTEGER CHECK (share_hundredths BETWEEN 0 AND 10000),
    role TEXT,
    controlled INTEGER NOT NULL,
    share TEXT, mr_share TEXT, sr_share TEXT,
    reversionary INTEGER,
    first_recording_refusal INTEGER,
    work_for_hire INTEGER,
    usa_license TEXT,
    pr_ownership INTEGER, mr_ownership INTEGER, sr_ownership INTEGER,
    pr_society TEXT, mr_society TEXT, sr_society TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;
CREATE INDEX contributions_writer ON contributions (writer_id);
CREATE INDEX contributions_publisher ON contributions (publisher_id) WHERE publisher_id IS NOT NULL;

CREATE TABLE chain_links (
    work_id INTEGER NOT NULL REFERENCES works (id),
    chain INTEGER NOT NULL CHECK (chain > 0),
    position INTEGER NOT NULL,
    publisher_id INTEGER REFERENCES parties (id),
    role TEXT,
    controlled INTEGER NOT NULL,
    assignor BIGINT,
    usa_license TEXT,
    agreement_number TEXT, agreement_type TEXT, isac TEXT, special_agreement TEXT, first_recording_refusal INTEGER,
    pr_ownership INTEGER, mr_ownership INTEGER, sr_ownership INTEGER,
    pr_society TEXT, mr_society TEXT, sr_society TEXT,
    PRIMARY KEY (work_id, chain, position)
) WITHOUT ROWID;
CREATE INDEX chain_links_publisher ON chain_links (publisher_id);

CREATE TABLE writer_links (
    work_id INTEGER NOT NULL REFERENCES works (id),
    writer INTEGER NOT NULL,
    position INTEGER NOT NULL,
    chain BIGINT NOT NULL,
    agreement_number TEXT, agreement_type TEXT, isac TEXT, special_agreement TEXT, first_recording_refusal INTEGER,
    PRIMARY KEY (work_id, writer, position)
) WITHOUT ROWID;

CREATE TABLE shares (
    work_id INTEGER NOT NULL REFERENCES works (id),
    -- The holder is that link of the chain or, where the chain is 0, that contribution.
    chain INTEGER NOT NULL,
    holder INTEGER NOT NULL,
    position INTEGER NOT NULL,
    party_id INTEGER REFERENCES parties (id),
    role TEXT,
    controlled INTEGER NOT NULL,
    territory INTEGER NOT NULL,
    included INTEGER NOT NULL,
    pr_share INTEGER NOT NULL CHECK (pr_share BETWEEN 0 AND 10006),
    mr_share INTEGER NOT NULL CHECK (mr_share BETWEEN 0 AND 10006),
    sr_share INTEGER NOT NULL CHECK (sr_share BETWEEN 0 AND 10006),
    unclaimed INTEGER NOT NULL,
    shares_change INTEGER NOT NULL,
    recipient TEXT,
    -- Each is 1 where the columns after it replace the holder's own.
    own_societies INTEGER,
    pr_society TEXT, mr_society TEXT, sr_society TEXT,
    own_terms INTEGER,
    agreement_number TEXT, agreement_type TEXT, isac TEXT, special_agreement TEXT, first_recording_refusal INTEGER,
    PRIMARY KEY (work_id, chain, holder, position)
) WITHOUT ROWID;

CREATE TABLE cited_numbers (
    work_id INTEGER NOT NULL REFERENCES works (id),
    -- Cited by a link (item 0) or its row of shares; where the chain is 0, by a writer's link to a chain.
    chain INTEGER NOT NULL,
    holder INTEGER NOT NULL,
    item INTEGER NOT NULL,
    position INTEGER NOT NULL,
    society TEXT,
    number TEXT NOT NULL,
    PRIMARY KEY (work_id, chain, holder, item, position)
) WITHOUT ROWID;

CREATE TABLE titles (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    title TEXT NOT NULL, kind TEXT, language TEXT, script TEXT, native INTEGER NOT NULL,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE source_works (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    kind TEXT, title TEXT NOT NULL, iswc TEXT, work_number TEXT, language TEXT, duration_seconds INTEGER,
    opus_number TEXT, catalogue_number TEXT, source TEXT,
    native_name TEXT NOT NULL, native_first_name TEXT, native_language TEXT, native_script TEXT,
    writer_1_name TEXT, writer_1_first_name TEXT, writer_1_ipi TEXT, writer_1_ipi_base TEXT,
    writer_1_native_name TEXT NOT NULL, writer_1_native_first_name TEXT,
    writer_1_native_language TEXT, writer_1_native_script TEXT,
    writer_2_name TEXT, writer_2_first_name TEXT, writer_2_ipi TEXT, writer_2_ipi_base TEXT,
    writer_2_native_name TEXT NOT NULL, writer_2_native_first_name TEXT,
    writer_2_native_language TEXT, writer_2_native_script TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE performers (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    name TEXT NOT NULL, first_name TEXT, ipi TEXT, ipi_base TEXT, isni TEXT,
    performance_language TEXT, performance_dialect TEXT, native INTEGER NOT NULL, language TEXT, script TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE recordings (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    isrc TEXT CHECK (length(isrc) = 12), isrc_validity TEXT, title TEXT, version_title TEXT,
    artist TEXT, artist_ipi TEXT, artist_isni TEXT, label TEXT, release_date TEXT, duration_seconds INTEGER,
    number TEXT, album_title TEXT, album_label TEXT, catalogue_number TEXT, barcode TEXT,
    format TEXT, technique TEXT, media_type TEXT, native INTEGER NOT NULL, language TEXT, script TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;
CREATE INDEX recordings_isrc ON recordings (isrc) WHERE isrc IS NOT NULL;

CREATE TABLE productions (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    licensed INTEGER NOT NULL, purpose TEXT, title TEXT, cd_identifier TEXT, cut_number BIGINT, library TEXT,
    bltvr TEXT, number TEXT, episode_title TEXT, episode_number TEXT, year BIGINT, avi_society TEXT, avi_number TEXT,
    isan TEXT, eidr TEXT, version_name TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE instrumentations (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    voices BIGINT, standard TEXT, description TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE instruments (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    instrumentation INTEGER NOT NULL, instrument TEXT, players BIGINT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE notes (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    society TEXT, work_number TEXT, type_of_right TEXT, subject TEXT, text TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;

CREATE TABLE cross_references (
    work_id INTEGER NOT NULL REFERENCES works (id),
    position INTEGER NOT NULL,
    organisation TEXT NOT NULL, identifier TEXT NOT NULL, kind TEXT, validity TEXT,
    PRIMARY KEY (work_id, position)
) WITHOUT ROWID;
CREATE INDEX cross_references_identifier ON cross_references (upper(identifier));

CREATE TABLE agreements (
    id INTEGER PRIMARY KEY,
    assignor_id INTEGER NOT NULL REFERENCES parties (id),
    acquirer_id INTEGER NOT NULL REFERENCES parties (id),
    number TEXT NOT NULL,
    kind TEXT NOT NULL,
    pr_share TEXT NOT NULL, mr_share TEXT NOT NULL, sr_share TEXT NOT NULL,
    territories TEXT NOT NULL,
    start_date TEXT,
    end_date TEXT CHECK (end_date >= start_date),
    collection_end_date TEXT CHECK (collection_end_date >= end_date),
    pr_hundredths INTEGER NOT NULL, mr_hundredths INTEGER NOT NULL, sr_hundredths INTEGER NOT NULL
);
CREATE UNIQUE INDEX agreements_number ON agreements (upper(number));

CREATE TABLE agreement_works (
    agreement_id INTEGER NOT NULL REFERENCES agreements (id),
    position INTEGER NOT NULL,
    work_id INTEGER NOT NULL REFERENCES works (id),
    PRIMARY KEY (agreement_id, position)
) WITHOUT ROWID;

CREATE TABLE agreement_numbers (
    agreement_id INTEGER NOT NULL REFERENCES agreements (id),
    position INTEGER NOT NULL,
    society TEXT,
    number TEXT NOT NULL,
    PRIMARY KEY (agreement_id, position)
) WITHOUT ROWID;

CREATE TABLE releases (
    id INTEGER PRIMARY KEY,
    barcode TEXT NOT NULL UNIQUE,
    supplier TEXT NOT NULL, series TEXT, title TEXT, fsk TEXT, country TEXT, duration_seconds INTEGER
);

CREATE TABLE pieces (
    id INTEGER PRIMARY KEY,
    identity TEXT NOT NULL UNIQUE,
    title TEXT NOT NULL, work_title TEXT NOT NULL, isrc TEXT, in_medley INTEGER NOT NULL,
    artist TEXT, composers TEXT, duration_seconds INTEGER
);
CREATE INDEX pieces_isrc ON pieces (isrc) WHERE isrc IS NOT NULL;

CREATE TABLE piece_composers (
    piece_id INTEGER NOT NULL REFERENCES pieces (id),
    name_key TEXT NOT NULL,
    PRIMARY KEY (piece_id, name_key)
) WITHOUT ROWID;
CREATE INDEX piece_composers_name ON piece_composers (name_key);

CREATE TABLE piece_decisions (
    piece_id INTEGER NOT NULL REFERENCES pieces (id),
    work_id INTEGER NOT NULL REFERENCES works (id),
    confirmed INTEGER NOT NULL,
    operation_id BIGINT NOT NULL REFERENCES operations (id),
    PRIMARY KEY (piece_id, work_id)
) WITHOUT ROWID;

CREATE TABLE tracks (
    release_id INTEGER NOT NULL REFERENCES releases (id),
    position INTEGER NOT NULL,
    piece_id INTEGER REFERENCES pieces (id),
    discs INTEGER NOT NULL, disc INTEGER NOT NULL,
    track INTEGER NOT NULL CHECK (track BETWEEN 1 AND 999),
    subtrack INTEGER NOT NULL CHECK (subtrack BETWEEN 0 AND 99),
    title TEXT NOT NULL, isrc TEXT, language TEXT, duration_seconds INTEGER, live INTEGER NOT NULL,
    phononet_id TEXT, country TEXT, recorded_on TEXT, technique TEXT, track_type TEXT,
    PRIMARY KEY (release_id, position)
) WITHOUT ROWID;
CREATE INDEX tracks_piece ON tracks (piece_id);

-- In these two, `track` is the track's position, or 0 for the release as a whole.
CREATE TABLE credits (
    release_id INTEGER NOT NULL REFERENCES releases (id),
    track INTEGER NOT NULL,
    position INTEGER NOT NULL,
    role TEXT, name TEXT NOT NULL,
    PRIMARY KEY (release_id, track, position)
) WITHOUT ROWID;

CREATE TABLE release_texts (
    release_id INTEGER NOT NULL REFERENCES releases (id),
    track INTEGER NOT NULL,
    position INTEGER NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (release_id, track, position)
) WITHOUT ROWID;
