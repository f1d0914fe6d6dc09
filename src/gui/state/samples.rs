//! The samples that are built into the program.

pub struct Sample {
    pub name: &'static str,
    pub shows: &'static str,
    pub bytes: &'static [u8],
}

macro_rules! sample {
    ($name:literal, $shows:literal) => {
        Sample {
            name: $name,
            shows: $shows,
            bytes: include_bytes!(concat!("../../../samples/", $name)),
        }
    };
}

/// The samples on the start page. The File menu lists all.
pub const FEATURED_SAMPLES: [&str; 4] = [
    "letter.txt.gz",
    "station.txt.gz",
    "station.tar.gz",
    "flipped-bit.log.gz",
];

pub static SAMPLES: [Sample; 11] = [
    sample!("letter.txt.gz", "One dynamic block of text"),
    sample!("station.txt.gz", "Many blocks of varying cost"),
    sample!("three-types.bin.gz", "Dynamic, stored and fixed"),
    sample!("members.txt.gz", "Three members in one file"),
    sample!("cabracadabra.txt.gz", "A match that overlaps itself"),
    sample!("station.tar.gz", "Compressed size of each file"),
    sample!("station.zip", "The same files as a ZIP"),
    sample!("truncated.log.gz", "A truncated download"),
    sample!("flipped-bit.log.gz", "One flipped bit, repairable"),
    sample!("hole.log.gz", "A zero-filled range"),
    sample!("overwritten.log.gz", "An overwritten sector"),
];
