//! Decoding on trial, to tell real data from bytes that merely look like it.

use super::kind::{Checksum, Trailer};
use crate::deflate::{self, BitReader, Inflater, Output, ReadAt, Variant};
use crate::io::Reader;

/// The output between two looks at whether a trial has seen enough.
const STEP_BYTES: usize = 4096;
/// Long matches write about this much in the time that one byte of input takes to decode.
const OUTPUT_BYTES_PER_WORK: u64 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrialEnd {
    Finished,
    /// It was stopped, with nothing wrong so far.
    Going,
    Failed(deflate::Error),
}

#[derive(Default)]
pub struct Trial {
    pub inflater: Inflater,
    output: Output,
    crc: crc32fast::Hasher,
    adler: simd_adler32::Adler32,
    /// The work of all trials so far, in bytes of input.
    pub spent: u64,
}

impl Trial {
    pub fn start(&mut self, window: &[u8]) -> &mut Self {
        self.start_as(Variant::Deflate, window)
    }

    pub fn start_as(&mut self, variant: Variant, window: &[u8]) -> &mut Self {
        self.inflater.restart(variant);
        self.output.restart(variant, 0, window);
        self.crc.reset();
        self.adler.reset();
        self
    }

    pub fn begin_block(&mut self, reader: &mut Reader) -> Result<(), deflate::Error> {
        self.inflater.begin_block(reader, &self.output)
    }

    /// Decodes on until `is_enough` holds after some step. It is given the offset in the input.
    pub fn decode(
        &mut self,
        reader: &mut BitReader<impl ReadAt>,
        mut is_enough: impl FnMut(&Self, u64) -> bool,
    ) -> TrialEnd {
        loop {
            let before = reader.offset();
            let step = self.inflater.advance(reader, &mut self.output, STEP_BYTES);
            let bytes = self.output.take();
            self.crc.update(bytes);
            self.adler.write(bytes);
            let input_bytes = reader.offset() - before;
            self.spent += 1 + input_bytes + bytes.len() as u64 / OUTPUT_BYTES_PER_WORK;
            match step {
                Err(error) => return TrialEnd::Failed(error),
                Ok(()) if self.inflater.finished() => return TrialEnd::Finished,
                Ok(()) if is_enough(self, reader.offset()) => return TrialEnd::Going,
                Ok(()) => {}
            }
        }
    }

    pub fn output_bytes(&self) -> u64 {
        self.output.offset()
    }

    pub fn expected(&self, checksum: Checksum) -> Trailer {
        checksum.trailer(
            self.crc.clone().finalize(),
            self.adler.finish(),
            self.output_bytes(),
        )
    }
}
