//! Read-only access to the run that has failed, whether or not the scan lists its blocks.

use std::cell::OnceCell;

use super::decode::Seeker;
use super::decoder::{Opening, RunDecoder, RunStatus};
use super::index::{Checkpoint, Index, Run, SharedIndex};
use crate::deflate::Block;
use crate::format::{Dictionary, Layout};
use crate::io::{Error, Job};
use crate::position::StreamBit;

pub struct RunHistory<'a> {
    pub(super) layout: &'a Layout,
    pub(super) dictionary: Option<&'a Dictionary>,
    pub(super) job: &'a Job,
    pub(super) index: &'a SharedIndex,
    pub(super) run: Run,
    pub(super) opening: Opening,
    /// If `index` does not list the run, it is decoded again into this one on first use.
    pub(super) private_index: OnceCell<SharedIndex>,
}

impl RunHistory<'_> {
    pub fn get_index(&self) -> Result<&SharedIndex, Error> {
        if self.index.read().is_complete() {
            return Ok(self.index);
        } else if let Some(index) = self.private_index.get() {
            return Ok(index);
        }
        let index = SharedIndex::default();
        *index.write() = Index::starting_at_last_run(&self.index.read(), self.run.output_offset);
        let mut decoder = RunDecoder::new(self.layout, &index, Default::default(), self.job);
        decoder.dictionary = self.dictionary;
        decoder.begin_member(self.run.start_bit.byte(), false);
        decoder.begin_run(self.run.start_bit, self.opening);
        while decoder.decode_to_commit(None)? == RunStatus::Pending {}
        drop(decoder);
        Ok(self.private_index.get_or_init(|| index))
    }

    /// The block whose header governs `bit`.
    pub fn find_header(&self, bit: StreamBit) -> Result<Option<Block>, Error> {
        Ok(self.get_index()?.read().header_at(bit))
    }

    /// The run and the decoder's state after the last token that lies entirely before `bit`.
    pub fn seek(&self, bit: StreamBit) -> Result<(Run, Checkpoint), Error> {
        let index = self.get_index()?;
        let mut seeker = Seeker::new(&self.layout.stream, self.dictionary, index, self.job);
        seeker.seek_bit(bit.max(self.run.start_bit))?;
        let mut run = seeker.decoding.run_so_far(self.run);
        // A truncated header may extend past `bit`, and runs have to stay in order.
        run.start_bit = run.start_bit.min(bit);
        run.end_bit = run.end_bit.min(bit);
        run.line_feeds_before = seeker.run.line_feeds_before;
        Ok((run, seeker.decoding.checkpoint()))
    }
}
