//! What can be had of a file that cannot be mended.

use std::io::Write;

use super::{edits, salvaged};
use crate::diagnostic::FindingCode;
use crate::document::Document;
use crate::format::WholeMember;
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::ScanOptions;

/// The members that are flawless from their headers to their trailers.
pub fn whole_members(document: &Document) -> Vec<WholeMember> {
    let index = document.index();
    let mut faults = Vec::new();
    for finding in &index.findings {
        use FindingCode::{BadHeader, HeaderCrcMismatch, Nonconforming};
        if matches!(finding.code, BadHeader | HeaderCrcMismatch | Nonconforming) {
            faults.push(document.stream_bit(finding.file_bit()).byte());
        }
    }
    faults.sort_unstable();
    let mut whole = Vec::new();
    for (position, member) in index.members.iter().enumerate() {
        let bytes = member.offset..member.end_offset;
        let next_fault = faults.get(faults.partition_point(|&fault| fault < bytes.start));
        if index.is_member_verified(position)
            && !next_fault.is_some_and(|fault| bytes.contains(fault))
        {
            whole.push(WholeMember {
                bytes,
                checksum: member.computed_checksum,
                output_bytes: member.output_bytes,
            });
        }
    }
    whole
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fallback {
    /// [`write_whole_members`] will make a valid file.
    WholeMembers,
    /// Only output can be saved.
    Output,
    Nothing,
}

/// The best that is left to do with a file that was scanned past its damage. It reads nothing.
pub fn fallback(document: &Document) -> Fallback {
    let mend = document.mend();
    let can_rebuild = mend.is_some_and(|mend| mend.can_drop_members());
    if can_rebuild
        && whole_members(document)
            .iter()
            .any(|member| member.output_bytes > 0)
    {
        Fallback::WholeMembers
    } else if document.index().output_bytes > 0 {
        Fallback::Output
    } else {
        Fallback::Nothing
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum NotRebuilt {
    #[error("nothing written: no member is intact")]
    NoWholeMember,
    #[error("nothing written: this format cannot hold a subset of its members")]
    NotSeparable,
}

impl From<NotRebuilt> for Error {
    fn from(reason: NotRebuilt) -> Self {
        Self::refused(reason)
    }
}

/// What [`write_whole_members`] has written.
#[derive(Debug)]
pub struct Written {
    pub members: u64,
    pub members_in_all: u64,
    /// Says what the new file lacks of the old one's directory.
    pub unknown: Option<String>,
}

/// Writes a valid file of the flawless members of `damaged`.
pub fn write_whole_members(
    damaged: &Document,
    sink: &mut dyn Write,
    job: &Job,
) -> Result<Written, Error> {
    let document = salvaged::salvage(damaged.reopened(), ScanOptions::default().threads, job)?;
    let members = whole_members(&document);
    let has_output = members.iter().any(|member| member.output_bytes > 0);
    let (Some(layout), true) = (document.layout(), has_output) else {
        return Err(NotRebuilt::NoWholeMember.into());
    };
    let mut file = layout.file.reader(job, StreamBit::START);
    let mend = layout.container.mend().ok_or(NotRebuilt::NotSeparable)?;
    let rebuilt = mend.rebuild(&mut file, &members, &[]);
    file.check().map_err(Error::from_read)?;
    let mut rebuilt = rebuilt.ok_or(NotRebuilt::NotSeparable)?;
    let written = Written {
        members: members.len() as u64,
        members_in_all: document.index().member_count,
        unknown: rebuilt.unknown.take(),
    };
    let stream = edits::rebuilt(&layout.file, rebuilt);
    edits::as_source(damaged.source(), stream).copy_to(sink, job)?;
    Ok(written)
}
