//! One sentence for each term of DEFLATE. A container explains its own.

const TERMS: &[(&str, &str)] = &[
    (
        "BFINAL",
        "One bit that is set on the last block of a stream (RFC 1951, 3.2.3).",
    ),
    (
        "BTYPE",
        "Two bits that make the block stored (0), fixed (1) or dynamic (2) (RFC 1951, 3.2.3).",
    ),
    (
        "LEN",
        "The number of bytes in a stored block (RFC 1951, 3.2.4).",
    ),
    (
        "NLEN",
        "LEN with every bit flipped, as a check (RFC 1951, 3.2.4).",
    ),
    (
        "HLIT",
        "The number of literal/length code lengths in the header, less 257 (RFC 1951, 3.2.7).",
    ),
    (
        "HDIST",
        "The number of distance code lengths in the header, less 1 (RFC 1951, 3.2.7).",
    ),
    (
        "HCLEN",
        "The number of lengths given for the code-length code, less 4 (RFC 1951, 3.2.7).",
    ),
    (
        "Table bits",
        "The bits from BFINAL up to the first data bit: mostly code tables (RFC 1951, 3.2.7).",
    ),
    (
        "Literals",
        "Tokens that stand for one byte of output (RFC 1951, 3.2.5).",
    ),
    (
        "Matches",
        "Tokens that copy 3 to 258 bytes from up to 32,768 bytes back (RFC 1951, 3.2.5).",
    ),
    (
        "Bit offset",
        "The byte, then the bit in it. DEFLATE reads a byte from bit 0, its lowest (RFC 1951, 3.1.1).",
    ),
    (
        "Entropy",
        "The least mean length, in bits per symbol, that any code could reach for these counts.",
    ),
];

pub fn define(term: &str) -> Option<&'static str> {
    let (_, sentence) = TERMS.iter().find(|(name, _)| *name == term)?;
    Some(sentence)
}
