//! What there is about a file that some reader minds.

use super::table::{Condition, GO_TEXT_BYTES, Rule};
use crate::deflate::{Alphabet, Block, BlockType, ErrorKind, Token};
use crate::diagnostic::{Excerpt, Finding, FindingCode, Problem, Severity};
use crate::document::{Document, Item};
use crate::format::{Format, Text};
use crate::io::{Error, Job, Phase};
use crate::position::StreamBit;
use crate::scan::index::{Index, Member};

/// Bits read between two looks at the result so far.
const STRETCH_BITS: u64 = 8 << 20;

#[derive(Default)]
pub struct Facts {
    pub rules: Vec<Rule>,
    has_later_output: bool,
    has_short_size: bool,
    /// The first two bytes after the last member.
    tail: Vec<u8>,
    longest_name: u64,
    longest_comment: u64,
    longest_of_first_header: u64,
}

impl Facts {
    pub fn of(document: &Document, job: &Job) -> Result<Self, Error> {
        let mut facts = Self::default();
        // The readers are given the file, and would not look for streams inside a host.
        let is_host = document.container().and_then(|it| it.host()).is_some();
        let is_gzip = document.format() == Some(Format::Gzip) && !is_host;
        let is_whole = document.index().status.is_whole();
        if !is_whole {
            facts.rules.extend(passable_fault(document, is_gzip, job)?);
            facts.has_short_size = document.index().findings.iter().any(|it| matches!(it.problem, Problem::SizeMismatch(_, size) if size.stored < size.computed));
        } else if is_gzip {
            facts.read_gzip_framing(document, job)?;
        } else if document.has_entries() && lacks_a_distance_code(document, job)? {
            facts.rules.push(Rule::NoDistanceCode);
        } else if document
            .index()
            .findings
            .iter()
            .any(|it| matches!(it.problem, Problem::WindowTooSmall(..)))
        {
            facts.rules.push(Rule::SmallWindow);
        }
        Ok(facts)
    }

    fn read_gzip_framing(&mut self, document: &Document, job: &Job) -> Result<(), Error> {
        let index = document.index();
        let (Some(first), Some(last)) = (index.members.first(), index.members.last()) else {
            return Ok(());
        };
        self.has_later_output = first.output_bytes < index.output_bytes;
        self.tail = document.stream_slice(last.end_offset..last.end_offset + 2, job)?;
        let mut read_header = document.member_headers(job);
        for member in members_with_long_header(&index) {
            let Some(header) = read_header(member)? else {
                continue;
            };
            let [name, comment] =
                [header.name(), header.comment()].map(|it| it.map_or(0, Text::bytes));
            self.longest_name = self.longest_name.max(name);
            self.longest_comment = self.longest_comment.max(comment);
            if member == first {
                self.longest_of_first_header = name.max(comment);
            }
        }
        let longest_text = self.longest_name.max(self.longest_comment);
        for (rule, applies) in [
            (Rule::SeveralMembers, index.member_count > 1),
            (Rule::TrailingZeros, index.has(FindingCode::TrailingZeros)),
            (Rule::TrailingData, index.has(FindingCode::TrailingData)),
            (Rule::LongHeaderText, longest_text >= GO_TEXT_BYTES),
        ] {
            self.rules.extend(applies.then_some(rule));
        }
        Ok(())
    }

    pub fn meet(&self, condition: Condition) -> bool {
        match condition {
            Condition::Always => true,
            Condition::LaterOutput => self.has_later_output,
            Condition::ShortSize(expected) => self.has_short_size == expected,
            Condition::TailOfOneByte => self.tail.len() == 1,
            Condition::LongerTail => self.tail.len() > 1,
            Condition::TailStartsWithData => self.tail.first() != Some(&0),
            Condition::Text { name, comment } => {
                self.longest_name >= name || self.longest_comment >= comment
            }
            Condition::FirstText(bytes) => self.longest_of_first_header >= bytes,
        }
    }
}

fn members_with_long_header(index: &Index) -> impl Iterator<Item = &Member> {
    index.runs.iter().filter_map(|run| {
        let member = index.members.get(run.member as usize)?;
        (run.start_bit.byte() > member.offset + GO_TEXT_BYTES).then_some(member)
    })
}

fn lacks_a_distance_code(document: &Document, job: &Job) -> Result<bool, Error> {
    let could_lack = |block: &&Block| block.kind == BlockType::Dynamic && block.matches == 0;
    let blocks: Vec<Block> = document
        .index()
        .blocks
        .iter()
        .filter(could_lack)
        .copied()
        .collect();
    for block in blocks {
        job.check()?;
        let (head, _) = document.survey(&block, 0, job)?;
        if head
            .lengths(Alphabet::Distance)
            .iter()
            .all(|&bits| bits == 0)
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The fault of a damaged file, if it is one that some reader passes.
fn passable_fault(document: &Document, is_gzip: bool, job: &Job) -> Result<Option<Rule>, Error> {
    let index = document.index();
    let errors = index
        .findings
        .iter()
        .filter(|it| it.severity == Severity::Error);
    let is_padding =
        |it: &Finding| matches!(it.problem, Problem::Gap(_, Excerpt::Zeros)) && it.bit > 0;
    if is_gzip && errors.clone().count() > 0 && errors.clone().all(is_padding) {
        return Ok(Some(Rule::ZerosBetweenMembers));
    }
    // Where the damage probably lies is no fault of its own.
    let codes: Vec<_> = errors
        .map(|finding| finding.code)
        .filter(|&code| code != FindingCode::DamagePlaced)
        .collect();
    let is_one_stream = is_gzip && index.member_count == 1 && index.holes().next().is_none();
    let has_ended = index
        .blocks
        .last()
        .is_some_and(|last| last.is_final && last.complete);
    let first_broken = index.blocks.iter().find(|block| !block.complete).copied();
    drop(index);

    let is_of_trailer =
        |code: &FindingCode| matches!(code, FindingCode::CrcMismatch | FindingCode::SizeMismatch);
    Ok(match (&codes[..], first_broken) {
        ([FindingCode::BadCodeLengths, ..], Some(block)) => {
            let (head, _) = document.survey(&block, 0, job)?;
            let fault = head.coding.err().map(|error| error.kind);
            let is_incomplete = fault == Some(ErrorKind::Incomplete(Alphabet::LiteralLength));
            is_incomplete.then_some(Rule::IncompleteCode)
        }
        _ if codes.is_empty() || !is_one_stream || !has_ended => None,
        ([FindingCode::Truncated], _) => Some(Rule::MissingTrailer),
        _ => codes
            .iter()
            .all(is_of_trailer)
            .then_some(Rule::WrongTrailer),
    })
}

/// How far back the listed blocks' matches reach. It stops once that is more than `enough`.
pub fn farthest_distance(document: &Document, enough: u32, job: &Job) -> Result<u32, Error> {
    let total = document.stream_bytes() * 8;
    let mut farthest = 0;
    job.begin(Phase::Counting, total);
    for start in (0..total).step_by(STRETCH_BITS as usize) {
        let first_bit = StreamBit::new(start);
        let mut output_offset = job.output_bytes();
        document.trace(first_bit..first_bit + STRETCH_BITS, job, |item| {
            if let Item::Token(placed) = item
                && let Token::Match { distance, .. } = placed.token
            {
                farthest = farthest.max(distance.value());
                output_offset = placed.output_offset;
            }
        })?;
        if farthest > enough {
            break;
        }
        job.report(Phase::Counting, start);
        job.report_output(output_offset);
    }
    Ok(farthest)
}
