//! `check --output` and `practice`, run as a learner or a grader would run them.

use std::fs;
use std::process::{Command, Output};

use serde_json::{Value, json};

const PROGRAM: &str = env!("CARGO_BIN_EXE_gzscope");
const SAMPLE: &str = "samples/cabracadabra.txt.gz";

fn run(words: &[&str]) -> Output {
    Command::new(PROGRAM).args(words).output().unwrap()
}

fn status_and_json(words: &[&str]) -> (i32, Value) {
    let output = run(words);
    let json = serde_json::from_slice(&output.stdout).unwrap();
    (output.status.code().unwrap(), json)
}

fn checked(own: &str) -> (i32, Value) {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, own).unwrap();
    let path = file.path().to_str().unwrap();
    let (status, json) = status_and_json(&["check", SAMPLE, "--output", path, "--json"]);
    let fields = ["agrees", "output_offset", "block", "bit", "mistake"];
    (status, fields.map(|field| json[field].clone()).into())
}

#[test]
fn check_gives_the_token_and_the_mistake() {
    assert_eq!(
        checked("cabracadabrarrarrad"),
        (0, json!([true, null, null, null, null]))
    );
    assert_eq!(
        checked("cabracadabrarrard"),
        (1, json!([false, 16, 1, 304, "overlap"]))
    );
    assert_eq!(
        checked("cabXacadabrarrarrad"),
        (1, json!([false, 3, 1, 243, null]))
    );
}

#[test]
fn what_cannot_be_checked_is_not_called_wrong() {
    for words in [
        &["check", SAMPLE, "--output", "no such file"][..],
        &["check", "samples/truncated.log.gz", "--output", SAMPLE],
        &["check", "-", "--output", "-"],
        &["check", SAMPLE],
        &["practice"],
        &["practice", "--", "no such program"],
    ] {
        assert_eq!(run(words).status.code(), Some(2), "{words:?}");
    }
}

#[test]
fn the_written_files_decode_to_the_written_outputs() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("new");
    assert!(run(&["practice", path.to_str().unwrap()]).status.success());
    let [file, output] = ["09-overlap.txt.gz", "09-overlap.txt"].map(|name| path.join(name));
    let words = [
        "check",
        file.to_str().unwrap(),
        "--output",
        output.to_str().unwrap(),
    ];
    assert!(run(&words).status.success());
}

#[test]
fn a_right_decoder_passes_by_file_or_by_standard_streams() {
    let (status, all) = status_and_json(&["practice", "--json", "--", PROGRAM, "extract", "{}"]);
    assert_eq!(status, 0, "{all}");
    let words = [
        "practice",
        "--json",
        "--dynamic-only",
        "--",
        PROGRAM,
        "extract",
        "-",
        "-c",
    ];
    let (status, dynamic) = status_and_json(&words);
    assert_eq!(status, 0, "{dynamic}");
    let counts = [all, dynamic].map(|json| json["files"].as_array().unwrap().len());
    assert_eq!(counts, [27, 24]);
}

#[cfg(unix)]
#[test]
fn the_first_failure_is_explained() {
    let output = run(&[
        "practice",
        "--",
        "sh",
        "-c",
        r#""$0" extract - -c; echo"#,
        PROGRAM,
    ]);
    assert_eq!(output.status.code(), Some(1));
    let text = String::from_utf8(output.stdout).unwrap();
    assert!(
        text.contains("The first failure is 01-one-literal.txt.gz"),
        "{text}"
    );
    assert!(text.contains("A line end was added"), "{text}");
}

#[cfg(unix)]
#[test]
fn a_crash_a_hang_and_endless_output_are_results() {
    let script = r#"case "$1" in 01*) exit 3;; 02*) exec sleep 600;; 03*) exec yes;; esac; "$0" extract "$1""#;
    let words = [
        "practice",
        "--json",
        "--time-limit",
        "2",
        "--",
        "sh",
        "-c",
        script,
        PROGRAM,
        "{}",
    ];
    let (status, json) = status_and_json(&words);
    assert_eq!(status, 1);
    let ending = |at: usize| json["files"][at]["ending"].as_str().unwrap();
    assert_eq!([ending(0), ending(1)], ["crashed", "out-of-time"]);
    assert!(["too-much-output", "out-of-time"].contains(&ending(2)));
    assert_eq!(json["files"][2]["passed"], false);
}
