//! Streams that break a rule, or end too soon.

use super::*;

#[test]
fn each_fault_is_rejected_by_name() {
    use ErrorKind::*;
    let start = || stream().fixed(LAST).literals(b"abc");
    let matching = |distances: &[(usize, u8)]| {
        stream()
            .dynamic(LAST, &[(A, 1), (END, 2), (257, 2)], distances)
            .literals(b"a")
    };
    let clen = |lengths: [usize; 4]| {
        lengths
            .iter()
            .fold(stream().block(LAST, 2).number(0, 14), |recipe, &bits| {
                recipe.number(bits, 3)
            })
    };
    let cases = [
        (stream().block(LAST, 3), ReservedBlockType, 0),
        (
            stream().block(LAST, 0).padded().number(5, 16).number(5, 16),
            StoredLengthMismatch { len: 5, nlen: 5 },
            0,
        ),
        (
            stream().counts(LAST, 287, 1),
            TooManyCodes {
                alphabet: LiteralLength,
                count: 287,
            },
            0,
        ),
        (
            stream().counts(LAST, 257, 32),
            TooManyCodes {
                alphabet: Distance,
                count: 32,
            },
            0,
        ),
        (clen([1, 1, 1, 0]), OverSubscribed(CodeLength), 0),
        (clen([1, 0, 0, 0]), Incomplete(CodeLength), 0),
        (
            stream().dynamic(LAST, &[(A, 1), (A + 1, 1), (END, 1)], &[]),
            OverSubscribed(LiteralLength),
            0,
        ),
        (
            stream().dynamic(LAST, &[(A, 1), (END, 2)], &[]),
            Incomplete(LiteralLength),
            0,
        ),
        (
            stream().dynamic(LAST, &[(END, 1)], &[(0, 1), (1, 1), (2, 1)]),
            OverSubscribed(Distance),
            0,
        ),
        (
            stream().dynamic(LAST, &[(END, 1)], &[(0, 2)]),
            Incomplete(Distance),
            0,
        ),
        (
            stream().dynamic(LAST, &[(A, 1), (A + 1, 1)], &[]),
            NoEndOfBlock,
            0,
        ),
        (
            stream().counts(LAST, 257, 1).repeat_previous(3),
            RepeatFirst,
            0,
        ),
        (
            stream().counts(LAST, 257, 1).zeros(138).zeros(122),
            RepeatPastEnd { excess: 2 },
            0,
        ),
        (
            start().symbol(286),
            ReservedSymbol {
                alphabet: LiteralLength,
                symbol: 286,
            },
            3,
        ),
        (
            start().symbol(287),
            ReservedSymbol {
                alphabet: LiteralLength,
                symbol: 287,
            },
            3,
        ),
        (
            start().symbol(257).distance_symbol(30),
            ReservedSymbol {
                alphabet: Distance,
                symbol: 30,
            },
            3,
        ),
        (
            stream().dynamic(LAST, &[(END, 1)], &[]).number(1, 1),
            NoSuchCode(LiteralLength),
            0,
        ),
        (
            matching(&[(0, 1)]).symbol(257).number(1, 1),
            NoSuchCode(Distance),
            1,
        ),
        (
            matching(&[]).symbol(257).number(0, 8),
            NoSuchCode(Distance),
            1,
        ),
        (
            start().copy(3, 4),
            DistanceTooFar {
                distance: 4,
                available: 3,
            },
            3,
        ),
    ];
    for (recipe, kind, output_bytes) in cases {
        for decoded in both_ways(&recipe) {
            assert_eq!(
                (
                    decoded.result.map_err(|error| error.kind),
                    decoded.output.len()
                ),
                (Err(kind), output_bytes)
            );
        }
    }
}

#[test]
fn every_truncation_gives_a_prefix_of_the_output() {
    let data = mixture(3, 1500);
    let whole = deflated(&data, 6, 600);
    for cut in 0..whole.len() {
        let decoded = decode(&whole[..cut], 3);
        assert_eq!(
            decoded.result.map_err(|error| error.kind),
            Err(ErrorKind::Truncated)
        );
        assert!(data.starts_with(&decoded.output));
    }
}
