//! Saving a source as it is.

use crate::position::StreamBit;
use std::io::Write;
use std::sync::Arc;

use super::error::{Error, checked};
use super::job::{Job, Phase};
use super::source::Source;

impl Source {
    /// Writes all of its bytes as they are, and returns their number.
    pub fn copy_to(self: &Arc<Self>, sink: &mut dyn Write, job: &Job) -> Result<u64, Error> {
        let mut reader = self.stream().reader(job, StreamBit::START);
        job.begin(Phase::Saving, 0);
        while !reader.at_end() {
            let bytes = reader.bytes(1);
            let count = bytes.len();
            sink.write_all(bytes).map_err(Error::Write)?;
            reader.skip_bytes(count);
        }
        checked(&mut reader, ())?;
        self.check_contents()?;
        Ok(reader.offset())
    }
}
