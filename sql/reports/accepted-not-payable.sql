-- Works that a society has accepted under CWR 3.0, but has not yet made payable.
SELECT recipient, society, work_number, title, status_code, answered_on
FROM v_registrations
WHERE state = 'accepted' AND status_code IN ('AS', 'AC')
ORDER BY answered_on, recipient, society, work_number;
