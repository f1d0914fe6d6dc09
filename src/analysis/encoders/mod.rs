//! Other DEFLATE libraries, as encoders only: what they make of some content, and which made a
//! file.

mod choices;
#[cfg(all(test, feature = "encoders"))]
mod comparison_tests;
mod error;
#[cfg(feature = "encoders")]
mod libraries;
mod sample;
mod savings;
#[cfg(feature = "encoders")]
mod streaming;
mod survey;
mod version;

#[cfg(all(test, feature = "encoders"))]
mod tests;

use std::ops::RangeInclusive;

pub use savings::{Cause, Saving, Savings};
pub use survey::{Match, Row, Survey};
pub use version::{FirstHeader, Framing, Obstacle, Version, write_version};

use crate::io::Error;
pub use error::NotCompared;

/// Whether this build has them.
pub const AVAILABLE: bool = cfg!(feature = "encoders");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Encoder {
    Zlib,
    ZlibRs,
    Libdeflate,
    MinizOxide,
    Zopfli,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    #[default]
    Default,
    Fixed,
    HuffmanOnly,
    RunLength,
    Stored,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Setting {
    pub encoder: Encoder,
    pub level: u8,
    pub strategy: Strategy,
}

impl Encoder {
    pub const ALL: [Self; 5] = [
        Self::Zlib,
        Self::ZlibRs,
        Self::Libdeflate,
        Self::MinizOxide,
        Self::Zopfli,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Zlib => "zlib",
            Self::ZlibRs => "zlib-rs",
            Self::Libdeflate => "libdeflate",
            Self::MinizOxide => "miniz_oxide",
            Self::Zopfli => "zopfli",
        }
    }

    /// Level 0 stores. Zopfli has no levels. Its usual number of iterations stands for one.
    pub fn levels(self) -> RangeInclusive<u8> {
        match self {
            Self::Zlib | Self::ZlibRs => 0..=9,
            Self::Libdeflate => 0..=12,
            Self::MinizOxide => 0..=10,
            Self::Zopfli => 15..=15,
        }
    }

    pub fn has(self, strategy: Strategy) -> bool {
        match self {
            Self::Libdeflate => matches!(strategy, Strategy::Default | Strategy::Stored),
            Self::Zopfli => strategy == Strategy::Default,
            Self::Zlib | Self::ZlibRs | Self::MinizOxide => true,
        }
    }
}

impl Strategy {
    pub const ALL: [Self; 5] = [
        Self::Default,
        Self::Fixed,
        Self::HuffmanOnly,
        Self::RunLength,
        Self::Stored,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "Default",
            Self::Fixed => "Fixed codes",
            Self::HuffmanOnly => "Huffman only",
            Self::RunLength => "Run-length",
            Self::Stored => "Stored",
        }
    }
}

impl Default for Setting {
    fn default() -> Self {
        Self {
            encoder: Encoder::Zlib,
            level: 6,
            strategy: Strategy::Default,
        }
    }
}

impl Setting {
    /// The nearest one that the encoder has.
    pub fn possible(self) -> Self {
        let levels = self.encoder.levels();
        let strategy = if self.encoder.has(self.strategy) {
            self.strategy
        } else {
            Strategy::Default
        };
        Self {
            level: self.level.clamp(*levels.start(), *levels.end()),
            strategy,
            ..self
        }
    }

    pub fn name(self) -> String {
        match self.encoder {
            Encoder::Zopfli => self.encoder.name().to_owned(),
            encoder => format!("{} level {}", encoder.name(), self.level),
        }
    }

    /// Raw DEFLATE.
    pub fn encode(
        self,
        #[cfg_attr(not(feature = "encoders"), expect(unused))] content: &[u8],
    ) -> Result<Vec<u8>, Error> {
        #[cfg(feature = "encoders")]
        return libraries::encode(self.possible(), content)
            .ok_or(NotCompared::EncoderFailed(self.encoder.name()).into());
        #[cfg(not(feature = "encoders"))]
        Err(NotCompared::NoEncoders.into())
    }
}
