//! Everything that a view may want to know beyond the index. Each answer is `None` until loaded.

use std::ffi::OsString;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use encoding_rs::Encoding;

use super::field_tree::TreeLoaders;
use super::order::{BlockColumn, Sorted};
use super::parts::PartsOfKind;
use crate::analysis::readers::{Compatibility, farthest_distance};
use crate::deflate::Block;
use crate::document::text::{LineEnd, LineReader, Reading, SAMPLE_BYTES, SHEET_BYTES, Sheet};
use crate::document::{Cursor, Document, Item, Page, PlacedToken};
use crate::format::Header;
use crate::format::is_plain_text;
use crate::gui::picture::{self, Loaded, Subject};
use crate::gui::worker::{Loader, Loading};
use crate::position::StreamBit;
use crate::report::choices::Choices;
use crate::report::detail::BlockDetail;
use crate::report::headline::Headline;
use crate::report::profile::{Bin, profile};
use crate::report::readers::HALF_WINDOW_BYTES;
use crate::report::steps::{Step, steps};
use crate::scan::index::{Index, Integrity, Member};
use crate::search::{Quote, WantedLine, quotes};

const PAGE_BYTES: u64 = SHEET_BYTES;
/// What [`Queries::around`] holds on either side of its offset.
pub(super) const AROUND_BEFORE_BYTES: u64 = PAGE_BYTES / 16;
pub(super) const AROUND_AFTER_BYTES: u64 = PAGE_BYTES / 4;
const PAGE_TOKENS: u64 = 512;
const STREAM_PAGE_BYTES: u64 = 4096;
/// Shorter blocks lose to their own headers, and say nothing about the data.
const MIN_RANKED_OUTPUT_BYTES: u64 = 256;

pub struct BlockAnalysis {
    pub detail: BlockDetail,
    pub steps: Vec<Step>,
}

/// What the start of the output tells.
pub struct OutputSample {
    pub is_empty: bool,
    pub reading: Reading,
    pub output_name: OsString,
}

