-- A text without the values that it cites, by which texts about one fault are grouped.
ALTER TABLE messages ADD COLUMN pattern TEXT NOT NULL DEFAULT '';
UPDATE messages SET pattern = text;
ALTER TABLE worklist ADD COLUMN pattern TEXT NOT NULL DEFAULT '';
UPDATE worklist SET pattern = cause;
CREATE INDEX worklist_groups ON worklist (pattern, kind, since, work_id);
