//! Where the bits of a whole file went. It takes a pass over every token.

use super::costs::{Share, shares};
use super::profile::{ROLES, spent};
use super::symbol::Role;
use crate::document::{Census, Document, Item};
use crate::io::{Error, Job, Phase};
use crate::position::StreamBit;

/// Bits read between two reports of progress.
const STRETCH_BITS: u64 = 8 << 20;

#[derive(Debug)]
pub struct FileCosts {
    /// They add up to the size of the file.
    pub shares: Vec<Share>,
    pub census: Census,
    /// Whether there are blocks past the limit of the list, which count as outside any block.
    pub is_partial: bool,
}

impl FileCosts {
    pub fn count(document: &Document, job: &Job) -> Result<Self, Error> {
        let total = document.stream_bytes() * 8;
        let mut census = Census::default();
        let mut by_role = [0; ROLES.len()];
        job.begin(Phase::Counting, total);
        let mut in_blocks = 0;
        let mut counted_to = StreamBit::START;
        for start in (0..total).step_by(STRETCH_BITS as usize) {
            let mut output_offset = job.output_bytes();
            let first_bit = StreamBit::new(start);
            document.trace(first_bit..first_bit + STRETCH_BITS, job, |item| {
                // What lies across the border comes twice.
                let bits = item.bits();
                if bits.end <= counted_to {
                    return;
                }
                in_blocks += bits.end - bits.start;
                counted_to = bits.end;
                if let Item::Token(placed) = item {
                    census.count(placed.token);
                    for (sum, bits) in by_role.iter_mut().zip(spent(placed.token)) {
                        *sum += u64::from(bits);
                    }
                    output_offset = placed.output_offset;
                }
            })?;
            job.report(Phase::Counting, start);
            job.report_output(output_offset);
        }
        let outside = Share {
            name: "Outside blocks",
            role: Role::Plain,
            bits: total.saturating_sub(in_blocks),
        };
        let header_bits = in_blocks - by_role.iter().sum::<u64>();
        let mut shares = shares(header_bits, by_role).to_vec();
        shares.push(outside);
        let index = document.index();
        Ok(Self {
            shares,
            census,
            is_partial: !index.lists_all_blocks(),
        })
    }
}
