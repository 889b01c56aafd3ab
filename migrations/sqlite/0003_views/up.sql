-- The stable face of the schema. docs/schema.md describes each view.
-- Computed text is cast, since SQLite otherwise finds no number equal to it.

CREATE VIEW v_works AS
SELECT number AS work_number, title, iswc, duration_seconds, language,
    CASE WHEN iswc IS NOT NULL THEN iswc_source END AS iswc_source, fixed_chains
FROM works WHERE removed = 0;

CREATE VIEW v_iswcs AS
SELECT number AS work_number, iswc, 'preferred' AS standing, iswc_source AS source FROM works WHERE iswc IS NOT NULL
UNION ALL
SELECT w.number, o.iswc, 'archived', o.source
FROM other_iswcs o JOIN works w ON w.id = o.work_id WHERE o.source IS NOT NULL;

CREATE VIEW v_parties AS
SELECT number AS party_number, kind, CAST(coalesce(first_name || ' ', '') || name AS TEXT) AS name, ipi,
    pr_society AS society, ours
FROM parties WHERE removed = 0;

CREATE VIEW v_writers AS
SELECT w.number AS work_number, p.name AS last_name, p.first_name, p.ipi, c.role,
    CAST(c.share_hundredths AS DOUBLE PRECISION) / 100 AS share, c.controlled,
    p.number AS writer_number, p.pr_society AS society
FROM contributions c JOIN works w ON w.id = c.work_id LEFT JOIN parties p ON p.id = c.writer_id
WHERE w.removed = 0;

-- A party's last row that covers a country decides: an inclusion gives the shares, an exclusion none.
CREATE VIEW v_shares AS
SELECT w.number AS work_number,
    CAST(coalesce(nullif(coalesce(p.first_name || ' ', '') || p.name, ''), 'Unknown') AS TEXT) AS party_name,
    s.role, s.controlled * (1 - s.unclaimed) AS controlled, c.country,
    CAST(s.pr_share AS DOUBLE PRECISION) / 100 AS pr_share,
    CAST(s.mr_share AS DOUBLE PRECISION) / 100 AS mr_share,
    CAST(s.sr_share AS DOUBLE PRECISION) / 100 AS sr_share,
    p.number AS party_number, nullif(s.chain, 0) AS chain, s.recipient,
    CAST(CASE WHEN s.own_terms = 1 THEN s.agreement_number ELSE l.agreement_number END AS TEXT) AS agreement_number
FROM shares s
JOIN works w ON w.id = s.work_id
JOIN territory_countries c ON c.territory = s.territory
LEFT JOIN parties p ON p.id = s.party_id
LEFT JOIN chain_links l ON l.work_id = s.work_id AND l.chain = s.chain AND l.position = s.holder
WHERE w.removed = 0 AND s.included = 1 AND NOT EXISTS (
    SELECT 1 FROM shares later JOIN territory_countries lc ON lc.territory = later.territory
    WHERE later.work_id = s.work_id AND later.chain = s.chain AND later.holder = s.holder
        AND later.position > s.position AND later.unclaimed = s.unclaimed
        AND coalesce(later.recipient, '') = coalesce(s.recipient, '') AND lc.country = c.country
);

CREATE VIEW v_agreements AS
SELECT a.number AS agreement_number, a.kind AS type,
    CAST(coalesce(assignor.first_name || ' ', '') || assignor.name AS TEXT) AS assignor, acquirer.name AS acquirer,
    a.territories, a.start_date, a.end_date, a.collection_end_date,
    CAST(a.pr_hundredths AS DOUBLE PRECISION) / 100 AS pr_share,
    CAST(a.mr_hundredths AS DOUBLE PRECISION) / 100 AS mr_share,
    CAST(a.sr_hundredths AS DOUBLE PRECISION) / 100 AS sr_share,
    (SELECT count(*) FROM agreement_works aw WHERE aw.agreement_id = a.id) AS specific_works,
    CAST(julianday(a.end_date) - julianday(l.evaluated_on) AS INTEGER) AS days_to_end,
    CAST(julianday(a.collection_end_date) - julianday(l.evaluated_on) AS INTEGER) AS days_to_collection_end
