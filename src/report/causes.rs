//! Findings by their causes: one piece of damage is often noticed several times.

use std::ops::Range;

use crate::diagnostic::{Finding, FindingCode, Severity};
use crate::document::Document;
use crate::position::StreamBit;
use crate::scan::index::Index;

/// Positions in the list of findings. Each range is a cause, and then what follows from it.
pub fn causes(document: &Document, index: &Index) -> Vec<Range<usize>> {
    let member = |finding: &Finding| {
        let bit = document.stream_bit(finding.file_bit());
        index
            .members
            .partition_point(|member| StreamBit::of_byte(member.offset) <= bit)
    };
    let follows_from = |finding: &Finding, cause: &Finding| match finding.code {
        _ if cause.severity != Severity::Error => false,
        FindingCode::Resumed => true,
        FindingCode::CrcMismatch | FindingCode::SizeMismatch => member(finding) == member(cause),
        FindingCode::DamagePlaced => {
            cause.code != FindingCode::Hole && member(finding) == member(cause)
        }
        // A tail of zeros is a cut too.
        FindingCode::Truncated => cause.code == FindingCode::Hole && finding.bit == cause.bit,
        _ => false,
    };
    let mut causes: Vec<Range<usize>> = Vec::new();
    for (position, finding) in index.findings.iter().enumerate() {
        match causes.last_mut() {
            Some(last) if follows_from(finding, &index.findings[last.start]) => last.end += 1,
            _ => causes.push(position..position + 1),
        }
    }
    causes
}

/// The position of the finding that says most about a cause. That is its place, if it has one.
pub fn head(index: &Index, cause: &Range<usize>) -> usize {
    let is_place = |&position: &usize| index.findings[position].code == FindingCode::DamagePlaced;
    cause.clone().find(is_place).unwrap_or(cause.start)
}
