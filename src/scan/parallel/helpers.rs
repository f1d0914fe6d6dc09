//! The threads that write scripts for a scan.

use std::ops::Range;
use std::sync::Arc;
use std::thread::JoinHandle;

use super::relay::{MAX_HELPERS, Relay};
use crate::deflate::{BitReader, Engine, Lister, ReadAt, Recorded, Script};
use crate::format::BARE;
use crate::io::Stream;
use crate::position::StreamBit;
use crate::scan::options::ScanOptions;
use crate::scan::search::{Evidence, Searcher};

/// How far past a final block the next stream's first is looked for. A trailer and a header fit
/// in this, and the scan may be waiting for the script.
const GAP_BITS: u64 = 8 * (4 << 10);

/// Running helpers. They stop when this is dropped.
pub struct Helpers {
    relay: Arc<Relay>,
    threads: Vec<JoinHandle<()>>,
}

impl Helpers {
    pub fn start(stream: &Stream, options: ScanOptions) -> Self {
        let relay = Arc::new(Relay::new(options.waits_for_helpers));
        let mut threads = Vec::new();
        for _ in 1..options.threads.min(MAX_HELPERS + 1) {
            let relay = Arc::clone(&relay);
            let stream = stream.clone();
            let life = move || help(&relay, &stream, options.engine);
            // Without a thread, the scan does the work alone.
            threads.extend(std::thread::Builder::new().spawn(life).ok());
        }
        Self { relay, threads }
    }

    pub fn relay(&self) -> &Relay {
        &self.relay
    }
}

impl Drop for Helpers {
    fn drop(&mut self) {
        self.relay.stop();
        for thread in self.threads.drain(..) {
            if let Err(panic) = thread.join()
                && !std::thread::panicking()
            {
                std::panic::resume_unwind(panic);
            }
        }
    }
}

/// The life of a helper thread.
fn help(relay: &Relay, stream: &Stream, engine: Engine) {
    let mut helper = Helper {
        reader: stream.reader(relay.job(), StreamBit::START),
        lister: Lister::new(engine),
        searcher: Searcher::new(stream, BARE, relay.job()),
    };
    // Where the last script has ended, if a block follows there.
    let mut next_block = None;
    while let Some(chunk) = relay.claim_chunk() {
        let known = next_block.take().filter(|bit| chunk.contains(bit));
        let Some(start) = known.or_else(|| helper.first_block(chunk.clone())) else {
            relay.found_nothing();
            continue;
        };
        let mut script = relay.begin_script(start);
        next_block = helper.record(&mut script, start..chunk.end);
        relay.hand_in(start, script);
    }
}

struct Helper<'a, R> {
    reader: BitReader<R>,
    lister: Lister,
    searcher: Searcher<'a>,
}

impl<R: ReadAt> Helper<'_, R> {
    /// A failed read finds nothing. The scan meets the same failure, and reports it.
    fn first_block(&mut self, bits: Range<StreamBit>) -> Option<StreamBit> {
        self.searcher.block(bits, Evidence::InDamagedStream).ok()?
    }

    /// Records the blocks that start in `bits`, from one stream into the next. Returns where the
    /// first block after them starts, if it has got there.
    fn record(&mut self, script: &mut Script, bits: Range<StreamBit>) -> Option<StreamBit> {
        self.reader.seek(bits.start);
        loop {
            let recorded = script.record(&mut self.reader, bits.end, &mut self.lister);
            let position = self.reader.position();
            match recorded {
                Recorded::AsAsked => return Some(position),
                Recorded::Partly => return None,
                Recorded::ToFinalBlock => {
                    let start = self.first_block(position..position + GAP_BITS)?;
                    self.reader.seek(start);
                }
            }
        }
    }
}
