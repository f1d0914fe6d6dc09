//! Decoding a recovered run again from a better window, to bring its part of the index up to date.

use super::handle::Document;
use crate::io::{Error, Job, Phase};
use crate::scan::decode::{Piece, Seeker};
use crate::scan::index::{
    Certainty, Checkpoint, Filled, LINE_FEED, OpeningWindow, Refill, Run, RunTotals,
    count_line_feeds,
};

impl Document {
    /// Works out what follows from starting the run at `position` with `window`, for
    /// [`Self::apply`]. It changes nothing.
    pub fn refill(
        &self,
        position: usize,
        window: OpeningWindow,
        job: &Job,
    ) -> Result<Refill, Error> {
        let index = self.index();
        debug_assert!(index.can_refill(position));
        let run = index.runs[position];
        let before = index.runs[..position].last().copied();
        let mut checkpoints = index.checkpoints[index.checkpoints_of(position)].to_vec();
        let opening = Checkpoint {
            window: window.bytes.into(),
            unknown_window: Some(
                window
                    .certainties
                    .into_iter()
                    .map(Certainty::flag)
                    .collect(),
            ),
            ..index.opening(position)
        };
        drop(index);

        // A save would take whatever is decoded now for what the scan saw.
        self.source.check_unchanged()?;
        job.begin(Phase::Filling, run.output_bytes);
        let mut filled = Filled::default();
        let mut seeker = self.seeker(job);
        seeker.enter_run(position)?;
        seeker.restart_at(&opening);
        for checkpoint in &mut checkpoints {
            decode_to(&mut seeker, checkpoint.block.output_end(), &mut filled, job)?;
            // The scan may have stood further on, past tokens and headers that give no output.
            *checkpoint = Checkpoint {
                block: checkpoint.block,
                coding: checkpoint.coding.take(),
                ..seeker.decoding.checkpoint()
            };
        }
        decode_to(&mut seeker, run.output_end(), &mut filled, job)?;
        let decoded = seeker.decoding.run_so_far(run);
        let totals = RunTotals {
            crc: decoded.crc,
            unknown_bytes: decoded.unknown_bytes,
            line_feeds: decoded.line_feeds,
            ends_in_line_feed: decoded.ends_in_line_feed,
        };
        let lost_totals = match before {
            Some(lost) if lost.is_lost() => Some(lost_totals(&lost, &opening, &mut filled)),
            _ => None,
        };
        Ok(Refill {
            position,
            opening,
            checkpoints,
            totals,
            lost_totals,
            filled,
        })
    }
}

fn decode_to(seeker: &mut Seeker, end: u64, filled: &mut Filled, job: &Job) -> Result<(), Error> {
    while seeker.decoding.output.offset() < end {
        seeker.advance_to(end)?;
        filled.count(seeker.decoding.take().unknown.unwrap_or_default());
        let done_bytes = seeker.decoding.output.offset() - seeker.run.output_offset;
        job.report(Phase::Filling, done_bytes);
    }
    Ok(())
}

fn lost_totals(lost: &Run, next: &Checkpoint, filled: &mut Filled) -> RunTotals {
    let mut crc = crc32fast::Hasher::new();
    let mut unknown_bytes = 0;
    let mut line_feeds = 0;
    let mut ends_in_line_feed = false;
    for piece in Piece::lost_before(lost.output_offset..lost.output_end(), Some(next)) {
        let flags = piece.unknown.unwrap_or_default();
        crc.update(piece.bytes);
        unknown_bytes += Certainty::Unknown.count_in(flags);
        line_feeds += count_line_feeds(piece.bytes);
        ends_in_line_feed = piece.bytes.last() == Some(&LINE_FEED);
        filled.count(flags);
    }
    RunTotals {
        crc: crc.finalize(),
        unknown_bytes,
        line_feeds,
        ends_in_line_feed,
    }
}
