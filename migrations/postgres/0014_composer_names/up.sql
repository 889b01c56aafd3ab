CREATE INDEX piece_composers_name ON piece_composers (name_key);
