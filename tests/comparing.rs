//! `gzscope compare` and `gzscope encoders --save`, as a person calls them.

use std::fs;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Output};

use serde_json::{Value, json};

/// A new folder that holds `a.gz` and `b.gz`, both stored.
fn folder_with(contents: [&str; 2]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in ["a.gz", "b.gz"].into_iter().zip(contents) {
        let file = fs::File::create(folder.path().join(name)).unwrap();
        let mut encoder = flate2::write::GzEncoder::new(file, flate2::Compression::none());
        encoder.write_all(content.as_bytes()).unwrap();
        encoder.finish().unwrap();
    }
    folder
}

fn run(folder: &Path, words: &str) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gzscope"));
    command.args(words.split(' ')).current_dir(folder);
    command.output().unwrap()
}

fn json_of(folder: &Path, words: &str) -> Value {
    serde_json::from_slice(&run(folder, words).stdout).unwrap()
}

#[test]
fn an_edit_has_its_place_on_both_sides() {
    let folder = folder_with(["one\nthree\n", "one\ntwo\nthree\n"]);
    let edit = json!({
        "offset": 4, "bytes": 0, "line": 2, "other_offset": 4, "other_bytes": 4, "other_line": 2,
    });
    let report = json_of(folder.path(), "compare a.gz b.gz --json");
    assert_eq!(report["edits"], json!([edit]));
    assert_eq!(report.get("entries"), None);
}

#[test]
fn either_side_may_be_a_plain_file() {
    let folder = folder_with(["one\n", "two\n"]);
    fs::write(folder.path().join("a.txt"), "one\n").unwrap();
    let status = |words| run(folder.path(), words).status.code();
    assert_eq!(status("compare a.gz a.txt"), Some(0));
    assert_eq!(status("compare a.txt b.gz"), Some(1));
    let report = json_of(folder.path(), "compare a.txt a.gz --json");
    assert_eq!(report["differs"], "compression");
    assert_eq!(report["files"][0]["format"], Value::Null);
    assert_eq!(report["files"][0]["input_bytes"], 4);
}

#[test]
fn an_archive_has_no_entry_that_differs_from_itself() {
    let words = "compare station.tar.gz station.tar.gz --json";
    let report = json_of(Path::new("samples"), words);
    assert_eq!(report["entries"], json!([]));
    assert_eq!(report["order_differs"], false);
}

#[cfg(feature = "encoders")]
mod with_encoders {
    use super::*;

    #[test]
    fn the_smallest_version_is_saved() {
        let folder = folder_with([&"some words, ".repeat(20), ""]);
        let table = json_of(folder.path(), "encoders a.gz --json");
        let rows = table["encoders"].as_array().unwrap().iter();
        let smallest = rows.filter_map(|row| row["bytes"].as_u64()).min();
        assert!(
            run(folder.path(), "encoders a.gz --save c.gz")
                .status
                .success()
        );
        let saved = fs::metadata(folder.path().join("c.gz")).unwrap();
        assert_eq!(Some(saved.len()), smallest);
        assert!(run(folder.path(), "compare a.gz c.gz").status.success());
    }

    #[test]
    fn a_file_that_exists_is_replaced_only_by_force() {
        let folder = folder_with(["one", "two"]);
        let words = "encoders a.gz --encoder zlib --save b.gz";
        let are_alike = || run(folder.path(), "compare a.gz b.gz").status.success();
        assert_eq!(run(folder.path(), words).status.code(), Some(1));
        assert!(!are_alike());
        run(folder.path(), &format!("{words} --force"));
        assert!(are_alike());
    }

    #[test]
    fn a_level_that_the_encoder_lacks_is_a_wrong_call() {
        let folder = folder_with(["one", "two"]);
        let words = "encoders a.gz --encoder zlib --level 10 --save c.gz";
        assert_eq!(run(folder.path(), words).status.code(), Some(2));
    }
}

#[test]
fn bundles_are_totalled_by_package_unless_all_is_given() {
    let directory = folder_with(["a();b();c();", "aa();b(1);cc();"]);
    for (name, mappings) in [("a.map", "AAAA,ICAA,ICAA"), ("b.map", "AAAA,KCAA,KCAA")] {
        let sources = ["node_modules/x/a.js", "node_modules/x/b.js", "c.js"];
        let map = json!({"sources": sources, "mappings": mappings});
        fs::write(directory.path().join(name), map.to_string()).unwrap();
    }
    for command in ["list a.gz", "compare a.gz b.gz"] {
        let [summary, listing] = ["", " --all"].map(|flag| {
            let output = run(directory.path(), &format!("{command}{flag}"));
            String::from_utf8(output.stdout).unwrap()
        });
        assert!(summary.contains("node_modules/x (2 sources)"), "{summary}");
        assert!(summary.contains("c.js") && !summary.contains("x/b.js"));
        assert!(listing.contains("node_modules/x/b.js"), "{listing}");
    }
}
