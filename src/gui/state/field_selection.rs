//! Selecting fields: the moves between the field tree, the hex dump and the other views.

use super::action::{Go, Granularity};
use super::navigation::{Lookup, Navigator};
use super::selection::Selection;
use crate::deflate::Alphabet;
use crate::position::{FileBit, StreamBit};
use crate::report::fields::FileField;
use crate::report::structure::{Layers, Link, Node, find_node};
use crate::scan::index::Index;

/// The node at `bit` that `is_target`, or else the leaf, as a field. `None` while it is loading.
fn find_field(
    lookup: &Lookup,
    bit: FileBit,
    is_target: impl Fn(&Node) -> bool,
) -> Option<Option<(FileField, Link)>> {
    let layers = Layers::new(lookup.document);
    let found = find_node(
        &layers,
        bit,
        |branch| lookup.queries.get_children(branch),
        is_target,
    )?;
    Some(found.map(|(_, node)| (FileField::from_node(&node, &layers), node.link)))
}

impl Navigator {
    /// Selects `field`, and in the other views what `link` refers to.
    pub(super) fn select_node(&mut self, field: FileField, link: Link, index: &Index) {
        match link {
            Link::Member(member) if member != self.selection.member => {
                self.select_member(index, member)
            }
            Link::None | Link::Member(_) => {}
            Link::Block(block) | Link::StoredData(block) | Link::CodeLengthSymbol { block, .. } => {
                self.select(index, block, None);
            }
            Link::Token {
                block,
                number,
                alphabet,
            } => {
                self.select(index, block, Some(number));
                if let Some(alphabet) = alphabet {
                    self.set_alphabet(alphabet);
                    self.selection.field = Some(field);
                }
                return;
            }
        }
        // Unless the block has changed, the output does not scroll.
        self.selection = Selection {
            block: self.selection.block,
            member: self.selection.member,
            alphabet: self.selection.alphabet,
            moves: self.selection.moves,
            field: Some(field),
            ..Selection::default()
        };
        if let Link::CodeLengthSymbol { symbol, .. } = link {
            self.set_alphabet(Alphabet::CodeLength);
            self.selection.symbol = Some(symbol);
        }
    }

    /// Selects the field that holds `bit`. `None` while it is loading.
    pub(super) fn select_file_bit(
        &mut self,
        bit: FileBit,
        granularity: Granularity,
        lookup: &Lookup,
    ) -> Option<()> {
        let is_target = |node: &Node| granularity == Granularity::Field && node.value.is_some();
        let Some((field, mut link)) = find_field(lookup, bit, is_target)? else {
            return Some(());
        };
        if let Link::StoredData(block) = link {
            let data_bit = lookup
                .index
                .blocks
                .get(block)
                .map_or(StreamBit::END, |it| it.data_bit());
            let number = lookup.document.stream_bit(bit).since(data_bit) / 8;
            link = Link::Token {
                block,
                number,
                alphabet: None,
            };
        }
        self.select_node(field, link, lookup.index);
        self.selection.cursor = Some((bit, granularity));
        Some(())
    }

    /// Selects the node that has the name of `field` and starts in its first byte, or else `field`
    /// itself. `None` while it is loading.
    pub(super) fn select_named_field(&mut self, field: &FileField, lookup: &Lookup) -> Option<()> {
        let (start, end) = (field.bits.start.number(), field.bits.end.number());
        let mut first_link = None;
        for bit in (start..end.min(start + 8)).map(FileBit::new) {
            match find_field(lookup, bit, |node| node.name == field.name)? {
                Some((found, link)) if found.name == field.name => {
                    self.select_node(found, link, lookup.index);
                    return Some(());
                }
                found => first_link = first_link.or(found.map(|(_, link)| link)),
            }
        }
        self.select_node(field.clone(), first_link.unwrap_or_default(), lookup.index);
        Some(())
    }

    /// Selects the same bits again, after an edit has replaced the document.
    pub(super) fn reselect(&mut self, index: &Index) {
        let Selection {
            cursor,
            field,
            output,
            ..
        } = self.selection.clone();
        self.forget_beyond(index);
        let go = match (cursor, field, output) {
            _ if self.is_moving() => return,
            (Some((bit, granularity)), ..) => Go::FileBit(bit, granularity),
            (_, Some(field), _) => Go::NamedField(field),
            (.., Some(output)) => Go::Drag(output),
            _ => return,
        };
        self.go(go);
    }
}
