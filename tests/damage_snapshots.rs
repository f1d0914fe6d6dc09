//! Snapshots of the report and the salvaged output for a seeded set of damaged files.
//!
//! A difference is a change of behaviour. Review it, then accept it with `INSTA_UPDATE=always`.
//! Message text is excluded, because the snapshots in `src/diagnostic` pin it.

mod generated;

use std::fmt::Write;
use std::path::Path;
use std::process::{Command, Output};

use generated::{Random, build_damaged_files, build_intact_files};
use serde_json::Value;

fn run_salvage(arguments: [&str; 2], path: &Path) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_gzscope"));
    command
        .args(arguments)
        .arg("--salvage")
        .arg(path)
        .output()
        .unwrap()
}

fn describe_salvage(path: &Path) -> String {
    let report: Value =
        serde_json::from_slice(&run_salvage(["info", "--json"], path).stdout).unwrap();
    let extracted = run_salvage(["extract", "-c"], path);
    let mut text = format!(
        "  {}, {} members, {} blocks, damage {}\n  exit {}, {} bytes, {} unknown, CRC-32 {:08x}\n",
        report["status"],
        report["members"].as_array().unwrap().len(),
        report["blocks"].as_array().unwrap().len(),
        report["damage"],
        extracted.status.code().unwrap(),
        extracted.stdout.len(),
        report["unknown_bytes"],
        crc32fast::hash(&extracted.stdout),
    );
    for finding in report["findings"].as_array().unwrap() {
        let [code, bit, kept, lost] = ["code", "bit", "kept", "lost"].map(|key| &finding[key]);
        writeln!(text, "  {code} at bit {bit}, kept {kept}, lost {lost}").unwrap();
    }
    text
}

#[test]
fn salvage_results_match_snapshots() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("damaged");
    let mut random = Random(37);
    for (file_name, intact) in build_intact_files(&mut random) {
        let mut snapshot = String::new();
        for (damage_name, damaged) in build_damaged_files(&intact, &mut random) {
            std::fs::write(&path, damaged).unwrap();
            write!(snapshot, "{damage_name}\n{}", describe_salvage(&path)).unwrap();
        }
        insta::assert_snapshot!(file_name, snapshot);
    }
}
