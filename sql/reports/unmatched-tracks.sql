-- Tracks that credit one of our controlled writers as composer, and are linked to no work.
SELECT DISTINCT r.barcode, t.disc, t.track, t.subtrack, t.title, t.isrc, p.composers, writer.number AS writer_number
FROM tracks t
JOIN releases r ON r.id = t.release_id
JOIN pieces p ON p.id = t.piece_id
JOIN piece_composers named ON named.piece_id = p.id
JOIN parties writer ON writer.name_key = named.name_key AND writer.kind = 'writer'
WHERE NOT EXISTS (SELECT 1 FROM piece_links l WHERE l.piece_id = p.id)
    AND EXISTS (SELECT 1 FROM contributions c WHERE c.writer_id = writer.id AND c.controlled = 1)
ORDER BY r.barcode, t.disc, t.track, t.subtrack, writer_number;
