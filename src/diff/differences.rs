//! Going from one difference in tokens or blocks to the next, in files with the same content. Both
//! are read in step, and neither is held.

use std::ops::{ControlFlow, Range};

use super::Level;
use crate::deflate::{Block, BlockType, Token};
use crate::document::{Cursor, Direction, Document};
use crate::io::{Error, Job, Phase};

/// Output can only be read forward, so a search backward reads stretches that start this long,
const FIRST_STEP_BACK_BYTES: u64 = 16 << 10;
/// and grow by this factor.
const STEP_GROWTH: u64 = 4;

/// Is shown the output offset of each difference.
type Visit<'a> = &'a mut dyn FnMut(u64) -> ControlFlow<()>;

/// What an encoder has chosen: a match's length and distance, or else a byte as it is.
pub fn choice(token: Token) -> Option<(u32, u32)> {
    match token {
        Token::Match { length, distance } => Some((length.value(), distance.value())),
        Token::Literal(_) | Token::Stored(_) => Some((1, 0)),
        Token::End(_) => None,
    }
}

/// A token's [`choice`], and where its output starts.
#[derive(Clone, Copy)]
struct PlacedChoice {
    offset: u64,
    choice: (u32, u32),
}

/// The cursor's next token that gives output and starts in `range`.
fn next_choice(cursor: &mut Cursor, range: &Range<u64>) -> Result<Option<PlacedChoice>, Error> {
    while let Some((placed, _)) = cursor.next_token()? {
        let offset = placed.output_offset;
        if offset >= range.end {
            break;
        }
        if offset >= range.start
            && let Some(choice) = choice(placed.token)
        {
            return Ok(Some(PlacedChoice { offset, choice }));
        }
    }
    Ok(None)
}

/// A difference is an offset at which both files start a token, and not the same.
fn tokens(files: [&Document; 2], range: Range<u64>, job: &Job, visit: Visit) -> Result<(), Error> {
    let mut cursors = files.map(|file| Cursor::new(file, job));
    for cursor in &mut cursors {
        if !cursor.seek_output(range.start)? {
            return Ok(());
        }
    }
    let mut one = next_choice(&mut cursors[0], &range)?;
    let mut other = next_choice(&mut cursors[1], &range)?;
    while let (Some(a), Some(b)) = (one, other) {
        if a.offset == b.offset && a.choice != b.choice && visit(a.offset).is_break() {
            break;
        }
        job.report(Phase::Comparing, a.offset);
        job.report_output(a.offset);
        if a.offset <= b.offset {
            one = next_choice(&mut cursors[0], &range)?;
        }
        if b.offset <= a.offset {
            other = next_choice(&mut cursors[1], &range)?;
        }
    }
    Ok(())
}

/// What two blocks must share to count as equal. Shapes sort by their offset first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    output_offset: u64,
    output_bytes: u64,
    bits: u64,
    kind: BlockType,
}

/// The shapes of the blocks whose output starts in `range`.
fn shapes(blocks: &[Block], range: &Range<u64>) -> impl Iterator<Item = Shape> {
    let first = blocks.partition_point(|block| block.output_offset < range.start);
    blocks[first..]
        .iter()
        .take_while(|block| block.output_offset < range.end)
        .map(|block| Shape {
            output_offset: block.output_offset,
            output_bytes: block.output_bytes,
            bits: block.bits,
            kind: block.kind,
        })
}

/// A difference is the start of a listed block that the other file has no equal of.
fn blocks(files: [&Document; 2], range: Range<u64>, visit: Visit) {
    let indexes = files.map(Document::index);
    let mut one = shapes(&indexes[0].blocks, &range).peekable();
    let mut other = shapes(&indexes[1].blocks, &range).peekable();
    while let Some(&earliest) = one.peek().into_iter().chain(other.peek()).min() {
        let is_in_one = one.next_if_eq(&earliest).is_some();
        let is_in_other = other.next_if_eq(&earliest).is_some();
        if is_in_one != is_in_other && visit(earliest.output_offset).is_break() {
            return;
        }
    }
}

fn each(
    files: [&Document; 2],
    level: Level,
    range: Range<u64>,
    job: &Job,
    visit: Visit,
) -> Result<(), Error> {
    match level {
        Level::Tokens => tokens(files, range, job, visit)?,
        Level::Blocks => blocks(files, range, visit),
        Level::Content | Level::Compression | Level::Framing | Level::Nothing => {}
    }
    Ok(())
}

pub fn first(
    files: [&Document; 2],
    level: Level,
    range: Range<u64>,
    job: &Job,
) -> Result<Option<u64>, Error> {
    let mut found = None;
    each(files, level, range, job, &mut |offset| {
        found = Some(offset);
        ControlFlow::Break(())
    })?;
    Ok(found)
}

/// The nearest difference of that level after or before the output offset `from`.
pub fn next_difference(
    files: [&Document; 2],
    level: Level,
    from: u64,
    direction: Direction,
    job: &Job,
) -> Result<Option<u64>, Error> {
    job.begin(Phase::Comparing, files[0].index().browsable_bytes());
    if direction == Direction::Forward {
        return first(files, level, from + 1..u64::MAX, job);
    }
    let mut found = None;
    let mut end = from;
    let mut step = FIRST_STEP_BACK_BYTES;
    while found.is_none() && end > 0 {
        let start = end.saturating_sub(step);
        each(files, level, start..end, job, &mut |offset| {
            found = Some(offset);
            ControlFlow::Continue(())
        })?;
        end = start;
        step *= STEP_GROWTH;
    }
    Ok(found)
}
