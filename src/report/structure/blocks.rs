//! The nodes of DEFLATE blocks: header fields, code-length runs and tokens.

use std::ops::Range;

use super::Loader;
use super::layers::{Extent, Layer};
use super::node::{
    Content, GROUP_SIZE, Link, ListBuilder, Node, format_group_name, get_group_size,
};
use crate::deflate::{Alphabet, Block, BlockType, Field, FieldKind, LengthRun, Token};
use crate::document::BlockHead;
use crate::format::{BitOrder, FieldValue};
use crate::io::Error;
use crate::position::StreamBit;
use crate::report::glossary;
use crate::report::symbol::{Role, in_reading_order, label};
use crate::report::token::{bit_string, meaning_text, parts};
use crate::units::{counted, grouped};

pub(super) const UNDECODED: &str = "Not decoded";

fn get_numbers(bits: Range<StreamBit>) -> Range<u64> {
    bits.start.number()..bits.end.number()
}

/// A node whose `raw` value is 0s and 1s in reading order.
fn build_code_node(name: String, start_bit: u64, raw: String) -> Node {
    let digits = || raw.bytes().filter(|&digit| digit != b' ');
    let number = digits()
        .rev()
        .fold(0, |number, digit| number << 1 | u64::from(digit - b'0'));
    let bits = start_bit..start_bit + digits().count() as u64;
    Node {
        raw,
        value: Some(FieldValue {
            number,
            order: BitOrder::Code,
        }),
        ..Node::new(name, Layer::Stream, bits)
    }
}

fn build_token_node(token: Token, start_bit: u64, block: usize, number: u64) -> Node {
    let name = format!("Token {}", grouped(number + 1));
    let link = |alphabet| Link::Token {
        block,
        number,
        alphabet,
    };
    let parts = parts(token);
    let node = Node {
        meaning: meaning_text(token),
        role: parts[0].role,
        link: link(None),
        ..build_code_node(name, start_bit, bit_string(token))
    };
    let Token::Match { length, distance } = token else {
        return node;
    };
    let mut children = Vec::new();
    let mut bit = start_bit;
    for (noun, alphabet, coded) in [
        ("Length", Alphabet::LiteralLength, length),
        ("Distance", Alphabet::Distance, distance),
    ] {
        children.push(Node {
            meaning: format!(
                "symbol {}, base {}",
                coded.symbol,
                grouped(coded.base.into())
            ),
            role: Role::of(alphabet, coded.symbol),
            link: link(Some(alphabet)),
            ..build_code_node(format!("{noun} code"), bit, coded.codeword.to_string())
        });
        let extra_bits = bit + u64::from(coded.codeword.bits)..bit + u64::from(coded.bits());
        bit = extra_bits.end;
        children.push(Node {
            raw: grouped(coded.extra.into()),
            meaning: format!("{} {}", noun.to_lowercase(), grouped(coded.value().into())),
            role: Role::Extra,
            value: Some(FieldValue {
                number: coded.extra.into(),
                order: BitOrder::LittleEndian,
            }),
            link: link(Some(alphabet)),
            ..Node::new(format!("{noun} extra"), Layer::Stream, extra_bits)
        });
    }
    node.with_children(children)
}

fn describe_code_length(length: u16) -> String {
    match length {
        0 => "no code".to_owned(),
        _ => counted(length.into(), "bit"),
    }
}

/// The symbols whose code lengths `run` gives, such as `'a' to 'f'`.
fn format_run_symbols(run: LengthRun, block: &Block, head: &BlockHead) -> String {
    let get_label = |index: u16| match index.checked_sub(head.litlen_count() as u16) {
        Some(symbol) => label(block.variant, Alphabet::Distance, symbol),
        None => label(block.variant, Alphabet::LiteralLength, index),
    };
    match run.count {
        1 => get_label(run.first),
        count => format!(
            "{} to {}",
            get_label(run.first),
            get_label(run.first + count - 1)
        ),
    }
}

