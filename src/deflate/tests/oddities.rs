//! Streams that are unusual, and valid.

use super::*;

#[test]
fn oddities_are_accepted() {
    let ladder: Vec<_> = (1..=15)
        .map(|bits| (A + bits - 1, bits as u8))
        .chain([(END, 15)])
        .collect();
    let far_ladder: Vec<_> = (1..=15)
        .map(|bits| (16 - bits, bits as u8))
        .chain([(0, 15)])
        .collect();
    let window = mixture(1, WINDOW_BYTES);
    let cases: [(&str, Recipe, Vec<u8>); 11] = [
        (
            "empty blocks",
            stream()
                .stored(MORE, b"")
                .fixed(MORE)
                .end()
                .stored(LAST, b""),
            vec![],
        ),
        (
            "padding that is not zero",
            stream()
                .block(LAST, 0)
                .number(31, 5)
                .number(0, 16)
                .number(0xffff, 16),
            vec![],
        ),
        (
            "only an end-of-block code",
            stream().dynamic(LAST, &[(END, 1)], &[]).end(),
            vec![],
        ),
        (
            "no distance codes",
            stream()
                .dynamic(LAST, &[(A, 1), (END, 1)], &[])
                .literals(b"aa")
                .end(),
            b"aa".into(),
        ),
        (
            "one distance code",
            stream()
                .dynamic(LAST, &[(A, 1), (END, 2), (257, 2)], &[(0, 1)])
                .literals(b"a")
                .copy(3, 1)
                .end(),
            b"aaaa".into(),
        ),
        (
            "a repeat that runs into the distances",
            (stream()
                .counts(LAST, 258, 4)
                .zeros(97)
                .length(1)
                .zeros(138)
                .zeros(20)
                .length(2)
                .repeat_previous(5))
            .using(
                &[(A, 1), (END, 2), (257, 2)],
                &[(0, 2), (1, 2), (2, 2), (3, 2)],
            )
            .literals(b"a")
            .copy(3, 1)
            .end(),
            b"aaaa".into(),
        ),
        (
            "repeat 16 after zeros",
            (stream()
                .counts(LAST, 257, 1)
                .zeros(91)
                .repeat_previous(6)
                .length(1)
                .zeros(138)
                .zeros(20)
                .length(1)
                .length(0))
            .using(&[(A, 1), (END, 1)], &[])
            .literals(b"a")
            .end(),
            b"a".into(),
        ),
        (
            "258 as 284 + 31",
            stream()
                .fixed(LAST)
                .literals(b"a")
                .symbol(284)
                .number(31, 5)
                .distance_symbol(0)
                .copy(258, 1)
                .end(),
            vec![b'a'; 517],
        ),
        (
            "15-bit codes",
            stream()
                .dynamic(LAST, &ladder, &[])
                .literals(b"aolmno")
                .end(),
            b"aolmno".into(),
        ),
        (
            "15-bit distance codes",
            stream()
                .dynamic(LAST, &[(A, 1), (END, 2), (257, 2)], &far_ladder)
                .literals(b"aa")
                .copy(3, 1)
                .copy(3, 2)
                .end(),
            vec![b'a'; 8],
        ),
        (
            "the whole window, across blocks",
            stream()
                .stored(MORE, &window)
                .fixed(LAST)
                .copy(9, 32768)
                .end(),
            [&window, &window[..9]].concat(),
        ),
    ];
    for (what, recipe, output) in cases {
        for decoded in both_ways(&recipe) {
            assert!(
                decoded.result.is_ok() && decoded.output == output,
                "{what}: {:?}",
                decoded.result
            );
        }
    }
}

#[test]
fn overlapping_matches_repeat_their_source() {
    let seed = mixture(2, 70);
    for distance in 1..=70 {
        let lengths = [3, 15, 16, 31, 32, 33, 64, 65, 257, 258];
        let recipe = lengths
            .iter()
            .fold(stream().fixed(LAST), |recipe, &length| {
                recipe.literals(&seed).copy(length, distance)
            });
        let period = || seed[70 - usize::from(distance)..].iter().cycle();
        let output: Vec<u8> = lengths
            .iter()
            .flat_map(|&length| seed.iter().chain(period().take(length.into())))
            .copied()
            .collect();
        assert!(
            both_ways(&recipe.end())
                .iter()
                .all(|decoded| decoded.output == output),
            "distance {distance}"
        );
    }
}
