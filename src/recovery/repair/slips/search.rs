//! The search through one member: from each broken habit to the edits that get past it.

use std::cmp::Reverse;
use std::ops::Range;

use super::fix::{Action, Fix, Kind};
use crate::deflate::{BitReader, Coding};
use crate::io::{Error, Phase, Stream};
use crate::position::StreamBit;
use crate::recovery::locate::{History, Input, Stop, Tracer};
use crate::recovery::repair::case::Case;
use crate::recovery::repair::edits::{self, Splice};
use crate::recovery::repair::search::{Verdict, flipped_bit};
use crate::recovery::repair::trial::MemberTrial;

/// Work is counted in bytes of output that are held to the habits. This much takes about five seconds,
const BASE_WORK: u64 = 400_000_000;
/// and each byte of a damaged member adds this much, which is a few passes over it.
const WORK_PER_BYTE: u64 = 60;
/// What it costs to set up one trial, and to read a block's header in it.
const TRIAL_WORK: u64 = 16;
const HEADER_WORK: u64 = 1500;
/// For each byte of the member: a plain decode, and the search for a last flipped bit.
const DECODE_WORK: u64 = 1;
const FLIP_SEARCH_WORK: u64 = 60;

/// The token that breaks a habit, or the header that fails, may itself hold the damage.
const TOKEN_BYTES: usize = 6;
const HEADER_BYTES: usize = 290;
/// An edit is worth a closer look if the habits then hold this far past the break,
const HORIZON_BYTES: usize = 1500;
/// or, where further damage may follow closely, this far.
const LEAST_GAIN_BYTES: usize = 48;
/// Of the edits that get past one break, so many are followed to the next.
const FOLLOWED_EDITS: usize = 3;
/// With no invariant to reject them, most wrong edits decode for long, so only the bytes this close
/// to a decode error are edited.
const MAX_DISTANCE_WITHOUT_INVARIANTS: usize = 64;
/// The reach of a kind is tried in so many stretches, the nearest first.
const STRETCHES: usize = 16;
/// The output that a tracer holds at a time.
const HELD_BYTES: u64 = 1 << 20;

/// The work that all members together may take.
pub struct Budget {
    total: u64,
    spent: u64,
}

impl Budget {
    pub fn new(damaged_bytes: u64) -> Self {
        Self {
            total: BASE_WORK + WORK_PER_BYTE * damaged_bytes.min(super::MAX_MEMBER_BYTES),
            spent: 0,
        }
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    pub fn is_spent(&self) -> bool {
        self.spent >= self.total
    }
}

/// The encoder invariants whose violation rejects an edit. A decode error always does.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Invariants {
    All,
    LongestMatch,
    None,
}

/// An edit at a position in the data, and how far the habits hold with it.
#[derive(Clone, Copy)]
struct Lead {
    position: usize,
    action: Action,
    reach: usize,
}

pub struct Search<'s, 'a> {
    case: &'s mut Case<'a>,
    trial: &'s mut MemberTrial<'a>,
    budget: &'s mut Budget,
    member_offset: u64,
    data_offset: u64,
    /// The member from its first block on, with `fixes` made. Bits and positions count through it.
    data: Vec<u8>,
    /// The bytes that `fixes` have added.
    growth: isize,
    fixes: Vec<Fix>,
    invariants: Invariants,
}

fn bit_of(position: usize) -> StreamBit {
    StreamBit::of_byte(position as u64)
}

