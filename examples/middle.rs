//! Prints ten lines from the middle of a .gz of any size, without holding its output.
//!
//! `cargo run --release --example middle FILE.gz`

use std::io::{self, BufRead, Seek, SeekFrom, Write};

fn main() -> io::Result<()> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or(io::Error::other("Name a file."))?;
    let report = gzscope::inspect(path)?;
    let mut output = report.output();
    output.seek(SeekFrom::Start(report.output_bytes() / 2))?;
    // The middle is likely to lie inside a line.
    output.skip_until(b'\n')?;
    for line in output.split(b'\n').take(10) {
        writeln!(io::stdout(), "{}", line?.escape_ascii())?;
    }
    Ok(())
}
