-- Each society's own number for each work.
SELECT work_number, title, society, society_work_number, state
FROM v_registrations
WHERE society_work_number IS NOT NULL
ORDER BY work_number, society, recipient;
