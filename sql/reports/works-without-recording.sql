-- Works that have no recording.
SELECT w.number AS work_number, w.title, w.iswc
FROM works w
WHERE w.removed = 0 AND NOT EXISTS (SELECT 1 FROM recordings r WHERE r.work_id = w.id)
ORDER BY w.number;
