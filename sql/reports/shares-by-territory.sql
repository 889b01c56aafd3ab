-- Who collects what in one country, for every work.
-- param country: country = US
SELECT work_number, party_name, role, controlled, pr_share, mr_share, sr_share, agreement_number
FROM v_shares
WHERE country = upper(:country)
ORDER BY work_number, coalesce(chain, 0), party_name, role, controlled;
