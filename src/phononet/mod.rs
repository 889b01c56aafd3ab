//! PhonoNet track files.
