//! Helpers for the unit tests.

use std::io::Write;
use std::path::Path;

/// A file from the reference folder beside the project. Where the folder is absent, the test says so and is skipped.
pub fn shared(name: &str) -> Option<Vec<u8>> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared");
    if !folder.exists() {
        // Written past the test harness, which would swallow the notice of a passing test.
        writeln!(std::io::stderr(), "skipped: ../shared is absent, so {name} was not tested").unwrap();
        return None;
    }
    Some(std::fs::read(folder.join(name)).unwrap())
}
