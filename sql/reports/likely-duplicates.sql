-- Pairs of works that have one title and a writer in common, or one ISWC.
-- A search term that starts with = is a title without its case, accents and version suffix.
SELECT a.number AS work_number, b.number AS other_work_number, a.title, b.title AS other_title, min(pairs.why) AS why
FROM (
    SELECT x.work_id AS one, y.work_id AS other, 'same title and writer' AS why
    FROM search_terms x
    JOIN contributions cx ON cx.work_id = x.work_id
    JOIN search_terms y ON y.term = x.term AND y.work_id > x.work_id
    JOIN contributions cy ON cy.work_id = y.work_id AND cy.writer_id = cx.writer_id
    WHERE x.term >= '=' AND x.term < '>'
    UNION
    SELECT x.id, y.id, 'same ISWC' FROM works x JOIN works y ON y.iswc = x.iswc AND y.id > x.id
) pairs
JOIN works a ON a.id = pairs.one
JOIN works b ON b.id = pairs.other
WHERE a.removed = 0 AND b.removed = 0
GROUP BY a.number, b.number, a.title, b.title
ORDER BY 1, 2;
