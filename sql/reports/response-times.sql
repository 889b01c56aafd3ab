-- How many days each society takes to give each status.
SELECT society, status_code, count(*) AS answers,
    min(days_taken) AS fastest, round(avg(days_taken), 1) AS average, max(days_taken) AS slowest
FROM v_acknowledgements
WHERE days_taken IS NOT NULL
GROUP BY society, status_code
ORDER BY society, status_code;