/// A block is analysed again when it has ended, and again when its member has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct AnalysisKey {
    position: usize,
    most_tokens: u64,
    is_complete: bool,
    is_settled: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SampleKey {
    bytes: u64,
    /// The output's name may come from the first member's header.
    has_member: bool,
    legacy: Option<&'static Encoding>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct SheetKey {
    number: u64,
    source: Range<u64>,
    encoding: &'static Encoding,
    columns: usize,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct TokensKey {
    block_start_bit: StreamBit,
    numbers: Range<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct HeaderKey {
    offset: u64,
    has_header: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct ProfileKey {
    bits: Range<StreamBit>,
    step_bits: u64,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct LinesKey {
    text_start: u64,
    output: Range<u64>,
    line_end: LineEnd,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct QuotesKey {
    lines: Vec<WantedLine>,
    encoding: &'static Encoding,
}

pub struct Queries {
    pub(super) loading: Loading,
    pub(super) field_tree: TreeLoaders,
    output_samples: Rc<Loader<SampleKey, OutputSample>>,
    analyses: Rc<Loader<AnalysisKey, BlockAnalysis>>,
    pages: Rc<Loader<Range<u64>, Page>>,
    readings: Rc<Loader<Range<u64>, Reading>>,
    sheets: Rc<Loader<SheetKey, Sheet>>,
    tokens: Rc<Loader<TokensKey, Page>>,
    choices: Rc<Loader<(StreamBit, u64), Option<Choices>>>,
    stream: Rc<Loader<u64, Vec<u8>>>,
    headers: Rc<Loader<HeaderKey, Option<Box<dyn Header>>>>,
    costs: Rc<Loader<Range<u64>, Option<f64>>>,
    tokens_at_bits: Rc<Loader<StreamBit, u64>>,
    orders: Rc<Loader<(BlockColumn, usize), Sorted>>,
    worst: Rc<Loader<usize, Option<usize>>>,
    profiles: Rc<Loader<ProfileKey, Vec<Bin>>>,
    items: Rc<Loader<Range<StreamBit>, Vec<Item>>>,
    parts: Rc<Loader<usize, Vec<PartsOfKind>>>,
    headlines: Rc<Loader<(), Headline>>,
    compatibilities: Rc<Loader<(), Compatibility>>,
    farthest_distances: Rc<Loader<(), u32>>,
    pictures: Rc<Loader<Subject, Loaded>>,
    lines: Rc<Loader<LinesKey, Range<u64>>>,
    quotes: Rc<Loader<QuotesKey, Vec<Quote>>>,
    file_pages: Rc<Loader<u64, Vec<u8>>>,
}

/// The part of `bits` that the scan has reached. As a key, it changes when there is more to load.
fn listed(index: &Index, bits: Range<StreamBit>) -> Range<StreamBit> {
    let reached = index.blocks.last().map_or(StreamBit::START, Block::end_bit);
    bits.start..reached.clamp(bits.start, bits.end)
}

impl Queries {
    pub(super) fn new(context: &egui::Context, document: Arc<Document>) -> Self {
        let mut loading = Loading::new(context, document);
        Self {
            field_tree: TreeLoaders::new(&mut loading),
            output_samples: loading.loader(2),
            analyses: loading.loader(16),
            pages: loading.loader(32),
            readings: loading.loader(16),
            sheets: loading.loader(16),
            tokens: loading.loader(32),
            choices: loading.loader(4),
            stream: loading.loader(16),
            headers: loading.loader(16),
            costs: loading.loader(4),
            tokens_at_bits: loading.loader(4),
            orders: loading.loader(1),
            worst: loading.loader(1),
            profiles: loading.loader(64),
            items: loading.loader(16),
            parts: loading.loader(1),
            headlines: loading.loader(1),
            compatibilities: loading.loader(1),
            farthest_distances: loading.loader(1),
            pictures: loading.loader(1),
            lines: loading.loader(64),
            quotes: loading.loader(64),
            file_pages: loading.loader(4),
            loading,
        }
    }

    pub(super) fn output_sample(
        &self,
        index: &Index,
        legacy: Option<&'static Encoding>,
    ) -> Option<Rc<OutputSample>> {
        let key = SampleKey {
            bytes: index.browsable_bytes().min(SAMPLE_BYTES),
            has_member: !index.members.is_empty(),
            legacy,
        };
        self.output_samples
            .get(&self.loading, key, |document, key, job| {
                let sample = Cursor::new(document, job).bytes(0..key.bytes)?;
                Ok(OutputSample {
                    is_empty: sample.is_empty(),
                    reading: Reading::guess(&sample),
                    output_name: document.output_name(key.legacy, job)?,
                })
            })
    }

    /// A very long block is shown with the counts of its start, until all of it is counted.
    pub fn analysis(&self, index: &Index, position: usize) -> Option<Rc<BlockAnalysis>> {
        let block = index.blocks.get(position)?;
        let is_settled = index.run_of(block).integrity != Integrity::Pending;
        let load = |most_tokens| {
            let key = AnalysisKey {
                position,
                most_tokens,
                is_complete: block.complete,
                is_settled,
            };
            self.analyses.get(&self.loading, key, |document, key, job| {
                let detail = BlockDetail::load(document, key.position, key.most_tokens, job)?;
                Ok(BlockAnalysis {
                    steps: steps(&detail, document),
                    detail,
                })
            })
        };
        let first_look = load(BlockDetail::FIRST_LOOK_TOKENS);
        let needs_more =
            block.tokens() > BlockDetail::FIRST_LOOK_TOKENS && (block.complete || is_settled);
        if needs_more {
            load(u64::MAX).or(first_look)
        } else {
            first_look
        }
    }

    /// The page that holds the output byte at `offset`.
    pub fn page(&self, index: &Index, offset: u64) -> Option<Rc<Page>> {
        let total = index.browsable_bytes();
        if offset >= total {
            return None;
        }
        let start = offset / PAGE_BYTES * PAGE_BYTES;
        self.pages.get(
            &self.loading,
            start..total.min(start + PAGE_BYTES),
            Document::page,
        )
    }

    /// A page that starts a little before `offset`. It is empty if the output ends before that.
    pub fn around(&self, index: &Index, offset: u64) -> Option<Rc<Page>> {
        let end = index.browsable_bytes().min(offset + AROUND_AFTER_BYTES);
        let range = offset.saturating_sub(AROUND_BEFORE_BYTES).min(end)..end;
        self.pages.get(&self.loading, range, Document::page)
    }

    /// The output in `range`, which the caller keeps small.
    pub fn output(&self, index: &Index, range: Range<u64>) -> Option<Vec<u8>> {
        range
            .map(|offset| self.page(index, offset)?.byte(offset))
            .collect()
    }

    pub(super) fn reading(&self, text: Range<u64>) -> Option<Rc<Reading>> {
        let key = text.start..text.end.min(text.start + SAMPLE_BYTES);
        self.readings
            .get(&self.loading, key, |document, range, job| {
                let sample = Cursor::new(document, job).bytes(range)?;
                Ok(Reading::guess(&sample))
            })
    }

    /// A sheet of the output in `text`. Its offsets count from the start of that.
    pub fn sheet(
        &self,
        text: Range<u64>,
        number: u64,
        encoding: &'static Encoding,
        columns: usize,
    ) -> Option<Rc<Sheet>> {
        let own = Sheet::source(number, text.end - text.start);
        let key = SheetKey {
            number,
            source: text.start + own.start..text.start + own.end,
            encoding,
            columns,
        };
        self.sheets.get(&self.loading, key, |document, key, job| {
            let bytes = Cursor::new(document, job).bytes(key.source)?;
            Ok(Sheet::new(key.number, &bytes, key.encoding, key.columns))
        })
    }

    /// Token `number` of a block, and a page that holds its output.
    pub fn token(&self, block: &Block, number: u64) -> Option<(PlacedToken, Rc<Page>)> {
        if number >= block.tokens() {
            return None;
        }
        let first = number / PAGE_TOKENS * PAGE_TOKENS;
        let key = TokensKey {
            block_start_bit: block.start_bit,
            numbers: first..block.tokens().min(first + PAGE_TOKENS),
        };
        let page = self.tokens.get(&self.loading, key, |document, key, job| {
            document.tokens(key.block_start_bit, key.numbers, job)
        })?;
        Some((*page.tokens.get((number - first) as usize)?, page))
    }

    pub fn choices(&self, placed: &PlacedToken) -> Option<Rc<Option<Choices>>> {
        let key = (placed.block_start_bit, placed.number);
        self.choices
            .get(&self.loading, key, |document, (bit, number), job| {
                let page = document.tokens(bit, number..number + 1, job)?;
                Choices::load(document, page.tokens[0], job)
            })
    }

    pub fn profile(
        &self,
        index: &Index,
        bits: Range<StreamBit>,
        step_bits: u64,
    ) -> Option<Rc<Vec<Bin>>> {
        let key = ProfileKey {
            bits: listed(index, bits),
            step_bits,
        };
        self.profiles.get(&self.loading, key, |document, key, job| {
            profile(document, key.bits, key.step_bits, job)
        })
    }

    pub fn items(&self, index: &Index, bits: Range<StreamBit>) -> Option<Rc<Vec<Item>>> {
        self.items
            .get(&self.loading, listed(index, bits), |document, bits, job| {
                let mut items = Vec::new();
                document.trace(bits, job, |item| items.push(item))?;
                Ok(items)
            })
    }

    pub fn stream_byte(&self, offset: u64) -> Option<u8> {
        let start = offset / STREAM_PAGE_BYTES * STREAM_PAGE_BYTES;
        let page = self
            .stream
            .get(&self.loading, start, |document, start, job| {
                // Reading further in a pipe would wait for bytes that have not come yet.
                let end = document
                    .stream_bytes()
                    .clamp(start, start + STREAM_PAGE_BYTES);
                document.stream_slice(start..end, job)
            })?;
        page.get((offset - start) as usize).copied()
    }

    /// A page of the file as it lies on the disk.
    fn file_page(&self, start: u64) -> Option<Rc<Vec<u8>>> {
        self.file_pages
            .get(&self.loading, start, |document, start, job| {
                let end = document
                    .source()
                    .bytes()
                    .clamp(start, start + STREAM_PAGE_BYTES);
                document.file_slice(start..end, job)
            })
    }

    pub(super) fn is_plain_text(&self) -> bool {
        self.file_page(0).is_some_and(|head| is_plain_text(&head))
    }

    /// For a file whose scan has ended.
    pub fn headline(&self) -> Option<Rc<Headline>> {
        self.headlines.get(&self.loading, (), |document, (), job| {
            Headline::load(document, job)
        })
    }

    /// For a file whose scan has ended.
    pub fn compatibility(&self) -> Option<Rc<Compatibility>> {
        self.compatibilities
            .get(&self.loading, (), |document, (), job| {
                Compatibility::of(document, job)
            })
    }

    /// For a file whose scan has ended. It is exact only up to half of the window.
    pub fn farthest_distance(&self) -> Option<Rc<u32>> {
        self.farthest_distances
            .get(&self.loading, (), |document, (), job| {
                farthest_distance(document, HALF_WINDOW_BYTES, job)
            })
    }

    pub fn picture(&self, subject: Subject) -> Option<Rc<Loaded>> {
        self.pictures.get(&self.loading, subject, picture::load)
    }

    /// The numbers of the lines that have a part in `output`, counted from 1 at `text_start`.
    pub fn lines_of(
        &self,
        text_start: u64,
        output: Range<u64>,
        line_end: LineEnd,
    ) -> Option<Range<u64>> {
        let key = LinesKey {
            text_start,
            output,
            line_end,
        };
        let lines = self.lines.get(&self.loading, key, |document, key, job| {
            let text = key.text_start..key.output.end;
            LineReader::new(document, text, key.line_end, job)?.lines_of(key.output)
        })?;
        Some((*lines).clone())
    }

    /// The number of the line at `offset`, counted in the same way.
    pub fn line_at(&self, text_start: u64, offset: u64, line_end: LineEnd) -> Option<u64> {
        if offset == text_start {
            return Some(1);
        }
        Some(self.lines_of(text_start, offset..offset, line_end)?.start)
    }

    pub fn quotes(
        &self,
        lines: Vec<WantedLine>,
        encoding: &'static Encoding,
    ) -> Option<Rc<Vec<Quote>>> {
        let key = QuotesKey { lines, encoding };
        self.quotes.get(&self.loading, key, |document, key, job| {
            quotes(document, &key.lines, key.encoding, job)
        })
    }

    pub fn header(&self, member: &Member) -> Option<Rc<Option<Box<dyn Header>>>> {
        let key = HeaderKey {
            offset: member.offset,
            has_header: member.has_header,
        };
        self.headers.get(&self.loading, key, |document, key, job| {
            let member = Member {
                offset: key.offset,
                has_header: key.has_header,
                ..Member::default()
            };
            let mut read_header = document.member_headers(job);
            read_header(&member)
        })
    }

    pub fn cost_in_bits(&self, range: Range<u64>) -> Option<f64> {
        *self
            .costs
            .get(&self.loading, range, Document::cost_in_bits)?
    }

    pub(super) fn token_number_at_bit(&self, bit: StreamBit) -> Option<u64> {
        let number = self
            .tokens_at_bits
            .get(&self.loading, bit, Document::token_number_at_bit)?;
        Some(*number)
    }

    pub fn parts_by_kind(&self, index: &Index) -> Option<Rc<Vec<PartsOfKind>>> {
        self.parts
            .get(&self.loading, index.parts.len(), |document, _, _| {
                Ok(PartsOfKind::sort(&document.index().parts))
            })
    }

    pub fn sorted(&self, column: BlockColumn, blocks: usize) -> Option<Rc<Sorted>> {
        self.orders
            .get(&self.loading, (column, blocks), Sorted::load)
    }

    /// The block, among the first `blocks`, that spends the most bits on each byte.
    pub(super) fn worst_block(&self, blocks: usize) -> Option<Rc<Option<usize>>> {
        self.worst
            .get(&self.loading, blocks, |document, blocks, _| {
                let index = document.index();
                let candidates = index.blocks.iter().take(blocks).enumerate();
                // Reversed, so that the first of equals wins.
                let worst = candidates.rev().max_by_key(|(_, block)| {
                    let is_ranked = block.output_bytes >= MIN_RANKED_OUTPUT_BYTES;
                    // The bits of floats that are not negative sort as the floats do.
                    (is_ranked, block.bits_per_byte().map(f64::to_bits))
                });
                Ok(worst.map(|(position, _)| position))
            })
    }
}
