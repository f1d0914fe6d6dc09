//! Seeded streams, sound and damaged, held to other decoders.

use proptest::prelude::*;

use super::*;

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn flate2_round_trips_at_every_level(
        seed: u64,
        bytes in 0..400_000usize,
        flush in 500..500_000usize,
        chunk in 1..5000usize,
    ) {
        let data = mixture(seed, bytes);
        for level in 0..=9 {
            let decoded = decode(&deflated(&data, level, flush), chunk);
            prop_assert!(decoded.result.is_ok() && decoded.output == data, "level {}", level);
        }
    }

    #[test]
    fn a_script_gives_what_the_decoder_gives(
        seed: u64,
        level in 0..=9u32,
        flush in 500..500_000usize,
    ) {
        let stream = deflated(&mixture(seed, 700_000), level, flush);
        let decoded = decode_with(&stream, Engine::Fastest, usize::MAX);
        let coded = decoded.blocks.iter().filter(|block| block.kind != BlockType::Stored);
        prop_assert_eq!(check_script(&stream), coded.count());
    }
}

proptest! {
    #![proptest_config(seeded(1500))]

    /// `decode` holds all loops to each other and to zlib-rs.
    #[test]
    fn mutations_get_the_verdict_of_zlib_rs(
        seed in 0..40u64,
        level in 1..=9u32,
        flips in prop::collection::vec((0..1usize << 20, any::<bool>()), 1..4),
        cut: Option<u16>,
    ) {
        let mut stream = deflated(&mixture(seed, 4000), level, 2500);
        for (bit, is_in_header) in flips {
            let bit = bit % (stream.len() * 8).min(if is_in_header { 600 } else { usize::MAX });
            stream[bit / 8] ^= 1 << (bit % 8);
        }
        stream.truncate(cut.map_or(usize::MAX, usize::from));
        let decoded = decode(&stream, 17);
        let block_bytes: u64 = decoded.blocks.iter().map(|block| block.output_bytes).sum();
        prop_assert_eq!(block_bytes, decoded.output.len() as u64);
    }
}
