//! Time and peak memory of the commands on very large files, with `igzip -t` for comparison if it
//! is there. It needs GNU time and about 2 GB of disk.

mod inputs;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

/// The seconds taken, and the peak resident memory in MiB.
fn measure(program: &str, words: &[&str], file: &Path) -> Option<(f64, f64)> {
    let start = Instant::now();
    let run = Command::new("time")
        .args(["-f", "%M", program])
        .args(words)
        .arg(file)
        .stdout(Stdio::null())
        .output()
        .ok()?;
    let kib: f64 = String::from_utf8_lossy(&run.stderr)
        .lines()
        .last()?
        .parse()
        .ok()?;
    run.status
        .success()
        .then(|| (start.elapsed().as_secs_f64(), kib / 1024.0))
}

fn main() {
    if !inputs::is_bench_run() {
        return;
    }
    let files = [
        ("64 MiB of output", inputs::long_log(64, '\n')),
        ("640 MiB", inputs::long_log(640, '\n')),
        ("10 GiB", inputs::long_log(10 << 10, '\n')),
        ("1 million blocks", inputs::many_blocks(1_000_000)),
        ("1 million members", inputs::many_members(1_000_000)),
        ("1 million empty blocks", inputs::empty_blocks(1_000_000)),
        ("10 million empty blocks", inputs::empty_blocks(10_000_000)),
        (
            "100 million empty blocks",
            inputs::empty_blocks(100_000_000),
        ),
    ];
    let gzscope = env!("CARGO_BIN_EXE_gzscope");
    let commands = [
        (gzscope, &["info"][..]),
        (gzscope, &["info", "--json"]),
        (gzscope, &["extract", "-c"]),
        ("igzip", &["-t"]),
    ];
    println!(
        "{:26}{:>20}{:>20}{:>20}{:>20}",
        "file", "info", "info --json", "extract -c", "igzip -t"
    );
    for (name, file) in files {
        let cells = commands.map(|(program, words)| match measure(program, words, &file) {
            Some((seconds, mib)) => format!("{seconds:9.2} s {mib:4.0} MiB"),
            None => format!("{:>20}", "not measured"),
        });
        println!("{name:26}{}", cells.concat());
    }
}
