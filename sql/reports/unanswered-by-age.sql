-- How many works have no final answer from each society, by how long they have waited.
SELECT recipient, society, count(*) AS unanswered,
    count(CASE WHEN days_waiting <= 30 THEN 1 END) AS up_to_30_days,
    count(CASE WHEN days_waiting BETWEEN 31 AND 90 THEN 1 END) AS up_to_90_days,
    count(CASE WHEN days_waiting > 90 THEN 1 END) AS longer,
    min(sent_on) AS oldest
FROM v_registrations
WHERE days_waiting IS NOT NULL
GROUP BY recipient, society
ORDER BY recipient, society;
