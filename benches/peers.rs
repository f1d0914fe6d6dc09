//! The commands against other programs, as whole processes. It needs sh, GNU time, igzip, rg, tar
//! and unzip.

mod inputs;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

const ROUNDS: usize = 7;

/// Runs a line of shell in which `$0` is gzscope and `$1` the file. Returns its time and its peak
/// MiB.
fn run(line: &str, file: &Path) -> (Duration, u64) {
    let (mut command, start) = (Command::new("time"), Instant::now());
    command
        .args(["-f", "%M", "sh", "-c", line, env!("CARGO_BIN_EXE_gzscope")])
        .arg(file);
    let run = command
        .stdout(Stdio::null())
        .output()
        .expect("GNU time is installed");
    let report = String::from_utf8_lossy(&run.stderr);
    assert!(run.status.success(), "{line}: {report}");
    (
        start.elapsed(),
        report
            .lines()
            .last()
            .and_then(|kib| kib.parse::<u64>().ok())
            .unwrap_or(0)
            / 1024,
    )
}

fn race(name: &str, file: &Path, own: &str, peer: &str) {
    if !inputs::is_wanted(name) {
        return;
    }
    let rounds: Vec<_> = (0..ROUNDS)
        .map(|_| [run(own, file), run(peer, file)])
        .collect();
    let [own_time, peer_time] = [0, 1].map(|side| {
        inputs::median(rounds.iter().map(|round| round[side].0).collect()).as_secs_f64()
    });
    let mib = rounds.iter().map(|round| round[0].1).max().unwrap_or(0);
    println!(
        "{name:44}{own_time:8.3} s{mib:6} MiB{peer_time:8.3} s{:8.3}",
        peer_time / own_time
    );
}

fn main() {
    if !inputs::is_bench_run() {
        return;
    }
    println!(
        "Median of {ROUNDS} alternating rounds: gzscope, its memory, the peer, and the peer's time over gzscope's."
    );
    let (list, info) = (r#""$0" list "$1""#, r#""$0" info "$1""#);
    for (count, bytes) in [(20_000, 30_000), (1_000_000, 200)] {
        let (tarball, zip) = (inputs::tarball(count, bytes), inputs::zip(count, bytes));
        race(&format!("tar of {count}: list, info"), &tarball, list, info);
        race(
            &format!("tar of {count}: list, igzip | tar -t"),
            &tarball,
            list,
            r#"igzip -dc "$1" | tar -t"#,
        );
        race(
            &format!("ZIP of {count}: info, unzip -t"),
            &zip,
            info,
            r#"unzip -tq "$1""#,
        );
        race(
            &format!("ZIP of {count}: list, unzip -t"),
            &zip,
            list,
            r#"unzip -t "$1""#,
        );
    }
    let (compare, scans) = (
        r#""$0" compare "$1" "$1""#,
        r#""$0" info "$1" && "$0" info "$1""#,
    );
    race(
        "compare, info twice",
        &inputs::long_log(640, '\n'),
        compare,
        scans,
    );
    for (size, mib) in [("1 GiB", 1 << 10), ("10 GiB", 10 << 10)] {
        race(
            &format!("grep in {size}, igzip | rg"),
            &inputs::long_log(mib, '\n'),
            r#""$0" grep -c "/users/77.*: 404" "$1""#,
            r#"igzip -dc "$1" | rg -c "/users/77.*: 404""#,
        );
    }
    for megabytes in [7, 70] {
        let repair = r#""$0" repair "$1" --force -o "$1.mended""#;
        race(
            &format!("repair of {megabytes} MB, igzip -t"),
            &inputs::flipped(megabytes),
            repair,
            r#"! igzip -t "$1""#,
        );
    }
}
