//! The coordinate systems of the field tree.
//!
//! A container can lie in pieces of the file, as in chunked HTTP, and the compressed stream can lie
//! in pieces of the container, as in PNG. A node is contiguous in its own layer only.

use std::ops::Range;

use crate::document::Document;
use crate::io::Stream;
use crate::position::{FileBit, StreamBit};

/// From the outside in. Layers that hold the same bytes all count as the innermost of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Layer {
    #[default]
    File,
    Container,
    Stream,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extent {
    pub layer: Layer,
    pub bits: Range<u64>,
}

impl Extent {
    pub fn bit_count(&self) -> u64 {
        self.bits.end - self.bits.start
    }

    pub(super) fn get_bytes(&self) -> Range<u64> {
        self.bits.start / 8..self.bits.end.div_ceil(8)
    }
}

/// The bytes of each [`Layer`]. Converting between layers reads nothing.
pub struct Layers([Stream; 3]);

impl Layers {
    pub fn new(document: &Document) -> Self {
        Self(match document.layout() {
            Some(layout) => [
                layout.file.get_root(),
                layout.file.clone(),
                layout.stream.clone(),
            ],
            None => {
                let file = document.source().stream();
                [file.clone(), file.clone(), file]
            }
        })
    }

    /// [`Layer::File`] gives the bytes that a [`FileBit`] counts: those of the file, or those that
    /// its Base64 or hex text decodes to.
    pub fn get_stream(&self, layer: Layer) -> &Stream {
        &self.0[layer as usize]
    }

    pub(super) fn get_extent(&self, layer: Layer) -> Extent {
        Extent {
            layer,
            bits: 0..self.get_stream(layer).bytes() * 8,
        }
    }

    pub fn to_file_bit(&self, layer: Layer, bit: u64) -> FileBit {
        self.get_stream(layer).file_bit(StreamBit::new(bit))
    }

    /// From the first bit of `extent` to its last, with any bytes of outer layers between them.
    pub fn to_file_bits(&self, extent: &Extent) -> Range<FileBit> {
        let last = self.to_file_bit(extent.layer, extent.bits.end - 1);
        self.to_file_bit(extent.layer, extent.bits.start)..FileBit::new(last.number() + 1)
    }

    /// The innermost layer that holds `file_bit`, and the bit's number in it.
    pub fn find_owner(&self, file_bit: FileBit) -> (Layer, u64) {
        for layer in [Layer::Stream, Layer::Container] {
            let stream = self.get_stream(layer);
            let bit = stream.own_bit(file_bit);
            if bit.byte() < stream.bytes() && stream.file_bit(bit) == file_bit {
                return (layer, bit.number());
            }
        }
        (Layer::File, file_bit.number())
    }
}
