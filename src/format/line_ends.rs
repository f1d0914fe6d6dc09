//! Seeing from its bytes that a compressed file was treated as text.

use crate::diagnostic::{Diagnostic, Problem};
use crate::io::Reader;

const SAMPLE_BYTES: usize = 1 << 20;
/// By chance, one LF in 256 follows a CR.
const MIN_LINE_ENDS: usize = 3;
/// Text in any encoding uses fewer of the byte values than this.
const BINARY_VALUES: usize = 230;
/// So many bytes hold each value 32 times on average.
const MIN_BYTES_FOR_ABSENCE: usize = 8192;

/// For a damaged file. `may_hold_text` says that its bytes may be the content, not compressed.
pub fn converted_line_ends(file: &mut Reader, may_hold_text: bool) -> Option<Diagnostic> {
    file.seek_byte(0);
    let sample = file.bytes(SAMPLE_BYTES);
    let mut counts = [0; 256];
    for &byte in sample {
        counts[usize::from(byte)] += 1;
    }
    let values = counts.iter().filter(|&&count| count > 0).count();
    let returns = counts[usize::from(b'\r')];
    let feeds = counts[usize::from(b'\n')];
    let lacks_one_value = values == 255 && sample.len() - counts[0] >= MIN_BYTES_FOR_ABSENCE;
    if lacks_one_value && returns == 0 {
        return Some(Problem::LineEndsRemoved("CR").into());
    }
    if lacks_one_value && feeds == 0 {
        return Some(Problem::LineEndsRemoved("LF").into());
    }
    let is_compressed = values >= BINARY_VALUES || !may_hold_text;
    let pairs = memchr::memmem::find_iter(sample, b"\r\n").count();
    if is_compressed && feeds >= MIN_LINE_ENDS && pairs == feeds {
        return Some(Problem::LineEndsConverted.into());
    }
    None
}
