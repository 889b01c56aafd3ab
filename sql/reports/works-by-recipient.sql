-- Each work's state at each recipient. Where several societies answer, their lowest and highest state by name.
-- The line with {recipient} is repeated for every recipient.
SELECT w.work_number, w.title
    , max(CASE WHEN g.recipient = '{recipient}' THEN g.states END) AS "{recipient}"
FROM v_works w
LEFT JOIN (
    SELECT work_number, recipient,
        CASE WHEN min(state) = max(state) THEN min(state) ELSE min(state) || ', ' || max(state) END AS states
    FROM v_registrations GROUP BY work_number, recipient
) g ON g.work_number = w.work_number
GROUP BY w.work_number, w.title
ORDER BY w.work_number;
