//! Canonical codes, and what their symbols stand for.

use super::*;

/// The example of RFC 1951, 3.2.2.
#[test]
fn lengths_give_the_canonical_codes() {
    let code = Code::new(Distance, &[3, 3, 3, 3, 3, 2, 4, 4]).unwrap();
    let mut codewords: Vec<_> = code
        .codewords()
        .map(|(symbol, codeword)| (symbol, codeword.to_string()))
        .collect();
    codewords.sort();
    let codes: Vec<_> = codewords.into_iter().map(|(_, code)| code).collect();
    assert_eq!(
        codes,
        ["010", "011", "100", "101", "110", "00", "1110", "1111"]
    );
}

/// Rows of the tables in RFC 1951, 3.2.5, but that symbol 284 reaches 258 and not only 257.
#[test]
fn spans_are_those_of_the_rfc() {
    let span =
        |alphabet: Alphabet, symbol| alphabet.span(symbol).map(|span| (span.base, span.last()));
    let lengths = [257, 264, 265, 273, 284, 285, 286].map(|symbol| span(LiteralLength, symbol));
    assert_eq!(
        lengths,
        [
            Some((3, 3)),
            Some((10, 10)),
            Some((11, 12)),
            Some((35, 42)),
            Some((227, 258)),
            Some((258, 258)),
            None
        ]
    );
    let distances = [0, 3, 4, 10, 29, 30].map(|symbol| span(Distance, symbol));
    assert_eq!(
        distances,
        [
            Some((1, 1)),
            Some((4, 4)),
            Some((5, 6)),
            Some((33, 48)),
            Some((24577, 32768)),
            None
        ]
    );
}
