//! Holding a stream's matches to the window that its header declares, and widening that window.

use super::header::{HEADER_BYTES, MIN_WINDOW_BITS, ZlibHeader};
use crate::deflate::{Step, Token, WINDOW_BYTES, Walk};
use crate::diagnostic::{Diagnostic, Problem};
use crate::format::{Correction, Decoded, Patch};
use crate::io::Reader;
use crate::position::StreamBit;
use crate::units::size;

/// Matches are held to the declared window in streams of up to this much output.
const MAX_VALIDATED_OUTPUT_BYTES: u64 = 16 << 20;

/// Says so if a match reaches further back than the header's window allows.
pub fn window_overrun(reader: &mut Reader, member: &Decoded) -> Option<Diagnostic> {
    // The header of a long stream may have passed from a pipe. Small windows go with small data.
    let fits_any_window = member.output_bytes <= 1 << MIN_WINDOW_BITS;
    if fits_any_window || member.output_bytes > MAX_VALIDATED_OUTPUT_BYTES {
        return None;
    }
    reader.seek_byte(member.offset);
    let header = ZlibHeader::valid(reader.bytes(HEADER_BYTES))?;
    let window_bytes = 1 << header.window_bits();
    if window_bytes >= WINDOW_BYTES || member.output_bytes <= window_bytes as u64 {
        return None;
    }
    reader.seek_byte(member.data.start);
    let (bit, distance) = match_beyond(reader, window_bytes)?;
    Some(Problem::WindowTooSmall(distance as u64, window_bytes as u64).at_bit(bit))
}

/// The bit and distance of the stream's first match that reaches further back than `window_bytes`.
fn match_beyond(reader: &mut Reader, window_bytes: usize) -> Option<(StreamBit, usize)> {
    for step in Walk::new(reader) {
        if let Step::Token { bit, token } = step.ok()?
            && let Token::Match { distance, .. } = token
            && distance.value() as usize > window_bytes
        {
            return Some((bit, distance.value() as usize));
        }
    }
    None
}

/// For the header whose two bytes lie at these `offsets`.
pub fn wider_window(file: &mut Reader, offsets: [u64; HEADER_BYTES]) -> Correction {
    let old = offsets.map(|offset| {
        file.seek_byte(offset);
        file.take_bytes().map_or(0, |[byte]| byte)
    });
    let Some(header) = ZlibHeader::valid(&old) else {
        return Correction::new();
    };
    let sentences = [
        format!(
            "The header declared a window of {}, and now declares {}.",
            size(1 << header.window_bits()),
            size(WINDOW_BYTES as u64)
        ),
        "Recomputed FCHECK.".to_owned(),
    ];
    let mut correction = Correction::new();
    let new = header.with_full_window();
    for (position, sentence) in sentences.into_iter().enumerate() {
        let patch = Patch {
            offset: offsets[position],
            bytes: vec![new[position]],
        };
        if new[position] != old[position] {
            correction.push((patch, sentence));
        }
    }
    correction
}