FROM agreements a
JOIN parties assignor ON assignor.id = a.assignor_id
JOIN parties acquirer ON acquirer.id = a.acquirer_id
CROSS JOIN ledger l;

CREATE VIEW v_recordings AS
SELECT w.number AS work_number, r.isrc, r.title, r.artist, r.duration_seconds, r.release_date
FROM recordings r JOIN works w ON w.id = r.work_id WHERE w.removed = 0;

-- A piece is linked to the works that have its ISRC, and to those that a person confirmed.
CREATE VIEW piece_links AS
SELECT d.piece_id, d.work_id FROM piece_decisions d JOIN works w ON w.id = d.work_id
WHERE d.confirmed = 1 AND w.removed = 0
UNION ALL
SELECT p.id, r.work_id FROM pieces p JOIN recordings r ON r.isrc = p.isrc JOIN works w ON w.id = r.work_id
WHERE p.in_medley = 0 AND w.removed = 0
    AND NOT EXISTS (SELECT 1 FROM piece_decisions d WHERE d.piece_id = p.id AND d.work_id = r.work_id)
    AND NOT EXISTS (
        SELECT 1 FROM recordings e WHERE e.work_id = r.work_id AND e.isrc = r.isrc AND e.position < r.position
    );

CREATE VIEW v_tracks AS
SELECT r.barcode, t.disc, t.track, t.subtrack, t.title, t.isrc, t.duration_seconds, w.number AS work_number,
    p.artist, p.composers, r.title AS release_title
FROM tracks t
JOIN releases r ON r.id = t.release_id
LEFT JOIN pieces p ON p.id = t.piece_id
LEFT JOIN piece_links l ON l.piece_id = t.piece_id
LEFT JOIN works w ON w.id = l.work_id;

CREATE VIEW v_files AS
SELECT f.name, f.direction, f.kind, r.code AS recipient, f.transactions, f.state,
    f.version, f.created_at, o.at AS recorded_at, f.size, f.sha256, f.id
FROM files f JOIN operations o ON o.id = f.operation_id LEFT JOIN recipients r ON r.id = f.recipient_id
WHERE f.kind <> 'zip';

CREATE VIEW v_acknowledgements AS
SELECT f.name AS file_name, a.society, CAST(coalesce(w.number, a.work_number) AS TEXT) AS work_number,
    a.status_code, a.processed_on,
    CASE WHEN a.matched_by IS NULL THEN 0 ELSE 1 END AS matched, a.matched_by,
    a.society_work_number, a.iswc, a.original_type, sent.name AS answered_file,
    CAST(julianday(a.processed_on) - julianday(substr(a.submitted_at, 1, 10)) AS INTEGER) AS days_taken
FROM acknowledgements a
JOIN files f ON f.id = a.file_id
LEFT JOIN works w ON w.id = a.work_id
LEFT JOIN files sent ON sent.id = a.answered_file_id;

CREATE VIEW v_messages AS
SELECT CAST(coalesce(w.number, a.work_number) AS TEXT) AS work_number,
    a.society, m.message_type, m.record_type, m.text,
    m.level, m.validation_number, a.status_code, a.processed_on
FROM messages m JOIN acknowledgements a ON a.id = m.acknowledgement_id LEFT JOIN works w ON w.id = a.work_id;

CREATE VIEW v_registrations AS
SELECT w.number AS work_number, r.code AS recipient, g.society, g.state, g.status_code, g.society_work_number,
    g.sent_on, g.answered_on, w.title,
    CASE WHEN g.awaited_file_id IS NOT NULL THEN CAST(julianday(l.evaluated_on) - julianday(g.sent_on) AS INTEGER) END AS days_waiting
FROM registrations g JOIN works w ON w.id = g.work_id JOIN recipients r ON r.id = g.recipient_id CROSS JOIN ledger l;

CREATE VIEW v_dues AS
SELECT w.number AS work_number, r.code AS recipient, d.verdict, w.title
FROM dues d JOIN works w ON w.id = d.work_id JOIN recipients r ON r.id = d.recipient_id WHERE r.paused = 0;
