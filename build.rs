//! Has the program built again when its migrations change, and gives it a hash of the rules that it works by.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io;
use std::path::Path;

/// What decides chains, states and the diff. A ledger that other rules worked out is worked out again.
const RULES: [&str; 5] = ["data", "src/cwr", "src/iswc", "src/ledger", "src/model"];

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if !path.is_dir() {
        return std::fs::read(path).map(|bytes| bytes.hash(hasher));
    }
    let mut entries = std::fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    entries.sort();
    entries.iter().try_for_each(|entry| hash(entry, hasher))
}

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=migrations");
    let mut hasher = DefaultHasher::new();
    for folder in RULES {
        println!("cargo::rerun-if-changed={folder}");
        hash(Path::new(folder), &mut hasher)?;
    }
    println!("cargo::rustc-env=CWR_LEDGER_RULES={:016x}", hasher.finish());
    Ok(())
}
