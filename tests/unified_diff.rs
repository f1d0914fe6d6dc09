//! `gzscope compare -u`, tested against `patch`.
#![cfg(unix)]

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output};

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

fn write_gzip(path: &Path, content: &[u8]) {
    let file = fs::File::create(path).unwrap();
    let mut encoder = flate2::write::GzEncoder::new(file, flate2::Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap();
}

fn run_program(directory: &Path, program: &str, arguments: &str) -> Output {
    let mut command = Command::new(program);
    command.args(arguments.split(' ')).current_dir(directory);
    command.output().unwrap()
}

fn run_compare(directory: &Path, arguments: &str) -> Output {
    let program = env!("CARGO_BIN_EXE_gzscope");
    run_program(directory, program, &format!("compare {arguments}"))
}

fn run_diff(directory: &Path, first: &[u8], second: &[u8]) -> Output {
    write_gzip(&directory.join("a.gz"), first);
    write_gzip(&directory.join("b.gz"), second);
    run_compare(directory, "-u a.gz b.gz")
}

/// Applies `diff` with no fuzz, and fails if a hunk is not at its stated line.
fn apply_patch(directory: &Path, diff: &[u8], arguments: &str) {
    fs::write(directory.join("diff"), diff).unwrap();
    let output = run_program(directory, "patch", &format!("-f -F0 -i diff {arguments}"));
    let log = String::from_utf8_lossy(&output.stdout);
    assert!(
        output.status.success() && !log.contains("Hunk"),
        "{output:?}"
    );
}

/// A text, and the result of a few splices. The long piece exceeds every chunk size.
fn generate_pair() -> impl Strategy<Value = [Vec<u8>; 2]> {
    let short_pieces: &[&[u8]] = &[
        b"\n",
        b"a\n",
        b"b\n",
        b"word",
        b" ",
        b"c\r\n",
        b"\r",
        b"--- x\n",
        b"\\ y\n",
        b"\xff\x1b",
    ];
    let piece = prop_oneof![
        200 => select(short_pieces).prop_map(<[u8]>::to_vec),
        200 => (0..500).prop_map(|number| format!("line {number}\n").into_bytes()),
        1 => Just(b"0123456789".repeat(7000)),
    ];
    let generate_text =
        |max| prop::collection::vec(piece.clone(), 0..max).prop_map(|it| it.concat());
    let splices = prop::collection::vec((any::<Index>(), 0..30usize, generate_text(3)), 1..8);
    let text = prop_oneof![generate_text(4), generate_text(200)];
    (text, splices).prop_map(|(first, splices)| {
        let mut second = first.clone();
        for (index, removed_bytes, inserted) in splices {
            let start = index.index(second.len() + 1);
            second.splice(start..second.len().min(start + removed_bytes), inserted);
        }
        [first, second]
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 150,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn patch_turns_the_first_output_into_the_second([first, second] in generate_pair()) {
        let directory = tempfile::tempdir().unwrap();
        let output = run_diff(directory.path(), &first, &second);
        prop_assert_eq!(output.status.code(), Some(i32::from(first != second)));
        prop_assert_eq!(output.stdout.is_empty(), first == second);
        let patched = directory.path().join("patched");
        fs::write(&patched, &first).unwrap();
        if first != second {
            apply_patch(directory.path(), &output.stdout, "patched");
        }
        prop_assert!(fs::read(patched).unwrap() == second);
    }
}

#[test]
fn output_has_the_format_of_gnu_diff() {
    let directory = tempfile::tempdir().unwrap();
    for (first, second, expected_hunks) in [
        ("", "a\n", "@@ -0,0 +1 @@\n+a\n"),
        ("a\nb\n", "", "@@ -1,2 +0,0 @@\n-a\n-b\n"),
        (
            "a\n",
            "a",
            "@@ -1 +1 @@\n-a\n+a\n\\ No newline at end of file\n",
        ),
        (
            "1\n2\n3\n4\n5\n6\n7\n8\n",
            "1\n2\n3\n4\nx\n5\n6\n7\n8\n",
            "@@ -2,6 +2,7 @@\n 2\n 3\n 4\n+x\n 5\n 6\n 7\n",
        ),
    ] {
        let output = run_diff(directory.path(), first.as_bytes(), second.as_bytes());
        let expected = format!("--- a.gz\n+++ b.gz\n{expected_hunks}");
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
    }
    let output = run_diff(directory.path(), b"a\0", b"b");
    assert_eq!(output.stdout, b"Binary files a.gz and b.gz differ\n");
}

/// Writes `files` below `top_directory` with the date `mtime`, and archives them as `TOP.tgz`.
fn write_tarball(directory: &Path, top_directory: &str, mtime: u64, files: &[(&str, &str)]) {
    fs::create_dir(directory.join(top_directory)).unwrap();
    for (name, content) in files {
        let mut file = fs::File::create(directory.join(top_directory).join(name)).unwrap();
        file.write_all(content.as_bytes()).unwrap();
        let time = std::time::UNIX_EPOCH + std::time::Duration::from_secs(mtime);
        file.set_modified(time).unwrap();
    }
    let arguments = format!("czf {top_directory}.tgz {top_directory}");
    assert!(run_program(directory, "tar", &arguments).status.success());
}

#[test]
fn archives_are_compared_by_entry() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path();
    let shared = [("same", "1\n"), ("same too", "2\n")];
    let new_files = [("two words", "b\n"), ("added", "c\n")];
    write_tarball(
        path,
        "v1",
        1000,
        &[shared, [("two words", "a\n"), ("removed", "d\n")]].concat(),
    );
    write_tarball(path, "v2", 2000, &[shared, new_files].concat());

    let diff = run_compare(path, "-u v1.tgz v2.tgz").stdout;
    apply_patch(&path.join("v1"), &diff, "-p1 -E");
    for (name, content) in new_files {
        assert_eq!(
            fs::read_to_string(path.join("v1").join(name)).unwrap(),
            content
        );
    }
    assert!(!path.join("v1/removed").exists());

    for (entry, expected_status) in [("same", 0), ("v1/same", 0), ("v2/added", 1), ("absent", 2)] {
        let output = run_compare(path, &format!("-u v1.tgz v2.tgz --entry {entry}"));
        assert_eq!(output.status.code(), Some(expected_status), "{entry}");
        let expected_diff = "--- /dev/null\n+++ b/added\n@@ -0,0 +1 @@\n+c\n";
        assert_eq!(
            output.stdout == expected_diff.as_bytes(),
            expected_status == 1
        );
    }

    let summary = String::from_utf8(run_compare(path, "v1.tgz v2.tgz").stdout).unwrap();
    assert!(summary.find("two words").unwrap() < summary.find(" entries)").unwrap());
    assert!(!summary.contains("same too"), "{summary}");
    let listing = String::from_utf8(run_compare(path, "v1.tgz v2.tgz --all").stdout).unwrap();
    assert!(listing.contains("same too"), "{listing}");
}

#[test]
fn damaged_or_unsupported_file_gives_no_diff() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path();
    write_gzip(&path.join("a.gz"), b"one\ntwo\n");
    fs::write(
        path.join("b.gz"),
        &fs::read(path.join("a.gz")).unwrap()[..14],
    )
    .unwrap();
    fs::write(path.join("c.xz"), b"\xfd7zXZ\0\0\x04\xe6\xd6\xb4F").unwrap();
    for arguments in ["-u a.gz b.gz", "-u a.gz c.xz", "c.xz c.xz"] {
        let output = run_compare(path, arguments);
        assert_eq!(
            (output.status.code(), output.stdout.len()),
            (Some(2), 0),
            "{arguments}"
        );
    }
}
