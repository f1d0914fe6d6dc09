//! What the output costs along a stretch of the stream, by the role of its bits.

use std::ops::Range;

use super::symbol::Role;
use crate::deflate::Token;
use crate::document::{Document, Item};
use crate::io::{Error, Job};
use crate::position::StreamBit;

/// The roles that a token's bits can have, in the order in which they are stacked.
pub const ROLES: [Role; 4] = [Role::Literal, Role::Length, Role::Distance, Role::Extra];

/// The tokens that start in one step of the stream. Headers and end codes give no output, and are
/// left out.
#[derive(Clone, Debug, Default)]
pub struct Bin {
    pub bits: Range<StreamBit>,
    pub bits_by_role: [u32; ROLES.len()],
    pub output: Range<u64>,
}

impl Bin {
    pub fn bits_per_byte(&self) -> f32 {
        self.bits_by_role.iter().sum::<u32>() as f32 / (self.output.end - self.output.start) as f32
    }
}

/// A token's bits, by [`ROLES`]. The end code has none of those roles.
pub fn spent(token: Token) -> [u8; ROLES.len()] {
    match token {
        Token::End(_) => [0; ROLES.len()],
        Token::Literal(_) | Token::Stored(_) => [token.bits(), 0, 0, 0],
        Token::Match { length, distance } => [
            0,
            length.codeword.bits,
            distance.codeword.bits,
            length.extra_bits + distance.extra_bits,
        ],
    }
}

/// The bins of `bits` that have any output, each `step_bits` long.
pub fn profile(
    document: &Document,
    bits: Range<StreamBit>,
    step_bits: u64,
    job: &Job,
) -> Result<Vec<Bin>, Error> {
    let mut bins: Vec<Bin> = Vec::new();
    let mut step_end = StreamBit::START;
    document.trace(bits.clone(), job, |item| {
        let Item::Token(placed) = item else { return };
        if placed.bit < bits.start || placed.output().is_empty() {
            return;
        }
        if placed.bit >= step_end {
            step_end = StreamBit::new((placed.bit.number() + 1).next_multiple_of(step_bits));
            bins.push(Bin {
                bits: item.bits(),
                output: placed.output(),
                ..Bin::default()
            });
        }
        let last = bins.len() - 1;
        let bin = &mut bins[last];
        bin.bits.end = item.bits().end;
        bin.output.end = placed.output().end;
        for (sum, bits) in bin.bits_by_role.iter_mut().zip(spent(placed.token)) {
            *sum += u32::from(bits);
        }
    })?;
    Ok(bins)
}
