//! Prints the Huffman codes of a file's first block, and how often each is used.
//!
//! `cargo run --example codes samples/cabracadabra.txt.gz`

use std::io::{self, Write};

use gzscope::Alphabet;

fn main() -> io::Result<()> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or(io::Error::other("Name a file."))?;
    let report = gzscope::inspect(path)?;
    let mut out = io::stdout().lock();
    for alphabet in [Alphabet::LiteralLength, Alphabet::Distance] {
        writeln!(out, "{alphabet:?}")?;
        for code in report.codes(1, alphabet)? {
            writeln!(out, "{:>5}  {code:<15}  {:>8}", code.symbol, code.uses)?;
        }
    }
    Ok(())
}
