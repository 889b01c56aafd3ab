//! The `cwr-ledger` program.

fn main() -> std::process::ExitCode {
    cwr_ledger::run(std::env::args_os())
}
