//! Decoding later members on other threads, on the guess that a signature starts a member.
//!
//! The file is cut into chunks. A worker decodes the flawless members that start in its chunk.
//! The scan takes such a batch only if it begins exactly where the scan has arrived, and does
//! everything else itself, so the result cannot depend on the number of threads.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, Sender, SyncSender};
use std::thread::Scope;
use std::time::Duration;

use crate::format::{Body, Container, Layout, Next};
use crate::scan::decode::{Followers, Writing};

use crate::io::{Error, Job};
use crate::scan::decoder::{Opening, RunDecoder, RunStatus};
use crate::scan::index::{Index, Limits, SharedIndex};
use crate::scan::options::ScanOptions;

/// The input in which the members of one batch start.
pub const CHUNK_BYTES: u64 = 512 * 1024;
/// Larger members might not fit a batch, and the relay shares them out better.
pub const SMALL_MEMBER_BYTES: u64 = 4 << 20;
/// What all threads together may hold of output that waits to be written.
const HELD_OUTPUT_BYTES: u64 = 96 << 20;
/// When nothing is written a batch holds little, but the scan shows no progress while it waits.
const UNHELD_BATCH_BYTES: u64 = 128 << 20;
/// Keeps the list of a batch to a few megabytes, in a flood of empty blocks too.
const BATCH_BLOCKS: u64 = 60_000;
/// How soon a scan that waits for a batch notices that it is cancelled.
const CANCEL_POLL: Duration = Duration::from_millis(20);

pub struct Batch {
    start_offset: u64,
    pub end_offset: u64,
    pub index: Index,
    pub output: Vec<u8>,
}

struct Lane {
    batches: Receiver<(u64, Option<Batch>)>,
    spare_buffers: Sender<Vec<u8>>,
}

pub struct Ahead {
    lanes: Vec<Lane>,
    /// The first chunk that the scan may still ask for.
    wanted_chunk: Arc<AtomicU64>,
    /// The workers' own job, so that they stop when the scan does.
    job: Arc<Job>,
}

impl Ahead {
    pub fn start<'scope>(
        scope: &'scope Scope<'scope, '_>,
        layout: &'scope Layout,
        options: ScanOptions,
        from_offset: u64,
        keeps_output: bool,
    ) -> Self {
        let wanted_chunk = Arc::new(AtomicU64::new(from_offset / CHUNK_BYTES));
        let job = Arc::new(Job::default());
        let mut lanes = Vec::new();
        for lane in 0..options.threads as u64 {
            let (sender, batches) = mpsc::sync_channel(1);
            let (spare_buffers, spares) = mpsc::channel();
            let worker = Worker {
                layout,
                job: job.clone(),
                options,
                keeps_output,
                from_offset,
                wanted_chunk: wanted_chunk.clone(),
                sender,
                spares,
            };
            scope.spawn(move || worker.run(lane));
            lanes.push(Lane {
                batches,
                spare_buffers,
            });
        }
        Self {
            lanes,
            wanted_chunk,
            job,
        }
    }

    fn lane(&self, chunk: u64) -> &Lane {
        &self.lanes[(chunk % self.lanes.len() as u64) as usize]
    }

    /// The members from `offset` on, if a worker has decoded them.
    pub fn take(&self, offset: u64, scan_job: &Job) -> Result<Option<Batch>, Error> {
        let chunk = offset / CHUNK_BYTES;
        if self.wanted_chunk.fetch_max(chunk, Relaxed) > chunk {
            return Ok(None);
        }
        let batch = loop {
            scan_job.check()?;
            match self.lane(chunk).batches.recv_timeout(CANCEL_POLL) {
                Ok((number, batch)) if number == chunk => break batch,
                Err(mpsc::RecvTimeoutError::Disconnected) => break None,
                Ok(_) | Err(mpsc::RecvTimeoutError::Timeout) => {}
            }
        };
        self.wanted_chunk.store(chunk + 1, Relaxed);
        Ok(batch.filter(|batch| batch.start_offset == offset))
    }

    /// Hands back the buffer of the batch taken at `offset`: fresh memory is slow to touch.
    pub fn recycle(&self, offset: u64, buffer: Vec<u8>) {
        // A worker that has finished needs no buffer.
        let _ = self.lane(offset / CHUNK_BYTES).spare_buffers.send(buffer);
    }
}

