//! Seeded comparisons of `grep` with GNU grep, and of `cat` with `zcat -f`.
#![cfg(target_os = "linux")]

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::Command;

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;

/// These mean the same in POSIX's extended syntax and in ripgrep's.
const PATTERNS: &[&str] = &[
    "cat", "^cat", "dog$", "c.t|dog", "[0-9]+", "x*", "", "^$", "É", "cat dog", "-", "absent",
];
const FLAGS: &[&str] = &[
    "-F",
    "-i",
    "-v",
    "-w",
    "-x",
    "-n",
    "-b",
    "-o",
    "-c",
    "-h",
    "-H",
    "-m2",
    "-A1",
    "-B2",
    "-C0",
    "-1",
    "-s",
    "-fpatterns",
];
const RARE_FLAGS: &[&str] = &["-a", "-a", "-a", "-a", "-a", "-a", "-l", "-L", "-q", "-m0"];
const WORDS: &[&str] = &[
    "cat", "Cat", "cats", "dog", " ", " ", "-", "42", "é", "xx", "\r", "\n", "\n", "\n",
];

/// `DIFFERENTIAL_CASES` overrides `cases`, for a longer run.
fn create_config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("DIFFERENTIAL_CASES").map_or(cases, |count| count.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(38),
        failure_persistence: None,
        max_shrink_iters: 100,
        ..ProptestConfig::default()
    }
}

fn compress_in_members(content: &[u8], member_bytes: usize) -> Vec<u8> {
    let mut file = Vec::new();
    for chunk in content.chunks(member_bytes).chain([&[][..]]) {
        let mut encoder = flate2::write::GzEncoder::new(&mut file, flate2::Compression::fast());
        encoder.write_all(chunk).unwrap();
        encoder.finish().unwrap();
    }
    file
}

fn run_in(directory: &Path, command: &[&str], arguments: &[&str]) -> (Option<i32>, String) {
    let mut process = Command::new(command[0]);
    process
        .args(&command[1..])
        .args(arguments)
        .current_dir(directory)
        .env("LC_ALL", "C.UTF-8");
    let output = process.output().unwrap();
    (
        output.status.code(),
        output.stdout.escape_ascii().to_string(),
    )
}

fn generate_text() -> impl Strategy<Value = String> {
    prop::collection::vec(select(WORDS), 0..70).prop_map(|words| words.concat())
}

proptest! {
    #![proptest_config(create_config(300))]

    #[test]
    fn grep_matches_gnu_grep(
        texts in [generate_text(), generate_text()],
        pattern in select(PATTERNS),
        flags in subsequence(FLAGS, 0..6).prop_shuffle(),
        rare_flag in select(RARE_FLAGS),
        files in subsequence(&["a", "missing", "b"][..], 1..=3),
    ) {
        // GNU grep reads no file for `-v ''`, and so prints neither counts nor errors.
        prop_assume!(!(pattern.is_empty() && flags.contains(&"-v")));
        let [plain, compressed] = [(); 2].map(|()| tempfile::tempdir().unwrap());
        for (name, text) in ["a", "b"].into_iter().zip(&texts) {
            fs::write(plain.path().join(name), text).unwrap();
            fs::write(compressed.path().join(name), compress_in_members(text.as_bytes(), 23)).unwrap();
        }
        for directory in [&plain, &compressed] {
            fs::write(directory.path().join("patterns"), "42\nDog\n").unwrap();
        }
        let syntax = if flags.contains(&"-F") { "-a" } else { "-aE" };
        let arguments = [&[syntax], &flags[..], &[rare_flag, "-e", pattern], &files].concat();
        let actual = run_in(compressed.path(), &[env!("CARGO_BIN_EXE_gzscope"), "grep"], &arguments);
        prop_assert_eq!(actual, run_in(plain.path(), &["grep"], &arguments), "{:?}", arguments);
    }
}

proptest! {
    #![proptest_config(create_config(60))]

    #[test]
    fn cat_matches_zcat(
        files in prop::collection::vec((generate_text(), prop::collection::vec(any::<u8>(), 0..40), 0..3usize), 1..4),
        has_missing_file: bool,
    ) {
        let directory = tempfile::tempdir().unwrap();
        let mut names = vec!["a.gz", "b.log", "c"];
        names.truncate(files.len());
        for (name, (text, binary, member_count)) in names.iter().zip(files) {
            let mut bytes = [text.as_bytes(), &binary].concat();
            if let Some(member_bytes) = bytes.len().checked_div(member_count) {
                bytes = compress_in_members(&bytes, member_bytes + 1);
            }
            fs::write(directory.path().join(name), bytes).unwrap();
        }
        if has_missing_file {
            names.insert(1, "missing");
        }
        let actual = run_in(directory.path(), &[env!("CARGO_BIN_EXE_gzscope"), "cat"], &names);
        prop_assert_eq!(actual, run_in(directory.path(), &["zcat", "-f"], &names));
    }
}
