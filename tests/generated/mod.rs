//! Seeded intact and damaged files.

use std::io::Write;

use flate2::Compression;
use flate2::write::{GzEncoder, ZlibEncoder};

/// A linear congruential generator, so that the inputs do not depend on a crate's version.
pub struct Random(pub u64);

impl Random {
    pub fn generate_below(&mut self, limit: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005) | 1;
        (self.0 >> 33) as usize % limit
    }

    pub fn generate_bytes(&mut self, count: usize) -> Vec<u8> {
        (0..count).map(|_| self.generate_below(256) as u8).collect()
    }

    pub fn generate_log(&mut self, line_count: usize) -> Vec<u8> {
        const WORDS: [&str; 6] = ["cache", "queue", "socket", "worker", "tenant", "shard"];
        let mut log = Vec::new();
        for line_number in 0..line_count {
            let [first, second] = [(); 2].map(|()| WORDS[self.generate_below(WORDS.len())]);
            let id = self.generate_below(1_000_000);
            writeln!(log, "{line_number:06} INFO {first} {second} id={id}").unwrap();
        }
        log
    }
}

pub fn compress_gzip(content: &[u8], level: u32, flush_interval: usize) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(level));
    for chunk in content.chunks(flush_interval) {
        encoder.write_all(chunk).unwrap();
        encoder.flush().unwrap();
    }
    encoder.finish().unwrap()
}

pub fn build_intact_files(random: &mut Random) -> [(&'static str, Vec<u8>); 5] {
    let log = random.generate_log(20_000);
    let mut zlib_encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    zlib_encoder.write_all(&log).unwrap();
    let members = log.chunks(250_000);
    [
        ("gzip", compress_gzip(&log, 6, usize::MAX)),
        ("flushed", compress_gzip(&log, 6, 4000)),
        ("stored", compress_gzip(&log[..200_000], 0, usize::MAX)),
        (
            "members",
            members
                .flat_map(|it| compress_gzip(it, 6, usize::MAX))
                .collect(),
        ),
        ("zlib", zlib_encoder.finish().unwrap()),
    ]
}

pub fn build_damaged_files(intact: &[u8], random: &mut Random) -> [(&'static str, Vec<u8>); 9] {
    let offset = intact.len() / 4 + random.generate_below(intact.len() / 2);
    let trailer_offset = intact.len() - 8;
    let replace = |offset: usize, removed_count: usize, inserted: &[u8]| {
        [
            &intact[..offset],
            inserted,
            &intact[offset + removed_count..],
        ]
        .concat()
    };
    [
        ("truncated", intact[..offset].to_vec()),
        ("flipped bit", replace(offset, 1, &[intact[offset] ^ 4])),
        ("zeroed sector", replace(offset, 512, &[0; 512])),
        (
            "random sector",
            replace(offset, 512, &random.generate_bytes(512)),
        ),
        ("deleted range", replace(offset, 300, &[])),
        (
            "inserted range",
            replace(offset, 0, &random.generate_bytes(300)),
        ),
        ("zeroed start", replace(0, 512, &[0; 512])),
        ("zeroed trailer", replace(trailer_offset + 4, 4, &[0; 600])),
        (
            "trailing garbage",
            [intact, &random.generate_bytes(300)].concat(),
        ),
    ]
}
