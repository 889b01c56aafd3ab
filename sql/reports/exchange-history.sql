-- Every file that came in or went out, oldest first.
SELECT recorded_at, direction, kind, recipient, name, transactions, state
FROM v_files
ORDER BY id;
