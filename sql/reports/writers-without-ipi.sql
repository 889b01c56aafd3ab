-- Writers who have no IPI name number, with the number of their works.
SELECT writer_number, last_name, first_name, max(controlled) AS controlled, count(DISTINCT work_number) AS works
FROM v_writers
WHERE ipi IS NULL AND writer_number IS NOT NULL
GROUP BY writer_number, last_name, first_name
ORDER BY works DESC, writer_number;
