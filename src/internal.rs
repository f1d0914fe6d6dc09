//! Entry points for this package's own binary, benchmarks and fuzzers.

use std::process::ExitCode;

use crate::document::Document;
use crate::io::{Job, Source};
use crate::scan::ScanOptions;

#[cfg(fuzzing)]
#[path = "../fuzz/harness/mod.rs"]
pub mod fuzz;

#[cfg(feature = "gui")]
pub use crate::gui::Window;

/// The `gzscope` program.
pub fn main() -> ExitCode {
    #[cfg(feature = "gui")]
    let open_window = crate::gui::run;
    #[cfg(not(feature = "gui"))]
    let open_window =
        |_| Err("this build has no window; `gzscope --help` lists the commands".to_owned());
    crate::cli::run(open_window)
}

/// The `gzscope-window` program.
#[cfg(feature = "gui")]
pub fn window_main() -> ExitCode {
    let Err(message) = crate::gui::run(std::env::args_os().skip(1).map(Into::into).collect())
    else {
        return ExitCode::SUCCESS;
    };
    if cfg!(windows) {
        crate::gui::alert(&message)
    } else {
        eprintln!("{message}")
    }
    ExitCode::FAILURE
}

/// The definitions that the man pages and completions are made from.
pub fn command_line() -> clap::Command {
    crate::cli::build_command()
}

fn scanned(source: Source, options: ScanOptions) -> Document {
    let document = Document::new(source);
    document
        .scan(options, &Job::default())
        .expect("the source can be read");
    document
}

/// Scans `bytes` as `info` does, and returns the size of the output.
pub fn scan(bytes: &'static [u8], threads: usize) -> u64 {
    let document = scanned(
        Source::memory("", bytes),
        ScanOptions {
            threads,
            ..ScanOptions::default()
        },
    );
    document.index().output_bytes
}
