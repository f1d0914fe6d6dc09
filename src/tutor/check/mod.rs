//! Holding the output of a learner's decoder to the right one, and finding its mistake.
//!
//! A mistake is named only if a decoder with that mistake gives all of the learner's file.

mod mistake;
mod own_file;
mod replay;
mod search;
mod text_mode;
mod wording;

#[cfg(test)]
pub mod faulty;
#[cfg(test)]
mod tests;

pub use mistake::MistakeKind;

use std::ops::ControlFlow;

use crate::document::{Cursor, Document, PlacedToken};
use crate::io::{Bytes, Error, Job, Phase, Source};
use crate::units::{counted, grouped};
use own_file::OwnFile;
use search::{Explanation, Search};

/// How much is quoted before the first wrong byte, and from it on.
const BYTES_BEFORE: u64 = 16;
const BYTES_AFTER: u64 = 24;
/// A pipe may never end. It is read up to this many times the right size, and this many bytes more.
const PIPE_FACTOR: u64 = 8;
const PIPE_BYTES: u64 = 1 << 20;

#[derive(Debug, thiserror::Error)]
enum NotChecked {
    #[error("{0} is damaged, so there is no expected output to compare with")]
    NotWhole(String),
    #[error("{0} has too many blocks to trace its tokens")]
    NotListed(String),
    #[error("your output far exceeds the expected {0}, and was not read to its end")]
    Endless(String),
}

#[derive(Clone, Debug)]
pub struct OutputCheck {
    pub right_bytes: u64,
    pub own_bytes: u64,
    /// `None` if the two are equal.
    pub divergence: Option<Divergence>,
}

/// Where the learner's output leaves the right one.
#[derive(Clone, Debug)]
pub struct Divergence {
    /// Of the first byte that differs, or where the shorter one ends.
    pub output_offset: u64,
    /// The first token that was carried out wrongly, and its block's position in the index. Where no
    /// mistake tells which that is, the one that gives the first wrong byte.
    pub token: Option<(usize, PlacedToken)>,
    /// What both have just before the offset, and what each has from there on.
    pub shared: Vec<u8>,
    pub right: Vec<u8>,
    pub own: Vec<u8>,
    explanation: Option<Explanation>,
}

impl OutputCheck {
    /// `document` has been scanned.
    pub fn of(document: &Document, own: &Source, job: &Job) -> Result<Self, Error> {
        let right_bytes = checkable_bytes(document)?;
        job.begin(Phase::Comparing, right_bytes);
        if own.is_pipe() {
            let limit = right_bytes
                .saturating_mul(PIPE_FACTOR)
                .saturating_add(PIPE_BYTES);
            if Bytes::read_at(own, limit, &mut [0]).map_err(Error::from_read)? > 0 {
                return Err(Error::refused(NotChecked::Endless(counted(
                    right_bytes,
                    "byte",
                ))));
            }
        }
        let mut own = OwnFile::new(own);
        let offset = first_difference(document, &mut own, job)?;
        let mut divergence = None;
        if offset < right_bytes.max(own.bytes) {
            divergence = Some(Divergence::at(offset, document, &mut own, job)?);
        }
        own.check()?;
        Ok(Self {
            right_bytes,
            own_bytes: own.bytes,
            divergence,
        })
    }

    pub fn mistake(&self) -> Option<MistakeKind> {
        let explanation = self.divergence.as_ref()?.explanation?;
        Some(explanation.mistake.kind())
    }

    pub fn headline(&self) -> String {
        let Some(divergence) = &self.divergence else {
            let bytes = counted(self.right_bytes, "byte");
            return format!("Your output is correct: all {bytes} match.");
        };
        let offset = grouped(divergence.output_offset);
        match self.mistake() {
            Some(kind) => kind.headline().to_owned(),
            None if self.own_bytes == 0 => "Your output is empty.".to_owned(),
            None if divergence.own.is_empty() => {
                format!("Your output is correct up to offset {offset}, and ends there.")
            }
            None if divergence.right.is_empty() => {
                format!("Your output is correct, but continues past the end at offset {offset}.")
            }
            None => format!("Your output differs at offset {offset}."),
        }
    }

