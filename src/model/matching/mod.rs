//! Matching tracks to works.