fn position_of(tracer: &Tracer) -> usize {
    tracer.bit().byte() as usize
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(
        case: &'s mut Case<'a>,
        trial: &'s mut MemberTrial<'a>,
        budget: &'s mut Budget,
        member_offset: u64,
        data: Range<u64>,
    ) -> Result<Self, Error> {
        Ok(Self {
            data_offset: data.start,
            data: case.document.stream_slice(data, case.job)?,
            case,
            trial,
            budget,
            member_offset,
            growth: 0,
            fixes: Vec::new(),
            invariants: Invariants::None,
        })
    }

    /// The fixes with which the member agrees with its trailer, in order.
    pub fn run(mut self) -> Result<Option<Vec<Fix>>, Error> {
        let start = Tracer::at_header(StreamBit::START, History::empty());
        let has_decode_error = self.trace(&mut start.clone(), StreamBit::END)? == Stop::Failed;
        for invariants in [Invariants::All, Invariants::LongestMatch, Invariants::None] {
            self.invariants = invariants;
            let mut start = start.clone();
            start.history.judge_nearness(invariants == Invariants::All);
            let mut first = start.clone();
            if self.trace(&mut first, StreamBit::END)? == Stop::Finished {
                continue;
            }
            for kind in Kind::ALL {
                let has_invariants =
                    invariants != Invariants::None && first.matches() >= kind.least_matches();
                let is_applicable = has_invariants || has_decode_error && kind == Kind::OneByte;
                if is_applicable && self.mend_from(kind, &start, 0)? {
                    self.fixes.sort_by_key(|fix| fix.offset);
                    return Ok(Some(self.fixes));
                }
            }
        }
        Ok(None)
    }

    /// As [`Tracer::run_through_blocks`], but stops at a violation only if invariants are checked.
    fn run_tracer(
        &self,
        tracer: &mut Tracer,
        input: Input,
        end_bit: StreamBit,
        end_bytes: u64,
    ) -> Stop {
        loop {
            let stop = tracer.run_through_blocks(input, end_bit, end_bytes);
            if self.invariants != Invariants::None || !matches!(stop, Stop::Break(_)) {
                return stop;
            }
        }
    }

    /// Returns the end of the bytes that the token or block header at `tracer` depends on.
    fn find_failure_end(&self, tracer: &Tracer) -> usize {
        let mut reader = BitReader::starting_at(&self.data[..], tracer.bit());
        if tracer.is_between_blocks() {
            // Only the position at which the header ends or fails is needed.
            let _ = Coding::read_header(&mut reader);
        }
        (reader.offset() as usize + TOKEN_BYTES).min(self.data.len())
    }

    /// Reads on to `end_bit`, or to the first token that is wrong.
    fn trace(&mut self, tracer: &mut Tracer, end_bit: StreamBit) -> Result<Stop, Error> {
        let input = Input {
            bytes: &self.data,
            offset: 0,
        };
        loop {
            tracer.history.compact();
            let before = tracer.history.bytes();
            let stop = self.run_tracer(tracer, input, end_bit, before + HELD_BYTES);
            self.budget.spent += HEADER_WORK + tracer.history.bytes() - before;
            self.case
                .job
                .report(Phase::Repairing, self.budget.spent.min(self.budget.total));
            self.case.job.check()?;
            if stop != Stop::Reached || tracer.bit() >= end_bit {
                return Ok(stop);
            }
        }
    }

    /// Whether edits of one kind from `floor` on mend the member. `start` stands before that.
    fn mend_from(&mut self, kind: Kind, start: &Tracer, floor: usize) -> Result<bool, Error> {
        let mut broken = start.clone();
        if self.trace(&mut broken, StreamBit::END)? == Stop::Finished {
            return Ok(self.agrees() || kind == Kind::Bits && self.mend_last_bit()?);
        }
        if self.fixes.len() == kind.most_fixes() {
            return Ok(false);
        }
        let sign = position_of(&broken);
        let mut end = self.find_failure_end(&broken);
        drop(broken);
        let max_distance = match self.invariants {
            Invariants::None => MAX_DISTANCE_WITHOUT_INVARIANTS,
            _ => kind.reach_bytes(),
        };
        let lowest = sign.saturating_sub(max_distance).max(floor);
        let mut before = start.clone();
        self.trace(&mut before, bit_of(lowest.saturating_sub(HEADER_BYTES)))?;

        let mut leads = Vec::new();
        while end > lowest && !self.budget.is_spent() {
            let stretch = end.saturating_sub(max_distance / STRETCHES).max(lowest)..end;
            end = stretch.start;
            leads.extend(self.leads(kind, before.clone(), stretch, sign)?);
            let has_good_lead = leads.iter().any(|lead| lead.reach >= sign + HORIZON_BYTES);
            if (has_good_lead || end == lowest)
                && self.follow(kind, &before, std::mem::take(&mut leads), sign)?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The edits in `stretch` with which the habits hold well past the break at `sign`.
    fn leads(
        &mut self,
        kind: Kind,
        mut tracer: Tracer,
        stretch: Range<usize>,
        sign: usize,
    ) -> Result<Vec<Lead>, Error> {
        let first = position_of(&tracer);
        let horizon = sign + HORIZON_BYTES;
        let mut bytes = self.data[first..(horizon + HEADER_BYTES).min(self.data.len())].to_vec();
        let offset = first as u64;
        let mut leads = Vec::new();
        for position in stretch {
            let actions = kind.actions(self.data[position]);
            if actions.is_empty() || self.budget.is_spent() {
                continue;
            }
            approach(
                &mut tracer,
                Input {
                    bytes: &bytes,
                    offset,
                },
                position,
            );
            let mark = tracer.mark();
            let start_bytes = tracer.history.bytes();
            for action in actions {
                let undo = action.apply(&mut bytes, position - first);
                let header_bit = tracer.header().start_bit;
                let input = Input {
                    bytes: &bytes,
                    offset,
                };
                let reach = match self.run_tracer(
                    &mut tracer,
                    input,
                    bit_of(horizon),
                    start_bytes + HELD_BYTES,
                ) {
                    Stop::Reached => horizon,
                    Stop::Finished if position_of(&tracer) + HEADER_BYTES >= self.data.len() => {
                        horizon
                    }
                    _ => position_of(&tracer),
                };
                if reach >= horizon.min(sign + LEAST_GAIN_BYTES) {
                    leads.push(Lead {
                        position,
                        action,
                        reach,
                    });
                }
                self.budget.spent += TRIAL_WORK + tracer.history.bytes() - start_bytes;
                if tracer.is_between_blocks() || tracer.header().start_bit != header_bit {
                    self.budget.spent += HEADER_WORK;
                }
                tracer.rewind(&mark);
                undo.apply(&mut bytes, position - first);
            }
            self.case.job.check()?;
        }
        Ok(leads)
    }

    /// Whether one of `leads`, which `before` stands ahead of, is part of the repair.
    fn follow(
        &mut self,
        kind: Kind,
        before: &Tracer,
        mut leads: Vec<Lead>,
        sign: usize,
    ) -> Result<bool, Error> {
        let is_last = kind.most_fixes() == 1;
        if is_last {
            leads.retain(|lead| lead.reach >= sign + HORIZON_BYTES);
        } else {
            for lead in leads
                .iter_mut()
                .filter(|lead| lead.reach >= sign + HORIZON_BYTES)
            {
                if !self.budget.is_spent() {
                    lead.reach = self.full_reach(*lead, before)?;
                }
            }
            leads.sort_by_key(|lead| Reverse(lead.reach));
            leads.truncate(FOLLOWED_EDITS);
        }
        for lead in leads {
            if self.budget.is_spent() {
                break;
            }
            let undo = self.make(kind, lead.position, lead.action);
            let is_mended = if is_last {
                self.case.job.check()?;
                self.agrees()
            } else {
                self.mend_from(kind, before, lead.position + 2)?
            };
            if is_mended {
                return Ok(true);
            }
            self.take_back(lead.position, undo);
        }
        Ok(false)
    }

    fn full_reach(&mut self, lead: Lead, before: &Tracer) -> Result<usize, Error> {
        let undo = lead.action.apply(&mut self.data, lead.position);
        let mut tracer = before.clone();
        self.trace(&mut tracer, StreamBit::END)?;
        undo.apply(&mut self.data, lead.position);
        Ok(position_of(&tracer))
    }

    /// Makes an edit that lies after all insertions so far, and returns the action that undoes it.
    fn make(&mut self, kind: Kind, position: usize, action: Action) -> Action {
        self.fixes.push(Fix {
            kind,
            action,
            offset: self.data_offset + position.saturating_add_signed(-self.growth) as u64,
            byte: self.data[position],
        });
        self.edit(position, action)
    }

    fn take_back(&mut self, position: usize, undo: Action) {
        self.fixes.pop();
        self.edit(position, undo);
    }

    fn edit(&mut self, position: usize, action: Action) -> Action {
        self.growth -= self.data.len().cast_signed();
        let undo = action.apply(&mut self.data, position);
        self.growth += self.data.len().cast_signed();
        undo
    }

    fn edited_file(&self) -> Stream {
        let mut splices: Vec<Splice> = self.fixes.iter().map(Fix::splice).collect();
        splices.sort_by_key(|splice| splice.old.start);
        edits::spliced(&self.case.source().stream(), &splices)
    }

    fn agrees(&mut self) -> bool {
        self.case.attempts += 1;
        self.budget.spent += HEADER_WORK + DECODE_WORK * self.data.len() as u64;
        let member = self.trial.read(&self.edited_file(), self.member_offset);
        member.is_some_and(|member| member.agrees())
    }

    /// A flip that changes only a literal breaks no habit, but the CRC can pick one such bit.
    fn mend_last_bit(&mut self) -> Result<bool, Error> {
        let Case {
            document,
            threads,
            job,
            ..
        } = *self.case;
        let Some(container) = document.container() else {
            return Ok(false);
        };
        let file = self.edited_file();
        let (member_offset, data_offset) = (self.member_offset, self.data_offset);
        let trailer_at = |end: u64| {
            let mut reader = file.reader(job, StreamBit::of_byte(data_offset + end));
            container.read_trailer(&mut reader, Some(member_offset))
        };
        let search = flipped_bit(
            document.source(),
            self.data.clone(),
            &trailer_at,
            threads,
            job,
        )?;
        job.begin(Phase::Repairing, self.budget.total);
        self.case.attempts += search.candidates;
        self.budget.spent += FLIP_SEARCH_WORK * self.data.len() as u64;
        let Verdict::Found(found) = search.verdict else {
            return Ok(false);
        };
        let offset = data_offset + found.bit / 8;
        // Two flips in one byte are one wrong byte, which has been tried.
        if self.fixes.iter().any(|fix| fix.offset == offset) {
            return Ok(false);
        }
        self.make(
            Kind::Bits,
            (found.bit / 8) as usize,
            Action::Flip(1 << (found.bit % 8)),
        );
        Ok(true)
    }
}

/// Moves `tracer` on, as far as it can go without reading the byte at `position`.
fn approach(tracer: &mut Tracer, input: Input, position: usize) {
    let end_bit = bit_of(position.saturating_sub(TOKEN_BYTES));
    loop {
        let mark = tracer.mark();
        let stop = tracer.run(input, end_bit, u64::MAX);
        // A header is read in one go, and a failure is for the trials to meet. A violation
        // before `position` occurs only while invariants are not checked.
        if tracer.bit() > bit_of(position) || matches!(stop, Stop::Failed | Stop::Finished) {
            return tracer.rewind(&mark);
        }
        if stop == Stop::Reached {
            return;
        }
    }
}
