-- Tracks that credit one of our controlled writers as composer, and are linked to no work.
WITH ours AS (
    SELECT number, name_key, last_name_key FROM parties
    WHERE kind = 'writer' AND EXISTS (SELECT 1 FROM contributions c WHERE c.writer_id = parties.id AND c.controlled = 1)
), spellings AS (
    -- The full name, the initial with the last name, and the last name alone.
    SELECT number, name_key AS name FROM ours
    UNION SELECT number, substr(name_key, 1, 1) || ' ' || last_name_key FROM ours
    UNION SELECT number, last_name_key FROM ours
)
SELECT DISTINCT p.id AS "match", r.barcode, t.disc, t.track, t.subtrack, t.title, t.isrc, p.composers,
    writer.number AS writer_number
FROM spellings writer
JOIN piece_composers named ON named.name_key = replace(replace(replace(writer.name, 'ae', 'a'), 'oe', 'o'), 'ue', 'u')
JOIN pieces p ON p.id = named.piece_id
JOIN tracks t ON t.piece_id = p.id
JOIN releases r ON r.id = t.release_id
WHERE NOT EXISTS (SELECT 1 FROM piece_links l WHERE l.piece_id = p.id)
ORDER BY r.barcode, t.disc, t.track, t.subtrack, writer_number;
