-- The number of the party that this one was merged into.
ALTER TABLE parties ADD COLUMN merged_into TEXT;
-- The name that the party had before it was first corrected, which spreadsheets may still give.
ALTER TABLE parties ADD COLUMN former_name_key TEXT;
CREATE INDEX parties_former_name ON parties (former_name_key) WHERE former_name_key IS NOT NULL;
-- The same for a work's title.
ALTER TABLE works ADD COLUMN former_title_key TEXT;
CREATE INDEX works_former_title ON works (former_title_key) WHERE former_title_key IS NOT NULL;
