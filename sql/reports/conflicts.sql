-- Works whose claim conflicts with another. `status WORK` shows both claims.
SELECT recipient, society, work_number, title, society_work_number, answered_on
FROM v_registrations
WHERE state = 'conflict'
ORDER BY answered_on, recipient, society, work_number;
