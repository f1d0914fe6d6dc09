//! The steps that every kind of block has: its header fields, its data and the result.

use super::Column::{Left, Right};
use super::{Step, Table, Teacher, cell, coloured};
use crate::deflate::{BlockType, Field, FieldKind, Variant};
use crate::position::StreamBit;
use crate::report::array::Array;
use crate::report::member::trailer_rows;
use crate::report::symbol::{Role, in_binary, in_reading_order};
use crate::report::token;
use crate::units::{counted, grouped, printable_path, shortened};

/// A longer name would push the table's other values out of sight.
const MAX_NAME_CHARACTERS: usize = 80;

const DEFLATE64_DIFFERENCES: &str = " Deflate64 differs from DEFLATE in three things: its window \
    has 64 KiB, the distance codes 30 and 31 reach into the far half of that, and the length code \
    285 is not 258 but 3 plus 16 extra bits.";

impl Teacher<'_> {
    fn fields_table(&self) -> Table {
        let rows = self.detail.head.opening_fields().map(|field| {
            [
                cell(field.kind.name()),
                self.position(field.bit),
                coloured(in_reading_order(field.value, field.bits), Role::Header),
                cell(in_binary(field.value, field.bits)),
                cell(field.value),
                cell(meaning(field)),
            ]
        });
        let columns = [
            Left("Field"),
            Right("At bit"),
            Left("As read"),
            Right("Binary"),
            Right("Value"),
            Left("Meaning"),
        ];
        Table::new("The fields", columns, rows)
    }

    fn bytes_table(&self) -> Table {
        let start_bit = self.detail.block.start_bit;
        let mut rows = Vec::new();
        for (offset, &byte) in (start_bit.byte()..).zip(&self.detail.first_bytes) {
            // The first byte may start with the last bits of the block before.
            let skipped = start_bit.since(StreamBit::of_byte(offset)) as usize;
            let read = ".".repeat(skipped) + &in_reading_order(byte.into(), 8)[skipped..];
            rows.push([
                cell(grouped(self.document.file_offset(offset))),
                cell(format!("{byte:02x}")),
                cell(in_binary(byte.into(), 8)),
                coloured(read, Role::Header),
            ]);
        }
        let columns = [Right("Byte"), Left("Hex"), Left("Binary"), Left("As read")];
        Table::new("The bytes that hold them", columns, rows)
    }

    pub(super) fn header(&self) -> Step {
        let detail = self.detail;
        if detail.block.header_bits == 0 {
            let text = if self.document.index().run_of(&detail.block).is_recovered() {
                "This is what remains of the block before, after a hole. It has no header of its \
                 own, and is read with that block's."
            } else {
                "The archive holds this entry as it is. It has no DEFLATE block, and so no block \
                 header."
            };
            return Step {
                title: "Block header",
                text: text.to_owned(),
                ..Step::default()
            };
        }
        let rest = match detail.block.kind {
            BlockType::Dynamic => {
                "The three counts are stored less their smallest possible value, so add that \
                 back."
            }
            BlockType::Stored if detail.block.is_flush() => {
                "This is a flush: a stored block of length 0. It ends at a byte boundary, so that a \
                 reader can decode all that has been written so far."
            }
            BlockType::Stored => {
                "A stored block skips what is left of a partly read byte, if anything, then gives \
                 its length and that length's complement."
            }
            BlockType::Fixed => "A fixed block needs no more header than these three bits.",
            BlockType::Reserved => "",
        };
        let variant = match detail.block.variant {
            Variant::Deflate => "",
            Variant::Deflate64 => {
                " This entry is in Deflate64, where HDIST may count up to 32 distance codes."
            }
        };
        Step {
            title: "Block header",
            text: format!(
                "Bits come out of each byte starting at the least significant one. A field's \
                 first bit is its least significant too, so reverse the bits as read to get the \
                 binary number. {rest}{variant}"
            ),
            tables: vec![self.fields_table(), self.bytes_table()],
            arrays: vec![(Array::header(detail), 0)],
            ..Step::default()
        }
    }

    pub(super) fn data(&self) -> Step {
        let block = &self.detail.block;
        let mut text = match block.kind {
            BlockType::Stored => format!(
                "The {} follow as they are, with no codes and no end marker.",
                counted(block.output_bytes, "stored byte")
            ),
            _ => format!(
                "Read a literal/length code. Below 256 it is a byte of output, and 256 ends the \
                 block. Above, it starts a match: add its extra bits to get the length, then read \
                 a distance code and its extra bits, and copy. Codes start at their most \
                 significant bit, extra bits at their least. This block has {} and {}.",
                counted(block.literals, "literal"),
                counted(block.matches, "match")
            ),
        };
        if block.variant == Variant::Deflate64 && block.kind != BlockType::Stored {
            text += DEFLATE64_DIFFERENCES;
        }
        let is_broken = !block.complete
            && self.detail.member.trailer.is_none()
            && self.document.index().finished;
        let failure = is_broken.then(|| {
            let bit = self.document.file_bit(block.end_bit()).grouped();
            format!("The readable data stops at bit {bit}, before the block's end.")
        });
        Step {
            title: "The data",
            text,
            tables: vec![self.tokens_table()],
            failure,
            leads_to_tokens: true,
            has_output: true,
            ..Step::default()
        }
    }

    fn tokens_table(&self) -> Table {
        let mut bit = self.detail.block.data_bit();
        let mut rows = Vec::new();
        for &one in &self.detail.census.first_tokens {
            let role = token::parts(one)[0].role;
            rows.push([
                self.position(bit),
                coloured(token::bit_string(one), role),
                cell(token::symbols(one)),
                cell(token::meaning_text(one)),
            ]);
            bit += u64::from(one.bits());
        }
        let columns = [
            Right("At bit"),
            Left("As read"),
            Right("Symbol"),
            Left("Meaning"),
        ];
        Table::new("The first tokens", columns, rows)
    }

    pub(super) fn result(&self) -> Step {
        let block = &self.detail.block;
        let member = &self.detail.member;
        let name = printable_path(self.detail.output_name.as_ref());
        let own_output = format!(
            "{} from offset {}",
            counted(block.output_bytes, "byte"),
            grouped(block.output_offset)
        );
        let mut rows = vec![
            [cell("Name"), cell(shortened(&name, MAX_NAME_CHARACTERS))],
            [cell("This block"), cell(own_output)],
            [
                cell("All blocks"),
                cell(counted(member.output_bytes, "byte")),
            ],
        ];
        for row in trailer_rows(member, self.detail.checksum) {
            let verdict = if row.agrees == Some(true) {
                "OK"
            } else {
                "they differ"
            };
            let value = format!("{}, {}: {verdict}", row.meaning, row.raw);
            rows.push([cell(row.term), cell(value)]);
        }
        Step {
            title: "The result",
            text: self.what_follows(),
            has_output: true,
            tables: vec![Table::new("", [Left("What"), Left("Value")], rows)],
            ..Step::default()
        }
    }

    fn what_follows(&self) -> String {
        let block = &self.detail.block;
        if !block.is_final {
            return "BFINAL is 0, so the next block starts at the very next bit. Keep the last 32 \
                    KiB of output: its matches may reach into this block."
                .to_owned();
        }
        if block.is_plain() {
            return "The entry ends here, as its header says.".to_owned();
        }
        let Some(checksum) = self.detail.checksum else {
            return "BFINAL is 1, so the stream ends here. It has no checksum.".to_owned();
        };
        let (checksum, _) = checksum.term();
        let padding_bits = block.end_bit().aligned() - block.end_bit();
        let padding = if padding_bits == 0 {
            "This block ends on one, so skip nothing.".to_owned()
        } else {
            let bits = counted(padding_bits, "bit");
            format!("Skip only the {bits} left of the byte that is partly read.")
        };
        format!(
            "BFINAL is 1, so the trailer follows, at a byte boundary. {padding} Its {checksum} \
             covers the output of all the stream's blocks."
        )
    }
}

/// What a field that comes before the code lengths says.
fn meaning(field: &Field) -> String {
    let least = field.kind.least();
    let count = |what: &str| format!("{} + {least} = {} {what}", field.value, field.value + least);
    match field.kind {
        FieldKind::Final if field.value == 1 => "the last block".to_owned(),
        FieldKind::Final => "more blocks follow".to_owned(),
        FieldKind::Type => BlockType::from_field(field.value.into()).name().to_owned(),
        FieldKind::Len => counted(field.value.into(), "byte"),
        FieldKind::Nlen => format!("the complement of {}", !field.value),
        FieldKind::Hlit => count("literal/length codes"),
        FieldKind::Hdist => count("distance codes"),
        FieldKind::Hclen => count("code-length codes"),
        FieldKind::Padding | FieldKind::ClenLength(_) | FieldKind::Lengths(_) => {
            "ignored".to_owned()
        }
    }
}
