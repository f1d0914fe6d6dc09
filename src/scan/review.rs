//! What can only be said of the file as a whole, once the walk has ended.

use super::content::ContentCheck;
use super::index::SharedIndex;
use super::options::{ScanInput, ScanMode};
use super::scanner::Walked;
use crate::deflate::BlockType;
use crate::diagnostic::Status;
use crate::format;
use crate::io::{Error, checked};
use crate::position::StreamBit;

/// Adds the last diagnostics, and names the file's parts.
pub fn review_file(
    input: ScanInput,
    index: &SharedIndex,
    walked: &Walked,
    content: &ContentCheck,
) -> Result<(), Error> {
    let (layout, scanned) = (input.layout, &walked.scanned);
    let mut file = layout.file.reader(input.job, StreamBit::START);
    let review = layout.container.review(&mut file, scanned);
    let mut diagnostics = review.diagnostics;
    diagnostics.extend(layout.diagnostics());
    if layout.container.output_is_one_file() {
        diagnostics.extend(format::compressed_again(&walked.first_bytes));
    }
    let status = index.read().status;
    // Damage to the compression explains whatever is wrong with the content.
    if status.is_whole() {
        diagnostics.extend(content.diagnostics(index.read().output_bytes));
    } else if status == Status::Damaged {
        let may_hold_text = walked
            .first_block_type
            .is_none_or(|it| it == BlockType::Stored);
        let mut reader = file.aside(0);
        let conversion = format::converted_line_ends(&mut reader, may_hold_text);
        match checked(&mut reader, conversion) {
            // A pipe may have discarded its start.
            Err(Error::Read(_)) if input.options.mode == ScanMode::SinglePass => {}
            result => diagnostics.extend(result?),
        }
    }
    if input.options.mode == ScanMode::Indexed {
        let last_end = scanned.extents.last().map_or(0, |extent| extent.end);
        let has_given_up = scanned.end_offset.is_none() && scanned.is_damaged;
        let parts = layout.parts(review.parts, &mut file, has_given_up.then_some(last_end));
        index.write().parts = parts;
    }
    for diagnostic in checked(&mut file, diagnostics)? {
        let location = diagnostic.bit.map(|bit| layout.file.file_bit(bit).into());
        index.write().add_diagnostic(diagnostic, location);
    }
    Ok(())
}
