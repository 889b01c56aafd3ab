//! The ISWC Database's JSON.
