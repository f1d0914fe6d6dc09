//! Finding the tokens again after a hole, inside the block that it began in.
//!
//! Nothing says at which bit after the hole a token starts, but one starts within the length of the
//! longest. So a reader sets out from each of those bits. Two that ever land on the same bit go on
//! as one, and when only one is left, it must be in step with the real tokens.
//!
//! With the codes `0`, `10` and `11` and the bits `1 1 0 1 0`, a reader from bit 0 lands on 2, 3
//! and 5, and one from bit 1 on 3 and 5. They agree from bit 3 on.

use std::collections::BTreeSet;

use crate::deflate::{Block, Coding, MAX_TOKEN_BITS, Token};
use crate::io::Reader;
use crate::position::StreamBit;

/// Codes that are all of one length never fall into step. Others do within a few dozen bytes.
pub const MAX_MERGING_BITS: u64 = 64 << 10;
/// BFINAL 0 and BTYPE 1.
const FIXED_HEADER: u32 = 0b010;
/// zlib's blocks have one token less than this, and those of GNU gzip than twice this.
const USUAL_BLOCK_TOKENS: u64 = 1 << 14;
/// The tokens in a hole are estimated from those around it. Only this share of them is counted,
/// since the lost ones may have been longer.
const SURE_SHARE_OF_ESTIMATE: f64 = 0.75;
/// An encoder's full blocks may differ a little in their number of tokens.
const BLOCK_TOLERANCE: f64 = 1.01;

/// Reads from every bit that may start a token, and returns the first bit at which all readers
/// agree.
pub fn merging_bit(coding: &Coding, reader: &mut Reader, from_bit: StreamBit) -> Option<StreamBit> {
    let mut places: BTreeSet<StreamBit> = (0..u64::from(MAX_TOKEN_BITS))
        .map(|bits| from_bit + bits)
        .collect();
    loop {
        let hindmost = places.pop_first()?;
        if hindmost >= from_bit + MAX_MERGING_BITS {
            return None;
        }
        if places.is_empty() {
            return Some(hindmost);
        }
        reader.seek(hindmost);
        let is_valid = match (coding.read_token(reader), coding) {
            // The next block has the same codes, and short ones may end before the readers agree.
            (Ok(Token::End(_)), Coding::Fixed(_)) => reader.take(3) == Ok(FIXED_HEADER),
            (Ok(Token::End(_)) | Err(_), _) => false,
            _ => true,
        };
        if is_valid {
            places.insert(reader.position());
        }
    }
}

/// What remains of `cut` from `start_bit` on, with nothing read of it yet.
pub fn empty_rest(cut: &Block, start_bit: StreamBit) -> Block {
    Block {
        start_bit,
        kind: cut.kind,
        is_final: cut.is_final,
        ..Block::default()
    }
}

/// Adds the tokens to `part` that end by `end_bit`, up to an end-of-block code. `None` if bits
/// before that mean nothing.
pub fn read_on(
    part: &mut Block,
    coding: &Coding,
    reader: &mut Reader,
    end_bit: StreamBit,
) -> Option<()> {
    reader.seek(part.end_bit());
    while !part.complete {
        let token = coding.read_token(reader);
        if reader.position() > end_bit {
            break;
        }
        part.count(token.ok()?);
    }
    Some(())
}

/// Whether `cut`, the `parts` after it and the holes between them hold no more tokens than one
/// block of this encoder.
///
/// If the hole swallowed a header, the old codes can be so like the new that they reach the later
/// block's end in step, with some symbols wrong. Only the length of the "block" gives that away.
pub fn is_one_block(cut: &Block, parts: &[Block], longest_other: Option<u64>) -> bool {
    let part_bits: u64 = parts.iter().map(|part| part.bits).sum();
    let end_bit = parts.last().unwrap_or(cut).end_bit();
    let hole_bits = (end_bit - cut.end_bit() - part_bits) as f64;
    let part_tokens = parts.iter().map(Block::tokens);
    let seen_tokens = (cut.tokens() + part_tokens.clone().sum::<u64>()) as f64;
    let seen_bits = (cut.data_bits() + part_bits) as f64;
    let hole_tokens = hole_bits * seen_tokens / seen_bits;
    let longest_part = part_tokens.fold(cut.tokens(), u64::max);
    let limit = match longest_other {
        Some(longest_other) => longest_other.max(longest_part),
        None => longest_part.max(USUAL_BLOCK_TOKENS).next_power_of_two(),
    };
    seen_tokens + SURE_SHARE_OF_ESTIMATE * hole_tokens <= BLOCK_TOLERANCE * limit as f64
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::deflate::recipe::{LAST, Recipe, prose};
    use crate::io::{Job, Source};

    /// Literals of 10 bits each.
    fn part(start_bit: StreamBit, literals: u64) -> Block {
        Block {
            start_bit,
            literals,
            bits: 10 * literals,
            kind: crate::deflate::BlockType::Dynamic,
            ..Block::default()
        }
    }

    /// The merging bit, counted from the first token, for a start in the middle of the second.
    fn merge(codes: &[(usize, u8)], text: &[u8]) -> Option<u64> {
        let recipe = Recipe::default()
            .dynamic(LAST, codes, &[(0, 1)])
            .literals(text)
            .end();
        let source = Arc::new(Source::memory("", recipe.bytes()));
        let job = Job::default();
        let mut reader = source.stream().reader(&job, StreamBit::START);
        let coding = Coding::read_header(&mut reader).unwrap();
        let data_bit = reader.position();
        Some(merging_bit(&coding, &mut reader, data_bit + 3)? - data_bit)
    }

    #[test]
    fn readers_merge_at_the_start_of_a_real_token() {
        let codes = [
            (b'a'.into(), 2),
            (b'b'.into(), 2),
            (b'c'.into(), 2),
            (b'd'.into(), 3),
            (256, 3),
        ];
        let text: Vec<u8> = prose(1, 500).iter().map(|byte| b'a' + byte % 4).collect();
        let merged = merge(&codes, &text).unwrap();
        let mut bit = 0;
        for byte in text {
            if bit >= merged {
                break;
            }
            bit += if byte == b'd' { 3 } else { 2 };
        }
        assert_eq!(bit, merged);
    }

    #[test]
    fn readers_that_stay_out_of_step_give_no_answer() {
        // `a` is 00, so a row of them reads the same from odd bits as from even ones.
        let codes = [
            (b'a'.into(), 2),
            (b'b'.into(), 2),
            (b'c'.into(), 2),
            (256, 2),
        ];
        assert_eq!(merge(&codes, &[b'a'; MAX_MERGING_BITS as usize]), None);
    }

    #[test]
    fn parts_that_add_up_to_a_full_block_are_one() {
        // 400 tokens, room for 100, and 500 more.
        assert!(is_one_block(
            &part(StreamBit::START, 400),
            &[part(StreamBit::new(5000), 500)],
            Some(1000)
        ));
    }

    #[test]
    fn parts_that_add_up_to_more_have_lost_a_header() {
        assert!(!is_one_block(
            &part(StreamBit::START, 400),
            &[part(StreamBit::new(5000), 600)],
            Some(1000)
        ));
    }

    #[test]
    fn with_no_other_block_the_usual_length_is_assumed() {
        assert!(is_one_block(
            &part(StreamBit::START, 8000),
            &[part(StreamBit::new(81_000), 8000)],
            None
        ));
        assert!(!is_one_block(
            &part(StreamBit::START, 9000),
            &[part(StreamBit::new(91_000), 9000)],
            None
        ));
    }
}