    /// What went wrong, as far as that is known.
    pub fn advice(&self) -> Option<String> {
        let divergence = self.divergence.as_ref()?;
        if let Some(explanation) = divergence.explanation {
            return Some(explanation.advice());
        }
        let is_block_start = divergence
            .token
            .is_some_and(|(_, placed)| placed.number == 0);
        let hint = if self.own_bytes == 0 {
            "See whether your decoder stops with an error, or does not close its file."
        } else if is_block_start {
            "This is the first token of its block, so check the block's header and codes."
        } else {
            "Print what your decoder reads for this token, and compare."
        };
        Some(format!("No known bug reproduces your output. {hint}"))
    }

    /// What a named mistake rests on.
    pub fn evidence(&self) -> Option<String> {
        let explanation = self.divergence.as_ref()?.explanation?;
        Some(explanation.evidence(self.own_bytes))
    }
}

impl Divergence {
    fn at(offset: u64, document: &Document, own: &mut OwnFile, job: &Job) -> Result<Self, Error> {
        let right_end = document.index().output_bytes.min(offset + BYTES_AFTER);
        let right = Cursor::new(document, job).bytes(offset..right_end)?;
        let page = document.page(offset..right_end, job)?;
        let token = page.token_at(offset).copied();
        let mut search = Search {
            document,
            own,
            first_difference: offset,
            right_byte: right.first().copied(),
            token,
            job,
            spent_bytes: 0,
        };
        let explanation = search.run()?;
        let wrong = explanation.and_then(|explanation| explanation.wrong);
        let token = match wrong.map(|wrong| wrong.placed).or(token) {
            Some(placed) => Some(placed),
            None => last_token(document, job)?,
        };
        let with_block = |it: PlacedToken| Some((document.index().block_at_bit(it.bit)?, it));
        Ok(Self {
            output_offset: offset,
            token: token.and_then(with_block),
            shared: own.slice(offset.saturating_sub(BYTES_BEFORE)..offset),
            right,
            own: own.slice(offset..offset + BYTES_AFTER),
            explanation,
        })
    }

    /// The token's block and bit, and the offset of the first wrong byte.
    pub fn place(&self, document: &Document) -> String {
        let offset = grouped(self.output_offset);
        let Some((block, placed)) = self.token else {
            return format!("The outputs differ from offset {offset}.");
        };
        format!(
            "Token {} of block {}, at bit {}. The outputs differ from offset {offset}.",
            grouped(placed.number + 1),
            grouped(block as u64 + 1),
            document.file_bit(placed.bit).grouped()
        )
    }

    /// The shared bytes, then the right ones and the learner's, with all but ASCII spelled out.
    pub fn quotations(&self) -> [String; 3] {
        let spelled = |bytes: &[u8]| {
            let escaped = bytes.escape_ascii().to_string();
            escaped.replace("\\'", "'").replace("\\\"", "\"")
        };
        let with_end = |bytes: &[u8]| {
            let is_cut = (bytes.len() as u64) < BYTES_AFTER;
            spelled(bytes) + if is_cut { "(end)" } else { "" }
        };
        [
            spelled(&self.shared),
            with_end(&self.right),
            with_end(&self.own),
        ]
    }
}

/// The size of the right output.
fn checkable_bytes(document: &Document) -> Result<u64, Error> {
    let index = document.index();
    let name = document.source().name();
    if !index.finished || !index.status.is_whole() {
        Err(Error::refused(NotChecked::NotWhole(name)))
    } else if index.browsable_bytes() < index.output_bytes {
        Err(Error::refused(NotChecked::NotListed(name)))
    } else {
        Ok(index.output_bytes)
    }
}

fn first_difference(document: &Document, own: &mut OwnFile, job: &Job) -> Result<u64, Error> {
    let output = 0..document.index().output_bytes;
    let mut offset = 0;
    Cursor::new(document, job).read(output, |bytes| {
        let agreeing = own.agreeing(offset, bytes);
        offset += agreeing as u64;
        job.report(Phase::Comparing, offset);
        job.report_output(offset);
        Ok(if agreeing == bytes.len() {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        })
    })?;
    Ok(offset)
}

fn last_token(document: &Document, job: &Job) -> Result<Option<PlacedToken>, Error> {
    let last = document
        .index()
        .blocks
        .iter()
        .copied()
        .rfind(|it| it.tokens() > 0);
    let Some(block) = last else {
        return Ok(None);
    };
    let numbers = block.tokens() - 1..block.tokens();
    Ok(document.tokens(block.start_bit, numbers, job)?.tokens.pop())
}
