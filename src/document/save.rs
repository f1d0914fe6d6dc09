//! Writing out the output of a scanned file, on all cores, checked against what the scan saw.

use std::io::Write;
use std::ops::{ControlFlow, Range};

use super::cursor::Cursor;
use super::handle::Document;
use crate::io::{Emit, Error, Job, OrderedMap, Phase};
use crate::scan::decode::Writing;
use crate::scan::index::{Index, Integrity};
use crate::scan::{ScanMode, ScanOptions};

/// Output passes from the decoders to the writer in chunks of at most this size.
const CHUNK_BYTES: usize = 1 << 20;
const MAX_CHUNKS_PER_SHARE: usize = 6;
/// Stretches are joined up to this size, so that small members do not go one by one.
const SHARE_BYTES: u64 = 2 << 20;

/// Which output to write.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// All of it, or fail if the file is damaged.
    Whole,
    /// The members that their checksums vouch for.
    Verified,
    /// All that comes before the first break.
    BeforeDamage,
    /// All that can be recovered.
    Salvaged,
}

/// Output between two places whose running CRC the scan has recorded.
struct Stretch {
    range: Range<u64>,
    crc_before: u32,
    crc_after: u32,
}

/// Consecutive stretches that one thread decodes.
type Share = Vec<Stretch>;

impl Document {
    /// Writes a part of the output, and returns its size.
    pub fn write_range(
        &self,
        range: Range<u64>,
        sink: &mut dyn Write,
        job: &Job,
    ) -> Result<u64, Error> {
        // Without the whole of a stretch there is no CRC to tell a changed file by.
        self.source.check_unchanged()?;
        job.begin(Phase::Saving, range.end - range.start);
        let mut written = 0;
        Cursor::new(self, job).read(range, |bytes| {
            sink.write_all(bytes).map_err(Error::Write)?;
            written += bytes.len() as u64;
            job.report(Phase::Saving, written);
            job.report_output(written);
            Ok(ControlFlow::Continue(()))
        })?;
        self.source.check_unchanged()?;
        Ok(written)
    }

    /// Writes the output and returns its size. It works during a scan too, by decoding afresh.
    pub fn write_output(
        &self,
        extent: Extent,
        options: ScanOptions,
        sink: &mut dyn Write,
        job: &Job,
    ) -> Result<u64, Error> {
        let index = self.index();
        if !index.finished && extent != Extent::Whole {
            drop(index);
            // Noise is only known for what it is afterwards.
            let fresh = self.reopened();
            fresh.scan(
                ScanOptions {
                    salvage: true,
                    ..options
                },
                job,
            )?;
            return fresh.write_output(extent, options, sink, job);
        }
        let lacks_runs = index.runs_overflowed && extent != Extent::Verified;
        if !index.finished || lacks_runs {
            drop(index);
            return self.write_while_scanning(extent, options, sink, job);
        }
        let shares = shares(&index, end_of(&index, extent)?, extent);
        drop(index);
        self.write_shares(&shares, options.threads, sink, job)
    }

    fn write_while_scanning(
        &self,
        extent: Extent,
        options: ScanOptions,
        sink: &mut dyn Write,
        job: &Job,
    ) -> Result<u64, Error> {
        let options = ScanOptions {
            salvage: extent == Extent::Salvaged,
            mode: ScanMode::Unlisted,
            ..options
        };
        let fresh = self.reopened();
        fresh.scan_for(options, &mut Writing(sink), job)?;
        let index = fresh.index();
        end_of(&index, extent)?;
        Ok(index.output_bytes)
    }

    /// Decodes `shares` in parallel, and writes their output in order.
    fn write_shares(
        &self,
        shares: &[Share],
        threads: usize,
        sink: &mut dyn Write,
        job: &Job,
    ) -> Result<u64, Error> {
        let stretches = shares.iter().flatten();
        let total = stretches
            .map(|stretch| stretch.range.end - stretch.range.start)
            .sum();
        job.begin(Phase::Saving, total);
        let map = OrderedMap {
            task_count: shares.len(),
            thread_count: threads,
            max_pending_tasks: 2 * threads,
            max_messages_per_task: MAX_CHUNKS_PER_SHARE,
        };
        let create_worker = || {
            let mut cursor = Cursor::new(self, job);
            move |index: usize, emit: Emit<Vec<u8>>| decode_share(&mut cursor, &shares[index], emit)
        };
        let mut written = 0;
        map.run(create_worker, |_, chunk| {
            job.check()?;
            sink.write_all(&chunk).map_err(Error::Write)?;
            written += chunk.len() as u64;
            job.report(Phase::Saving, written);
            job.report_output(written);
            Ok(())
        })?;
        Ok(written)
    }
}

#[derive(Debug, thiserror::Error)]
#[error("the input is damaged; no output file was written")]
pub struct NotWhole;

fn end_of(index: &Index, extent: Extent) -> Result<u64, Error> {
    match extent {
        Extent::Whole if !index.status.is_whole() => Err(Error::refused(NotWhole)),
        Extent::BeforeDamage => Ok(index.bytes_before_break.unwrap_or(index.output_bytes)),
        Extent::Whole | Extent::Verified | Extent::Salvaged => Ok(index.output_bytes),
    }
}

/// Cuts the output up to `end`, a run's end, at every checkpoint, and groups the stretches.
fn shares(index: &Index, end: u64, extent: Extent) -> Vec<Share> {
    let mut shares = Vec::new();
    let mut checkpoints = index.checkpoints.iter().peekable();
    for run in index.runs.iter().take_while(|run| run.output_end() <= end) {
        let is_wanted = extent != Extent::Verified || run.integrity == Integrity::Verified;
        let mut start = run.output_offset;
        let mut crc_before = 0;
        let mut cut_at = |end, crc_after| {
            if is_wanted && end > start {
                add_stretch(
                    &mut shares,
                    Stretch {
                        range: start..end,
                        crc_before,
                        crc_after,
                    },
                );
            }
            start = end;
            crc_before = crc_after;
        };
        while let Some(inside) = checkpoints.next_if(|next| next.block.start_bit < run.end_bit) {
            cut_at(inside.block.output_end(), inside.crc);
        }
        cut_at(run.output_end(), run.crc);
    }
    shares
}

fn add_stretch(shares: &mut Vec<Share>, stretch: Stretch) {
    match shares.last_mut() {
        Some(share) if stretch.range.end - share[0].range.start <= SHARE_BYTES => {
            share.push(stretch)
        }
        _ => shares.push(vec![stretch]),
    }
}

fn decode_share(cursor: &mut Cursor, share: &Share, emit: Emit<Vec<u8>>) -> Result<(), Error> {
    let mut chunk = Vec::new();
    for stretch in share {
        let mut crc = crc32fast::Hasher::new_with_initial(stretch.crc_before);
        cursor.read(stretch.range.clone(), |bytes| {
            if chunk.len() + bytes.len() > CHUNK_BYTES {
                emit(std::mem::take(&mut chunk))?;
            }
            crc.update(bytes);
            chunk.reserve_exact(CHUNK_BYTES - chunk.len());
            chunk.extend_from_slice(bytes);
            Ok(ControlFlow::Continue(()))
        })?;
        if crc.finalize() != stretch.crc_after {
            return Err(Error::Changed);
        }
    }
    emit(chunk)
}
