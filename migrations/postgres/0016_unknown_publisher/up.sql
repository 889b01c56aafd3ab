ALTER TABLE contributions ADD COLUMN publisher_unknown INTEGER;
