//! The rules of CWR.
