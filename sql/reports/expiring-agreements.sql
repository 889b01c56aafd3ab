-- Agreements whose term or post-term collection ends within so many days.
-- param days: number = 90
SELECT agreement_number, type, assignor, acquirer, territories, end_date, collection_end_date,
    CASE WHEN days_to_end >= 0 THEN days_to_end ELSE days_to_collection_end END AS days_left
FROM v_agreements
WHERE days_to_end BETWEEN 0 AND :days OR days_to_collection_end BETWEEN 0 AND :days
ORDER BY days_left, agreement_number;