impl Drop for Ahead {
    fn drop(&mut self) {
        self.job.cancel();
    }
}

struct Worker<'a> {
    layout: &'a Layout,
    job: Arc<Job>,
    options: ScanOptions,
    keeps_output: bool,
    from_offset: u64,
    wanted_chunk: Arc<AtomicU64>,
    sender: SyncSender<(u64, Option<Batch>)>,
    spares: Receiver<Vec<u8>>,
}

impl Worker<'_> {
    fn run(&self, lane: u64) {
        let chunk_count = self.layout.stream.bytes().div_ceil(CHUNK_BYTES);
        for chunk in (lane..chunk_count).step_by(self.options.threads) {
            if chunk < self.wanted_chunk.load(Relaxed) {
                continue;
            }
            let batch = self.batch(chunk);
            if self.sender.send((chunk, batch)).is_err() {
                return;
            }
        }
    }

    fn batch(&self, chunk: u64) -> Option<Batch> {
        let scratch = SharedIndex::default();
        *scratch.write() = Index::new(Limits {
            blocks: usize::MAX,
            members: usize::MAX,
            ..self.options.limits
        });
        let mut output = self.spares.try_recv().unwrap_or_default();
        output.clear();
        let mut writing = Writing(&mut output);
        let mut decoder = RunDecoder::new(self.layout, &scratch, self.options.engine, &self.job);
        let mut max_output_bytes = UNHELD_BATCH_BYTES;
        if self.keeps_output {
            // Each thread has one batch queued and one in hand, and the scan has one more.
            max_output_bytes = HELD_OUTPUT_BYTES / (2 * self.options.threads as u64 + 1);
            decoder.followers = Followers::of(&mut writing);
        }
        let is_full = || {
            let index = scratch.read();
            index.output_bytes > max_output_bytes || index.block_count > BATCH_BLOCKS
        };
        let container = &*self.layout.container;
        let end_offset = (chunk + 1) * CHUNK_BYTES;
        decoder
            .reader()
            .seek_byte((chunk * CHUNK_BYTES).max(self.from_offset));
        let mut flawless = 0;
        let mut has_member = container.seek_member(decoder.reader(), end_offset);
        // After a failed read, the scan meets the same failure and reports it.
        while has_member
            && decoder.reader().offset() < end_offset
            && decode_member(&mut decoder, container, is_full).unwrap_or(false)
        {
            flawless += 1;
            has_member = container.next_member(decoder.reader(), 1) == Next::Member;
        }

        let mut index = std::mem::take(&mut *scratch.write());
        index.members.truncate(flawless);
        let first = *index.members.first()?;
        let last = *index.members.last()?;
        index.output_bytes = last.output_offset + last.output_bytes;
        output.truncate(index.output_bytes as usize);
        Some(Batch {
            start_offset: first.offset,
            end_offset: last.end_offset,
            index,
            output,
        })
    }
}

/// Returns whether the member fits the batch, and the scan would have had no diagnostic for it.
fn decode_member(
    decoder: &mut RunDecoder,
    container: &dyn Container,
    is_full: impl Fn() -> bool,
) -> Result<bool, Error> {
    let offset = decoder.reader().offset();
    let header = container.open(decoder.reader());
    let opening = match header.body {
        _ if !header.diagnostics.is_empty() => return Ok(false),
        Body::Deflate => Opening::DEFLATE,
        Body::Deflate64 => Opening::DEFLATE64,
        Body::Plain { bytes } => Opening::Plain(bytes),
        _ => return Ok(false),
    };
    decoder.begin_member(offset, true);
    let start_bit = decoder.reader().position();
    decoder.begin_run(start_bit, opening);
    let mut status = RunStatus::Pending;
    while status == RunStatus::Pending && !is_full() {
        status = decoder.decode_to_commit(None)?;
    }
    Ok(status == RunStatus::Finished
        && decoder.finish_run()? == Some(decoder.compute_trailer())
        && decoder.validate_member()?.is_empty())
}
