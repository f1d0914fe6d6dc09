//! `--guess`, run as a script would run it.

use std::process::{Command, Output};

const SAMPLE: &str = "samples/hole.log.gz";

fn run(words: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gzscope"));
    command.args(words).output().unwrap()
}

#[test]
fn a_guess_is_saved_under_a_name_that_says_so() {
    let folder = tempfile::tempdir().unwrap();
    let into = folder.path().to_str().unwrap();
    let output = run(&["extract", SAMPLE, "--salvage", "--guess", "-o", into]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("In a trial on this file"));
    assert!(folder.path().join("hole.partial.guessed.log").is_file());
}

#[test]
fn info_counts_guessed_bytes_apart_from_unknown_ones() {
    let counts = |words: &[&str]| {
        let info: serde_json::Value = serde_json::from_slice(&run(words).stdout).unwrap();
        ["unknown_bytes", "guessed_bytes"].map(|field| info[field].as_u64().unwrap())
    };
    let [unknown, unasked] = counts(&["info", SAMPLE, "--json", "--salvage"]);
    let [left, guessed] = counts(&["info", SAMPLE, "--json", "--salvage", "--guess"]);
    assert_eq!(unasked, 0);
    assert!(guessed > 0);
    assert_eq!(left + guessed, unknown);
}

#[test]
fn guessing_needs_salvage() {
    assert_eq!(
        run(&["extract", SAMPLE, "-c", "--guess"]).status.code(),
        Some(2)
    );
}
