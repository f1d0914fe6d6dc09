//! Checking what the output holds while it goes by.

use crate::diagnostic::Diagnostic;
use crate::format::tar;
use crate::format::{Container, OutputCheck};
use crate::io::Error;
use crate::position::StreamBit;
use crate::scan::decode::{Follower, Interest, Piece};

pub struct ContentCheck(Option<Box<dyn OutputCheck>>);

impl ContentCheck {
    /// Output that is a file of its own may be a tar. Any other has the rules of its container.
    pub fn new(container: &dyn Container) -> Self {
        if container.output_is_one_file() {
            Self(Some(Box::<tar::Check>::default()))
        } else {
            Self(container.output_check())
        }
    }

    /// What there is to say, given that the output is whole and has this size.
    pub fn diagnostics(&self, output_bytes: u64) -> Vec<Diagnostic> {
        match &self.0 {
            Some(check) => check.diagnostics(output_bytes),
            None => Vec::new(),
        }
    }
}

impl Follower for ContentCheck {
    fn interest(&self) -> Interest {
        match &self.0 {
            Some(check) if check.needs_output() => Interest::Output,
            _ => Interest::Nothing,
        }
    }

    fn take(&mut self, piece: Piece, _: StreamBit) -> Result<(), Error> {
        if let Some(check) = &mut self.0 {
            check.feed(piece.bytes);
        }
        Ok(())
    }
}

impl OutputCheck for tar::Check {
    fn needs_output(&self) -> bool {
        Self::needs_output(self)
    }

    fn feed(&mut self, bytes: &[u8]) {
        Self::feed(self, bytes);
    }

    fn diagnostics(&self, output_bytes: u64) -> Vec<Diagnostic> {
        Self::diagnostics(self, output_bytes)
    }
}
