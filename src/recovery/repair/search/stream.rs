//! The damaged stream, and decoding it with one bit flipped.

use std::io;
use std::panic::resume_unwind;
use std::sync::Arc;

use super::{Hit, SearchLimits, Tally, TrailerAt, Verdict};
use crate::deflate::{BitReader, Block, Inflater, Output, ReadAt};
use crate::document::Document;
use crate::format::Hints;
use crate::format::{BARE, DamageHint, Trailer};
use crate::io::{Error, Job, Source};
use crate::position::StreamBit;
use crate::scan::ScanOptions;
use crate::scan::index::Limits;

/// The *lead* is a stored block of zeros that is put before the stream. A damaged match that
/// reaches before the start then gives wrong bytes, which can be searched, and not an error.
/// Its header says: not final, stored, LEN 65,535, NLEN 0.
const LEAD_HEADER: [u8; 5] = [0, 0xff, 0xff, 0, 0];
pub const LEAD_OUTPUT_BYTES: u64 = 0xffff;
pub const LEAD_BITS: u64 = (LEAD_HEADER.len() as u64 + LEAD_OUTPUT_BYTES) * 8;
/// Closer than usual, since the backward walk starts a decode anew for each slab of output.
const CHECKPOINT_SPACING_BYTES: u64 = 1 << 20;

/// Moves `data` up within its own allocation, since it may be large.
fn behind_lead(mut data: Vec<u8>) -> Vec<u8> {
    let lead = [&LEAD_HEADER[..], &[0; LEAD_OUTPUT_BYTES as usize]].concat();
    data.extend_from_slice(&lead);
    data.rotate_right(lead.len());
    data
}

/// Bytes in memory, as they would be with one bit flipped.
pub struct OneFlip<'a> {
    bytes: &'a [u8],
    flipped_bit: Option<u64>,
}

impl ReadAt for OneFlip<'_> {
    fn read_at(&mut self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.bytes.read_at(offset, buffer)?;
        if let Some(bit) = self.flipped_bit
            && (offset..offset + count as u64).contains(&(bit / 8))
        {
            buffer[(bit / 8 - offset) as usize] ^= 1 << (bit % 8);
        }
        Ok(count)
    }
}

/// The stream behind its lead, as far as it decodes. All bits and offsets count the lead.
pub struct DamagedStream<'a> {
    pub bytes: Arc<Vec<u8>>,
    pub document: Document,
    /// Without the lead. The last may be the one in which decoding failed.
    pub blocks: Vec<Block>,
    pub limits: SearchLimits,
    pub job: &'a Job,
    trailer_at: &'a TrailerAt<'a>,
    threads: usize,
}

impl<'a> DamagedStream<'a> {
    pub fn scan(
        origin: &Arc<Source>,
        data: Vec<u8>,
        trailer_at: &'a TrailerAt,
        limits: SearchLimits,
        threads: usize,
        job: &'a Job,
    ) -> Result<Self, Error> {
        let bytes = Arc::new(behind_lead(data));
        let options = ScanOptions {
            limits: Limits {
                blocks: limits.blocks,
                spacing: CHECKPOINT_SPACING_BYTES,
                ..Limits::default()
            },
            threads,
            ..ScanOptions::default()
        };
        let source = origin.derived(origin.path(), bytes.clone());
        let mut hints = Hints::of_format(BARE.format());
        hints.damage = DamageHint::None;
        let document = Document::with_hints(source, hints);
        document.scan(options, job)?;
        let blocks = document.index().blocks.iter().skip(1).copied().collect();
        Ok(Self {
            bytes,
            document,
            blocks,
            limits,
            job,
            trailer_at,
            threads,
        })
    }

    /// The verdict, if the stream is too much to search.
    pub fn passed_limit(&self) -> Option<Verdict> {
        let index = self.document.index();
        if index.output_bytes > self.limits.output_bytes {
            Some(Verdict::TooLarge)
        } else if !index.lists_all_blocks() {
            Some(Verdict::Exhausted)
        } else {
            None
        }
    }

    /// The trailer, if the stream were to end at `end_bit`.
    pub fn trailer(&self, end_bit: u64) -> Option<Trailer> {
        (self.trailer_at)((end_bit - LEAD_BITS).div_ceil(8))
    }

    /// The last block, if the stream has been decoded to its end.
    pub fn final_block(&self) -> Option<&Block> {
        self.blocks
            .last()
            .filter(|block| block.complete && block.is_final)
    }

    pub fn is_in_header(&self, bit: u64) -> bool {
        self.blocks
            .iter()
            .any(|block| (block.start_bit..block.data_bit()).contains(&StreamBit::new(bit)))
    }

    pub fn reader(&self, start_bit: u64, flipped_bit: Option<u64>) -> BitReader<OneFlip<'_>> {
        let bytes = &self.bytes;
        BitReader::starting_at(OneFlip { bytes, flipped_bit }, StreamBit::new(start_bit))
    }

    /// Decodes the whole stream, without the lead and with `bit` flipped, and holds it to the
    /// trailer.
    pub fn confirm(&self, bit: u64) -> Option<Hit> {
        let mut reader = self.reader(LEAD_BITS, Some(bit));
        let mut inflater = Inflater::default();
        let mut output = Output::default();
        let mut crc = crc32fast::Hasher::new();
        let mut adler = simd_adler32::Adler32::new();
        while !inflater.finished() {
            if self.job.check().is_err() || output.offset() > self.limits.output_bytes {
                return None;
            }
            inflater
                .advance(&mut reader, &mut output, usize::MAX)
                .ok()?;
            let bytes = output.take();
            crc.update(bytes);
            adler.write(bytes);
        }
        let computed = Trailer {
            checksum: crc.finalize(),
            size: Some(output.offset() as u32),
        };
        if self.trailer(reader.position().number())? != computed {
            return None;
        }
        Some(Hit {
            bit,
            output_adler: adler.finish(),
        })
    }

    /// Runs `work` once on each thread, and adds up the results.
    pub fn on_all_threads(
        &self,
        work: impl Fn() -> Result<Tally, Error> + Sync,
    ) -> Result<Tally, Error> {
        std::thread::scope(|scope| {
            let others: Vec<_> = (1..self.threads).map(|_| scope.spawn(&work)).collect();
            let mut tally = work()?;
            for other in others {
                tally.add(other.join().unwrap_or_else(|panic| resume_unwind(panic))?);
            }
            Ok(tally)
        })
    }
}
