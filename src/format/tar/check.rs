//! Finding the faults of a tar while its output goes by. That reads only the headers, and never
//! pauses the decoder.

use super::fault::Fault;
use super::headers::Kind;
use super::links::Names;
use super::walker::{Event, RECORD_BYTES, Walker};
use crate::diagnostic::{Diagnostic, Problem};
use crate::units::{printable, shortened};

const NAME_CHARACTERS: usize = 100;

#[derive(Debug, Default)]
pub struct Check {
    walker: Walker,
    fault: Option<Fault>,
    names: Names,
    /// The name of the first hard link that has no earlier entry to lead to.
    dangling_link: Option<Vec<u8>>,
}

impl Check {
    /// Takes the next output.
    pub fn feed(&mut self, mut bytes: &[u8]) {
        while let Some(event) = self.walker.walk(&mut bytes) {
            match event {
                Event::Fault(fault) => self.fault = Some(fault),
                Event::Entry => self.note_entry(),
                Event::Boundary | Event::End => {}
            }
        }
    }

    fn note_entry(&mut self) {
        let entry = self.walker.take_entry();
        let dangles = entry.kind == Kind::HardLink && self.names.surely_lack(&entry.link_target);
        self.names.add(&entry.path);
        if dangles && self.dangling_link.is_none() {
            self.dangling_link = Some(entry.path);
        }
    }

    /// False once further output can change nothing.
    pub fn needs_output(&self) -> bool {
        self.walker.next_stop().is_some()
    }

    /// What there is to say, given that the output is whole and has this size. Nothing, if it is no
    /// tar.
    pub fn diagnostics(&self, output_bytes: u64) -> Vec<Diagnostic> {
        let mut problems = Vec::new();
        if !self.walker.is_archive() {
            return Vec::new();
        }
        let oddities = self.walker.oddities();
        if oddities.is_continuation {
            problems.push(Problem::TarContinuationVolume);
        } else if let Some(name) = &self.dangling_link {
            let name = printable(&shortened(&String::from_utf8_lossy(name), NAME_CHARACTERS));
            problems.push(Problem::TarDanglingLink(name));
        }
        if let Some(offset) = oddities.joined_at {
            problems.push(Problem::TarConcatenated(offset));
        }
        if let Some(fault) = self.fault {
            problems.push(fault.into());
        } else if self.walker.is_inside_entry() {
            problems.push(Problem::TarTruncated);
        } else if let Some(offset) = oddities.lone_zero_block_at {
            problems.push(Problem::TarLoneZeroBlock(offset));
        } else if self.walker.lacks_end_marker() {
            problems.push(Problem::TarMissingEndMarker);
        }
        // Old writers leave whatever their buffer held in the rest of the last record.
        if let Some(offset) = oddities.trailing_at
            && output_bytes != offset.next_multiple_of(RECORD_BYTES)
        {
            problems.push(Problem::TarTrailingBytes(output_bytes - offset));
        }
        problems.into_iter().map(Diagnostic::from).collect()
    }
}
