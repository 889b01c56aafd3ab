-- Works that have no ISWC, with the number of their writers who lack the IPI that a request needs.
SELECT w.number AS work_number, w.title, (
    SELECT count(*) FROM contributions c LEFT JOIN parties p ON p.id = c.writer_id WHERE c.work_id = w.id AND p.ipi IS NULL
) AS writers_without_ipi
FROM works w
WHERE w.iswc IS NULL AND w.removed = 0
ORDER BY w.number;
