//! Accounting for every byte of a PNG, and checking each chunk's CRC.

use super::chunks::{Chunk, Crcs, Ending, SIGNATURE, walk};
use super::critical::CriticalChunks;
use super::outline::Outline;
use crate::diagnostic::{Diagnostic, Mismatch, Problem, Remedy, Section, Truncation};
use crate::format::{Part, PartKind, Review, Scanned, foreign};
use crate::io::{MAX_PIECES, Reader};

pub fn review(outline: &Outline, file: &mut Reader, file_bytes: u64, scanned: &Scanned) -> Review {
    let mut review = Review::default();
    review_signature(file, &mut review);
    let mut critical = CriticalChunks::new(outline.image);
    let mut are_all_sound = true;
    let ending = walk(file, |chunk, reader| {
        are_all_sound &= review_chunk(chunk, reader, &mut review);
        // Damage to a name or to IHDR only seems to break these rules.
        if are_all_sound && let Some(problem) = critical.check(chunk) {
            review.report(problem.at(chunk.bytes().start));
        }
    });
    let truncated = Problem::Truncated(Section::BeforeEndChunk, Truncation::EndOfFile);
    let diagnostic = match ending {
        Ending::Proper(end) => foreign::trailing_in(file, end..file_bytes),
        Ending::Truncated if scanned.is_cut_off => None,
        Ending::Truncated => Some(truncated.at(file_bytes).with_remedy(Remedy::Repair)),
        Ending::BadChunk(offset) => Some(Problem::PngMissingChunkBoundary.at(offset)),
        Ending::TooManyChunks => Some(too_many_chunks()),
    };
    for diagnostic in diagnostic.into_iter().chain(outline.diagnostics(ending)) {
        review.report(diagnostic);
    }
    review
}

fn review_signature(file: &mut Reader, review: &mut Review) {
    file.seek_byte(0);
    let is_sound = file.starts_with(&SIGNATURE);
    let part = Part::new(0..SIGNATURE.len() as u64, PartKind::Structure, "Signature");
    review.parts.push(part.sound(is_sound));
    if !is_sound {
        review.report(Problem::InvalidMagic("PNG").at(0));
    }
}

/// Returns whether its CRC agrees.
fn review_chunk(chunk: Chunk, file: &mut Reader, review: &mut Review) -> bool {
    let crcs = chunk.crcs(file);
    let is_sound = crcs.is_some_and(|crcs| crcs.stored == crcs.computed);
    if let Some(crcs) = crcs
        && !is_sound
    {
        review.report(wrong_crc(chunk, crcs));
    }
    // A run of data chunks is one part: their lengths and CRCs are its headers and trailers.
    let part = match &chunk.name {
        b"IDAT" => Part::new(chunk.bytes(), PartKind::Members, "IDAT"),
        b"fdAT" => Part::new(chunk.bytes(), PartKind::Members, "fdAT"),
        name => Part::new(
            chunk.bytes(),
            PartKind::Structure,
            name.escape_ascii().to_string(),
        ),
    };
    match review.parts.last_mut() {
        Some(last) if last.name == part.name && last.is_sound == is_sound => {
            last.bytes += part.bytes
        }
        _ => review.parts.push(part.sound(is_sound)),
    }
    is_sound
}

fn wrong_crc(chunk: Chunk, Crcs { stored, computed }: Crcs) -> Diagnostic {
    Problem::PngCrcMismatch(chunk.name, Mismatch::new(stored, computed)).at(chunk.data().end)
}

pub fn too_many_chunks() -> Diagnostic {
    Problem::LimitExceeded(MAX_PIECES as u64, "PNG chunks").into()
}
