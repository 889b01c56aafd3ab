//! Acknowledgements as a recipient would write them.
