//! The migrations are compiled into the program, so it must be built again when they change.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
}
