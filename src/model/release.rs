//! Releases and their tracks.