fn build_field_node(field: &Field, index: usize, block: &Block, head: &BlockHead) -> Node {
    let bits = get_numbers(field.bit..field.bit + field.bits.into());
    let code_count = u64::from(field.value) + u64::from(field.kind.least());
    let mut node = Node {
        help: glossary::define(field.kind.name()).unwrap_or_default(),
        raw: grouped(field.value.into()),
        value: Some(FieldValue {
            number: field.value.into(),
            order: BitOrder::LittleEndian,
        }),
        link: Link::Block(index),
        ..Node::new(field.kind.name(), Layer::Stream, bits.clone())
    };
    node.meaning = match field.kind {
        FieldKind::Final if field.value == 1 => "last block".to_owned(),
        FieldKind::Final => "not the last block".to_owned(),
        FieldKind::Type => BlockType::from_field(field.value.into()).name().to_owned(),
        FieldKind::Padding => {
            node.name = "Padding".to_owned();
            "to the byte boundary".to_owned()
        }
        FieldKind::Len => counted(field.value.into(), "byte"),
        FieldKind::Nlen => format!("complement of {}", grouped((!field.value).into())),
        FieldKind::Hlit => counted(code_count, "literal/length code"),
        FieldKind::Hdist => counted(code_count, "distance code"),
        FieldKind::Hclen => counted(code_count, "code-length code"),
        FieldKind::ClenLength(symbol) => {
            node.name = format!("Symbol {symbol}");
            node.link = Link::CodeLengthSymbol {
                block: index,
                symbol: symbol.into(),
            };
            describe_code_length(field.value)
        }
        FieldKind::Lengths(run) => {
            let extra = in_reading_order(run.coded.extra, run.coded.extra_bits);
            let raw = format!("{} {extra}", run.coded.codeword)
                .trim_end()
                .to_owned();
            node = build_code_node(format_run_symbols(run, block, head), bits.start, raw);
            node.link = Link::CodeLengthSymbol {
                block: index,
                symbol: run.coded.symbol,
            };
            match run.count {
                1 => describe_code_length(field.value),
                count => format!(
                    "{} ×{count} (symbol {})",
                    describe_code_length(field.value),
                    run.coded.symbol
                ),
            }
        }
    };
    Node {
        role: Role::Header,
        ..node
    }
}

/// Adds the header's fields to `list`, with its two long sections as groups.
fn list_header_fields(list: &mut ListBuilder, index: usize, block: &Block, head: &BlockHead) {
    let get_section = |field: &Field| match field.kind {
        FieldKind::ClenLength(_) => Some(("Code-length code", "length")),
        FieldKind::Lengths(_) => Some(("Code lengths", "run")),
        _ => None,
    };
    let is_same_section = |left: &Field, right: &Field| {
        get_section(left).is_some() && get_section(left) == get_section(right)
    };
    for fields in head.fields.chunk_by(is_same_section) {
        let build = |field| build_field_node(field, index, block, head);
        let (first, last) = (&fields[0], &fields[fields.len() - 1]);
        let bits = first.bit..last.bit + last.bits.into();
        let mut node = match get_section(first) {
            None => build(first),
            Some((name, noun)) => Node {
                meaning: counted(fields.len() as u64, noun),
                role: Role::Header,
                link: Link::Block(index),
                ..Node::new(name, Layer::Stream, get_numbers(bits.clone()))
            }
            .with_children(fields.iter().map(build)),
        };
        if let Err(error) = &head.coding
            && bits.contains(&error.bit)
        {
            node.is_invalid = true;
            node.meaning = format!("invalid: {}", error.kind);
        }
        list.push(node);
    }
}

