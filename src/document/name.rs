//! The name under which the output is saved. A header can say anything, so it is not trusted.

use std::ffi::OsString;
use std::ops::Range;
use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use encoding_rs::Encoding;

use super::handle::Document;
use crate::format::{Header, Next, name_without_ending};
use crate::io::{Error, Job, checked, file_name, with_mark};
use crate::position::StreamBit;
use crate::scan::{Recognised, Start};

impl Document {
    /// The first header's name where it is usable, else one made from the input's.
    /// `legacy` is the encoding of a name that is not UTF-8, if one is known.
    pub fn output_name(
        &self,
        legacy: Option<&'static Encoding>,
        job: &Job,
    ) -> Result<OsString, Error> {
        let header = self.first_header(job)?;
        let name = header.and_then(|header| file_name(&header.name()?.decoded(legacy)));
        Ok(name.map_or_else(|| name_without_ending(self.source.path()), OsString::from))
    }

    /// The modification time in the first header, if it has one.
    pub fn read_stored_time(&self, job: &Job) -> Result<Option<SystemTime>, Error> {
        let seconds = self.first_header(job)?.and_then(|header| header.mtime());
        let seconds = seconds.filter(|&seconds| seconds > 0);
        Ok(seconds.map(|seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.into())))
    }

    /// `a.txt` as `a.guessed.txt`, if `output` may hold a guessed or typed byte.
    pub fn mark_guessed(&self, name: impl Into<PathBuf>, output: &Range<u64>) -> PathBuf {
        let name = name.into();
        if self.index().may_be_filled(output) {
            with_mark(&name, ".guessed")
        } else {
            name
        }
    }

    /// `None` for an archive too, whose first header names only one of its files.
    fn first_header(&self, job: &Job) -> Result<Option<Box<dyn Header>>, Error> {
        let Some(Recognised::Stream(layout, found)) = self.recognised.get() else {
            return Ok(None);
        };
        let container = &layout.container;
        if container.entries().is_some() {
            return Ok(None);
        }
        let mut reader = self.reader(job, found.map_or(StreamBit::START, Start::bit));
        let has_member = match found {
            Some(Start::Member { .. }) => true,
            Some(Start::Block { .. }) => false,
            None => container.next_member(&mut reader, 0) == Next::Member,
        };
        let header = if has_member {
            container.header(&mut reader)
        } else {
            None
        };
        checked(&mut reader, header)
    }
}
