//! Showing a follower the output of a finished scan.

use super::handle::Document;
use crate::io::{Error, Job, Phase};
use crate::scan::decode::{Follower, Interest, Piece};

impl Document {
    /// Shows `follower` all the output of a finished scan.
    pub fn replay(&self, follower: &mut dyn Follower, job: &Job) -> Result<(), Error> {
        job.begin(Phase::Listing, self.index().browsable_bytes());
        let mut seeker = self.seeker(job);
        let mut has_run = seeker.enter_run(0)?;
        while has_run {
            let run = seeker.run;
            if run.follows_break {
                follower.break_off();
            }
            if run.is_lost() {
                let next = seeker.refilled_after_loss(run.output_offset);
                let lost = run.output_offset..run.output_end();
                for piece in Piece::lost_before(lost, next.as_ref()) {
                    follower.take(piece, run.end_bit)?;
                }
            }
            while !run.is_lost() && seeker.decoding.output.offset() < run.output_end() {
                let stop = match follower.interest() {
                    Interest::PauseAt(offset) => offset,
                    Interest::Output => u64::MAX,
                    Interest::Nothing => return Ok(()),
                };
                seeker.advance_to(stop.min(run.output_end()))?;
                let bit = seeker.decoding.reader.position();
                follower.take(seeker.decoding.take(), bit)?;
                job.report(Phase::Listing, seeker.decoding.output.offset());
                job.report_output(seeker.decoding.output.offset());
            }
            has_run = seeker.enter_next_run()?;
        }
        Ok(())
    }
}
