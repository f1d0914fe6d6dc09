//! Holding output that has been filled in against its member's checksum.

use crate::document::Document;
use crate::format::{Checksum, Trailer};
use crate::scan::index::Index;

/// Whether something is filled in, and each member with any such byte now agrees with its CRC-32.
/// Adler-32 is too weak to prove anything of text that has been chosen to look right.
pub fn is_proven(document: &Document) -> bool {
    let index = document.index();
    let has_crc = matches!(document.checksum(), Some(Checksum::Crc32 { .. }));
    let mut members = index
        .filled
        .keys()
        .map(|&position| index.runs[position].member);
    has_crc && !index.filled.is_empty() && members.all(|member| agrees(&index, member))
}

fn agrees(index: &Index, member: u32) -> bool {
    let first = index.runs.partition_point(|run| run.member < member);
    let mut crc = crc32fast::Hasher::new();
    let mut bytes = 0;
    for run in index.runs[first..]
        .iter()
        .take_while(|run| run.member == member)
    {
        crc.combine(&crc32fast::Hasher::new_with_initial_len(
            run.crc,
            run.output_bytes,
        ));
        bytes += run.output_bytes;
    }
    let computed = Trailer {
        checksum: crc.finalize(),
        size: Some(bytes as u32),
    };
    index.members[member as usize].trailer == Some(computed)
}