impl Loader<'_> {
    /// Adds the blocks at `indexes` to `list`, in groups if there are many.
    pub(super) fn list_blocks(
        &self,
        list: &mut ListBuilder,
        indexes: Range<usize>,
    ) -> Result<(), Error> {
        let index = self.document.index();
        let blocks = index.blocks.get(indexes.clone()).ok_or(Error::Cancelled)?;
        let group_size = get_group_size(blocks.len() as u64) as usize;
        for (start, group) in indexes.step_by(group_size).zip(blocks.chunks(group_size)) {
            let (first, last) = (&group[0], &group[group.len() - 1]);
            let bits = get_numbers(first.start_bit..last.end_bit());
            let output = counted(
                last.output_end().saturating_sub(first.output_offset),
                "byte",
            );
            let node = if group_size > 1 {
                let end = start + group.len();
                Node::new(
                    format_group_name("Blocks", start as u64..end as u64),
                    Layer::Stream,
                    bits,
                )
                .with_meaning(format!("{output} of output"))
                .with_content(Content::Blocks(start..end))
            } else {
                let is_broken =
                    !first.complete && (index.finished || start + 1 < index.blocks.len());
                let state = if is_broken { "incomplete, " } else { "" };
                let name = format!("Block {}", grouped(start as u64 + 1));
                Node {
                    is_invalid: is_broken,
                    ..Node::new(name, Layer::Stream, bits)
                }
                .with_meaning(format!("{}, {state}{output} of output", first.type_name()))
                .with_content(Content::Block(start))
            };
            list.push(Node {
                link: Link::Block(start),
                ..node
            });
        }
        Ok(())
    }

    fn get_block(&self, index: usize) -> Result<Block, Error> {
        self.document
            .index()
            .blocks
            .get(index)
            .copied()
            .ok_or(Error::Cancelled)
    }

    pub(super) fn load_block(&mut self, extent: &Extent, index: usize) -> Result<Vec<Node>, Error> {
        let block = self.get_block(index)?;
        let mut list = ListBuilder::new(extent, UNDECODED);
        if block.header_bits > 0 {
            let head = BlockHead::read(&block, &mut self.stream);
            list_header_fields(&mut list, index, &block, &head);
        }
        let bits = get_numbers(block.data_bit()..block.end_bit());
        list.push(if block.kind == BlockType::Stored {
            let node = Node::new("Data", Layer::Stream, bits).with_meaning("uncompressed bytes");
            Node {
                role: Role::Literal,
                link: Link::StoredData(index),
                ..node
            }
        } else {
            let counts = [
                counted(block.literals, "literal"),
                counted(block.matches, "match"),
            ];
            Node {
                link: Link::Block(index),
                ..Node::new("Tokens", Layer::Stream, bits)
            }
            .with_meaning(counts.join(", "))
            .with_content(Content::Tokens {
                block: index,
                numbers: 0..block.tokens(),
            })
        });
        Ok(list.finish())
    }

    /// The tokens with `numbers`, which start at the first bit of `extent`, or groups of them.
    pub(super) fn load_tokens(
        &mut self,
        extent: &Extent,
        index: usize,
        numbers: Range<u64>,
    ) -> Result<Vec<Node>, Error> {
        let block = self.get_block(index)?;
        let mut list = ListBuilder::new(extent, UNDECODED);
        // The first token number and the first bit of each group.
        let mut boundaries = vec![(numbers.start, extent.bits.start)];
        let group_size = get_group_size(numbers.end - numbers.start);
        if group_size > GROUP_SIZE {
            // Splitting at the checkpoints spares decoding a block of any size.
            let bits = StreamBit::new(extent.bits.start + 1)..StreamBit::new(extent.bits.end);
            let index = self.document.index();
            let checkpoints = index
                .landmarks(bits)
                .filter(|it| it.start_bit == block.start_bit);
            boundaries.extend(checkpoints.map(|it| (it.tokens(), it.end_bit().number())));
        }
        if boundaries.len() == 1 {
            let head = BlockHead::read(&self.document.header_of(&block), &mut self.stream);
            let coding = head.coding.map_err(|_| Error::Changed)?;
            self.stream.seek(StreamBit::new(extent.bits.start));
            boundaries.clear();
            for number in numbers.clone() {
                let bit = self.stream.position().number();
                let Ok(token) = coding.read_token(&mut self.stream) else {
                    break;
                };
                if group_size == 1 {
                    list.push(build_token_node(token, bit, index, number));
                } else if (number - numbers.start).is_multiple_of(group_size) {
                    boundaries.push((number, bit));
                }
            }
        }
        boundaries.push((numbers.end, extent.bits.end));
        for &[(start, start_bit), (end, end_bit)] in boundaries.array_windows() {
            let node = Node::new(
                format_group_name("Tokens", start..end),
                Layer::Stream,
                start_bit..end_bit,
            );
            let content = Content::Tokens {
                block: index,
                numbers: start..end,
            };
            list.push(Node {
                link: Link::Block(index),
                ..node.with_content(content)
            });
        }
        Ok(list.finish())
    }
}
