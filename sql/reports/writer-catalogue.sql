-- One writer's works and shares. The writer is a number, an IPI, a last name or a full name; with none, it is every writer.
-- param writer =
SELECT v.last_name, v.first_name, v.work_number, w.title, w.iswc, v.role, v.share, v.controlled
FROM v_writers v
JOIN v_works w ON w.work_number = v.work_number
WHERE v.last_name IS NOT NULL AND lower(:writer || '') IN (
    '', lower(v.writer_number), v.ipi, lower(v.last_name), lower(v.first_name || ' ' || v.last_name)
)
ORDER BY v.last_name, v.writer_number, v.work_number, v.controlled;
