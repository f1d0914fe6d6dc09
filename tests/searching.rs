//! `grep`, and the ranges of `extract`. What `grep` should print is what GNU grep prints.

use std::fs;
use std::io::Write;
use std::process::Command;

const LOG: &str = "one\nERROR two\nthree\nfour\nfive\nerror six\nERROR é\neight\nnine";

fn gzipped(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

struct Folder(tempfile::TempDir);

impl Folder {
    /// `bad.gz` is long, and only its checksum is wrong.
    fn new() -> Self {
        let mut bad = gzipped(format!("{LOG}\n{}", "more\n".repeat(200_000)).as_bytes());
        let checksum = bad.len() - 8;
        bad[checksum] ^= 1;
        let folder = tempfile::tempdir().unwrap();
        for (name, bytes) in [
            ("a.log.gz", &gzipped(LOG.as_bytes())[..]),
            ("bad.gz", &bad),
            ("plain", b"ERROR plain\n"),
            ("binary", b"\x07\x00\x01\nERROR\n"),
            ("empty", b""),
            ("other.xz", b"\xfd7zXZ\0\0\x04"),
        ] {
            fs::write(folder.path().join(name), bytes).unwrap();
        }
        Self(folder)
    }

    /// An empty `complaint` stands for none at all.
    #[track_caller]
    fn expect(&self, words: &str, status: i32, printed: &str, complaint: &str) {
        let output = Command::new(env!("CARGO_BIN_EXE_gzscope"))
            .args(words.split(' '))
            .current_dir(self.0.path())
            .output()
            .unwrap();
        let errors = String::from_utf8(output.stderr).unwrap();
        assert_eq!(output.status.code(), Some(status), "{words}: {errors}");
        assert_eq!(String::from_utf8_lossy(&output.stdout), printed, "{words}");
        assert!(errors.contains(complaint), "{words}: {errors}");
        assert_eq!(errors.is_empty(), complaint.is_empty(), "{words}: {errors}");
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }
}

#[test]
fn grep_takes_the_flags_of_gnu_grep() {
    let folder = Folder::new();
    for (flags, printed) in [
        ("ERROR", "ERROR two\nERROR é\n"),
        ("-in error.[sÉ]", "6:error six\n7:ERROR é\n"),
        ("-cv ERROR", "7\n"),
        ("-e nine -e ^o", "one\nnine\n"),
        ("-H -m1 ERROR", "a.log.gz:ERROR two\n"),
        (
            "-n -B1 ERROR",
            "1-one\n2:ERROR two\n--\n6-error six\n7:ERROR é\n",
        ),
        ("-A0 -C1 -e four -e five", "three\nfour\nfive\n"),
        ("-C0 ERROR", "ERROR two\n--\nERROR é\n"),
        ("-n -m1 -A1 ^f", "4:four\n5-five\n"),
        ("ERROR.p plain", "plain:ERROR plain\n"),
        ("-Hh ERROR.[pt] plain", "ERROR plain\nERROR two\n"),
        ("-l ERROR empty binary", "binary\na.log.gz\n"),
        ("-c ERROR empty", "empty:0\na.log.gz:2\n"),
    ] {
        folder.expect(&format!("grep {flags} a.log.gz"), 0, printed, "");
    }
    folder.expect("grep -F o.e a.log.gz", 1, "", "");
}

#[test]
fn grep_prints_its_hits_before_it_fails() {
    let folder = Folder::new();
    folder.expect("grep two bad.gz", 2, "ERROR two\n", "CRC");
    folder.expect(
        "grep -h two none a.log.gz",
        2,
        "ERROR two\n",
        "No such file",
    );
    folder.expect("grep two other.xz", 2, "", "xz");
    folder.expect("grep ( a.log.gz", 2, "", "unclosed group");
}

#[test]
fn the_commands_stop_when_they_have_their_answer() {
    // None of these gets as far as the wrong checksum.
    let folder = Folder::new();
    folder.expect("grep -m1 two bad.gz", 0, "ERROR two\n", "");
    folder.expect("grep -l two bad.gz", 0, "bad.gz\n", "");
    folder.expect("extract -c bad.gz --lines 1 --no-verify", 0, "one\n", "");
    folder.expect("extract bad.gz --bytes 0-2 -o x --no-verify", 0, "", "");
    assert_eq!(folder.read("x").unwrap(), "one");
}

#[test]
fn extract_cuts_out_lines_and_bytes() {
    let folder = Folder::new();
    for (flags, printed) in [
        ("--lines 3-4", "three\nfour\n"),
        ("--lines 8-", "eight\nnine"),
        ("--lines 9-99", "nine"),
        ("--last 2", "eight\nnine"),
        ("--last 99", LOG),
        ("--bytes 2-4", "e\nE"),
    ] {
        for salvage in ["", " --salvage"] {
            let words = format!("extract -c a.log.gz {flags}{salvage}");
            folder.expect(&words, 0, printed, "");
        }
    }
    folder.expect("extract a.log.gz --last 2", 0, "", "a.lines-8-9.log");
    assert_eq!(folder.read("a.lines-8-9.log").unwrap(), "eight\nnine");
}

#[test]
fn a_range_that_makes_no_sense_is_refused() {
    let folder = Folder::new();
    for (flags, complaint) in [
        ("--lines 0-3", "from 1"),
        ("--lines 4-3", "before it starts"),
        ("--bytes x", "such as"),
        ("--lines 10-", "has 9 lines"),
        ("--lines 1 --last 1", "cannot be used with"),
    ] {
        folder.expect(&format!("extract -c a.log.gz {flags}"), 2, "", complaint);
    }
}

#[test]
fn a_range_that_reaches_damage_is_saved_only_by_salvage() {
    let folder = Folder::new();
    folder.expect("extract bad.gz --last 1 -o x", 1, "", "no output file");
    assert_eq!(folder.read("x"), None);
    folder.expect("extract bad.gz --last 1 -o x --salvage", 1, "", "CRC");
    assert_eq!(folder.read("x").unwrap(), "more\n");
}
