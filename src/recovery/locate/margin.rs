//! How long foreign bytes can go unnoticed in one block, measured with random bits.

use super::tracer::{CodedBlock, Input, Stop, Tracer};
use crate::position::StreamBit;

/// The most that is tried, and the margin where even so much goes unnoticed.
pub const MAX_NOISE_BYTES: u64 = 16 << 10;
/// A habit breaks at the token after the one that is at fault, and real bytes are not random.
pub const MIN_MARGIN_BYTES: u64 = 48;
/// Long matches in noise must not fill the memory.
const MAX_OUTPUT_BYTES: u64 = 1 << 20;

/// The same bytes in every run, so that a result depends only on the file.
pub struct Noise(Vec<u8>);

impl Noise {
    pub fn new() -> Self {
        // Marsaglia's xorshift generator, from any seed but 0.
        let mut state = 0x2545_f491_4f6c_dd1d_u64;
        let mut bytes = Vec::new();
        while (bytes.len() as u64) < 2 * MAX_NOISE_BYTES {
            state ^= state << 13;
            state ^= state >> 7;
            state ^= state << 17;
            bytes.extend(state.to_le_bytes());
        }
        Self(bytes)
    }

    /// Gives `tracer` so many random bytes as tokens of `block`, or fewer if `most_breaks` come
    /// first. Another `skipped_bytes` gives other tokens. Returns the breaks and the bytes used.
    pub fn feed(
        &self,
        tracer: &mut Tracer,
        block: &CodedBlock,
        skipped_bytes: usize,
        bytes: u64,
        most_breaks: u64,
    ) -> (u64, u64) {
        let input = Input {
            bytes: &self.0[skipped_bytes..],
            offset: 0,
        };
        let end_bytes = tracer.history.bytes() + MAX_OUTPUT_BYTES;
        let mut breaks = 0;
        tracer.enter(block, StreamBit::START);
        while breaks < most_breaks {
            match tracer.run(input, StreamBit::of_byte(bytes), end_bytes) {
                Stop::Reached => break,
                Stop::Break(_) => breaks += 1,
                Stop::BlockEnd | Stop::Finished | Stop::Failed => {
                    tracer.enter(block, tracer.bit() + 1)
                }
            }
        }
        (breaks, tracer.bit().byte())
    }
}
