use proptest::prelude::*;

use super::*;
use crate::deflate::FieldKind::*;
use crate::deflate::recipe::seeded;
use crate::deflate::{Alphabet, Codeword};
use crate::position::FileBit;
use crate::report::array::{Repeat, Subject, Value};

fn numbers(subject: Subject, values: &[u32], bits: u8) -> Array {
    let value = |&value| {
        if value == 0 {
            Value::Unused
        } else {
            Value::Number { value, bits }
        }
    };
    Array {
        variant: Default::default(),
        name: "",
        repeats: Vec::new(),
        subject,
        values: values.iter().map(value).collect(),
    }
}

fn lengths() -> Array {
    numbers(Subject::Lengths(Alphabet::Distance), &[3, 0, 0, 5, 4], 0)
}

fn header() -> Array {
    let values = [(1, 1), (2, 2), (19, 5), (22, 5), (10, 4)]
        .map(|(value, bits)| Value::Number { value, bits });
    Array {
        variant: Default::default(),
        name: "",
        repeats: Vec::new(),
        subject: Subject::Fields(vec![Final, Type, Hlit, Hdist, Hclen]),
        values: values.into(),
    }
}

fn codes() -> Array {
    let mut values = vec![Value::Unused; 258];
    for (symbol, value, bits) in [
        (10, 0b001, 3),
        (44, 0b000, 3),
        (55, 0b110, 3),
        (97, 0b01, 2),
        (256, 0b111, 3),
        (257, 0b10, 2),
    ] {
        values[symbol] = Value::Code(Codeword { value, bits });
    }
    Array {
        variant: Default::default(),
        name: "",
        repeats: Vec::new(),
        subject: Subject::Codes(Alphabet::LiteralLength),
        values,
    }
}

#[track_caller]
fn expect(array: &Array, pasted: &str, agreement: Agreement, words: &str) {
    let verdict = array.check(pasted);
    assert!(
        verdict.agreement == agreement && format!("{verdict:?}").contains(words),
        "{pasted:?}: {verdict:?}"
    );
}

const RIGHT_LENGTHS: [&str; 26] = [
    "[3, 0, 0, 5, 4]",
    "lens2 = (3,0,0,5,4)",
    "array([3, 0, 0, 5, 4], dtype=uint8)",
    "[np.int64(3), np.int64(0), np.int64(0), np.int64(5), np.int64(4)]",
    "[3. 0. 0.\n 5. 4.]",
    "uint8_t lens[7] = { 3u, 0, 0x0, /* 7 */ 5, 4, }; // 19 more",
    "new int[]{3, 0, 0, 5, 4}",
    "lens[0] = 3\nlens[1] = 0\nlens[3] = 5\nlens[4] = 4",
    "{0: 3, 3: 5, 4: 4}",
    "{0=3, 3=5, 4=4}",
    "{\"0\": 3, \"3\": 5, \"4\": 4}",
    "[(0, 3), (3, 5), (4, 4)]",
    "\u{feff}Length\r\n3\r\n0\r\n0\r\n5\r\n4\r\n\r\n",
    "3\n\n\n5\n4\n",
    "3\t\t\t5\t4\r\n",
    "3;0;0;5;4",
    "3,0;0,0;0,0;5,0;4,0",
    "\"3\",\"0\",\"0\",\"5\",\"4\"",
    "Block 1\nsymbol\tlength\n0\t3\n1\t\n2\t0\n3\t5\n4\t4",
    "symbol,length\n0,3\n1,0\n2,0\n3,5\n4,4\n",
    "3.0,0.0\n0.0,1.0\n0.0,2.0\n5.0,3.0\n4.0,4.0",
    "3,00\n0,00\n0,00\n5,00\n4,00",
    "0 1 2 3 4\n3 0 0 5 4",
    "Block 1 lengths: 3 0 0 5 4",
    "| 0 | 3 | 000 |\n| 3 | 5 | 00110 |\n| 4 | 4 | 0010 |",
    "3\u{a0}0\u{a0}0\u{a0}5\u{a0}4 0 0 0",
];

const RIGHT_CODES: [&str; 11] = [
    "001 000 110 01 111 10",
    "{10: '001', 44: '000', 55: '110', 97: '01', 256: '111', 257: '10'}",
    "{'001': 10, '000': 44, '110': 55, '01': 97, '111': 256, '10': 257}",
    r"{'\n': '001', ',': '000', '7': '110', 'a': '01', 'EOB': '111', 257: '10'}",
    "{‘001’: ‘\\x0a’, ‘000’: ‘,’, ‘110’: ‘7’, ‘01’: ‘a’, ‘111’: 256, ‘10’: 257}",
    "Symbol\tLength\tCode\n10\t3\t001\n44\t3\t000\n\
     55\t3\t110\n97\t2\t01\n256\t3\t111\n257\t2\t10\n",
    "10;3;1\n44;3;0\n55;3;110\n97;2;1\n256;3;111\n257;2;10\n",
    "10,'001\n44,'000\n55,'110\n97,'01\n256,'111\n257,'10\n",
    "{10: (3, 0b1), 44: (3, 0b0), 55: (3, 0b110), 97: (2, 0b1), 256: (3, 0b111), 257: (2, 0b10)}",
    "symbol 10 code 001\nsymbol 44 code 000\nsymbol 55 code 110\nsymbol 97 code 01\nsymbol 256 \
     code 111\nsymbol 257 code 10",
    "10 44 55 97 256 257\n001 000 110 01 111 10",
];

#[test]
fn right_lengths_agree_in_every_layout() {
    for pasted in RIGHT_LENGTHS.into_iter().chain([&*lengths().as_list()]) {
        expect(&lengths(), pasted, Agreement::Same, "Read as");
    }
}

#[test]
fn a_wrong_length_is_named_in_every_layout() {
    for pasted in RIGHT_LENGTHS.into_iter().chain([&*lengths().as_list()]) {
        let verdict = lengths().check(&pasted.replace('5', "6"));
        assert!(
            verdict.differences.iter().map(|one| one.index).eq([3]),
            "{pasted:?}: {verdict:?}"
        );
    }
}

#[test]
fn right_codes_agree_in_every_layout() {
    for pasted in RIGHT_CODES.into_iter().chain([&*codes().as_list()]) {
        expect(&codes(), pasted, Agreement::Same, "Read as");
    }
}

#[test]
fn a_wrong_code_is_named_in_every_layout() {
    for pasted in RIGHT_CODES.into_iter().chain([&*codes().as_list()]) {
        let verdict = codes().check(&pasted.replace("110", "100"));
        assert!(
            verdict.differences.iter().map(|one| one.index).eq([55]),
            "{pasted:?}: {verdict:?}"
        );
    }
}

#[test]
fn header_fields_are_compared_in_every_layout() {
    for pasted in [
        "HLIT = 19\nHDIST = 22\nHCLEN = 10",
        "19 22 10",
        "[1, 2, 19, 22, 10]",
        "Block 1: BFINAL=True BTYPE=10 hlit (5 bits): 19, hdist: 22 (23 codes)",
        "HLIT,HDIST,HCLEN\n19,22,10",
        "HLIT HDIST HCLEN: 19 22 10",
        "{\"hdist\": 22}",
    ] {
        expect(&header(), pasted, Agreement::Same, "HDIST");
        expect(
            &header(),
            &pasted.replace("22", "21"),
            Agreement::Different,
            "HDIST: actual 21, expected 22",
        );
    }
}

#[test]
fn a_string_of_bits_needs_its_length() {
    let pasted = RIGHT_CODES[1];
    expect(
        &codes(),
        &pasted.replace("'01'", "'001'"),
        Agreement::Different,
        "Symbol 97 ('a'): actual 001",
    );
    expect(
        &codes(),
        &pasted.replace("'01'", "1").replace('\'', ""),
        Agreement::Different,
        "actual 1,",
    );
}

#[test]
fn codes_given_as_numbers_have_no_length_to_compare() {
    expect(
        &codes(),
        "1 0 110 1 111 10",
        Agreement::Same,
        "lengths were not compared",
    );
    expect(
        &codes(),
        "1 0 6 1 7 2",
        Agreement::Same,
        "lengths were not compared",
    );
}

#[test]
fn a_column_of_lengths_is_compared_too() {
    expect(
        &codes(),
        &RIGHT_CODES[6].replace("97;2", "97;3"),
        Agreement::Different,
        "1 of length 3",
    );
}

#[test]
fn a_slip_is_named_only_if_it_explains_every_difference() {
    let clen = numbers(
        Subject::Lengths(Alphabet::CodeLength),
        &[[1, 0, 0, 0, 6, 0, 0, 0, 3].as_slice(), &[0; 8], &[4, 4]].concat(),
        3,
    );
    for (array, pasted, near_miss, name) in [
        (
            codes(),
            "['1', '0', '110', '1', '111', '10']",
            ("'111'", "'101'"),
            "Leading zeros lost",
        ),
        (
            codes(),
            "100 000 011 10 111 01",
            ("111", "101"),
            "codes are reversed",
        ),
        (
            header(),
            "HLIT=276 HDIST=23 HCLEN=14",
            ("14", "15"),
            "Offsets added",
        ),
        (header(), "25 13 5", ("13", "12"), "bits are reversed"),
        (lengths(), "0 3 0 0 5 4", ("4", "3"), "index is 1 too high"),
        (
            lengths(),
            "{1: 3, 4: 5, 5: 4}",
            ("3", "2"),
            "index is 1 too high",
        ),
        (lengths(), "4 0 0 6 5", ("6", "7"), "value is 1 too high"),
        (
            clen,
            "0 4 4 1 3 0 0 0 0 0 0 6 0 0 0 0 0 0 0",
            ("6", "5"),
            "lengths as read",
        ),
    ] {
        expect(&array, pasted, Agreement::Different, name);
        let verdict = array.check(&pasted.replace(near_miss.0, near_miss.1));
        assert!(
            verdict.slip.is_none() && verdict.agreement != Agreement::Same,
            "{pasted}: {verdict:?}"
        );
    }
}

/// Four zeros that symbol 17 gives, and a 5 that symbol 16 repeats three times.
fn with_repeats() -> Array {
    let values = [3, 0, 0, 0, 0, 4, 2, 5, 5, 5, 5, 6, 7, 1];
    let repeat = |symbol, first_index, count, file_bit| Repeat {
        symbol,
        first_index,
        count,
        file_bit: FileBit::new(file_bit),
    };
    Array {
        variant: Default::default(),
        repeats: vec![repeat(17, 1, 4, 1234), repeat(16, 8, 3, 1250)],
        ..numbers(Subject::Lengths(Alphabet::Distance), &values, 0)
    }
}

#[test]
fn a_miscounted_run_is_named_with_its_symbol_its_bit_and_its_count() {
    for (pasted, count) in [
        ("3 0 0 0 4 2 5 5 5 5 6 7 1", 3),
        ("3 0 0 0 4 2 5 5 5 5 6 7 1 9", 3),
        ("3 0 0 0 0 0 4 2 5 5 5 5 6 7 1", 5),
        ("3 0 0 0 0 0 4 2 5 5 5 5 6 7", 5),
    ] {
        let verdict = with_repeats().check(pasted);
        assert_eq!(verdict.headline, "1 difference.", "{pasted}");
        let words =
            format!("actual {count} zeros from here, expected 4. Symbol 17 at bit 1,234 gives 4.");
        assert!(verdict.differences[0].text.ends_with(&words));
    }
}

#[test]
fn every_miscounted_run_is_named() {
    let verdict = with_repeats().check("3 0 0 0 4 2 5 5 5 6 7 1");
    assert!(verdict.differences.iter().map(|one| one.index).eq([1, 7]));
    assert!(
        verdict.differences[1]
            .text
            .contains("Symbol 16 at bit 1,250")
    );
}

#[test]
fn no_run_is_blamed_if_anything_else_differs() {
    for pasted in [
        "3 0 0 0 4 2 5 5 5 5 6 8 1",
        "3 0 0 0 0 0 2 5 5 5 5 6 7 1",
        "3 0 0 0 0 4 2 5 5 5 5 6 6 7 1",
    ] {
        assert_eq!(with_repeats().check(pasted).slip, None, "{pasted}");
    }
}

#[test]
fn every_difference_is_counted() {
    expect(
        &lengths(),
        "3 0 1 6 4",
        Agreement::Different,
        "2 differences",
    );
    expect(
        &lengths(),
        "3 0 0 5",
        Agreement::Different,
        "Symbol 4 (dist 5-6): actual nothing",
    );
    expect(
        &lengths(),
        "3 0 0 5 4 9",
        Agreement::Different,
        "the array ends at 4",
    );
    expect(
        &lengths(),
        "9 8 7 9 9",
        Agreement::Different,
        "5 differences",
    );
}

#[test]
fn no_value_is_blamed_when_no_reading_fits() {
    let traceback = "Traceback (most recent call last):\n File \"a.py\", line 19, in main\n File \
                     \"a.py\", line 7, in read\n File \"a.py\", line 3, in bits\nIndexError: list \
                     index out of range";
    for (array, pasted, words) in [
        (lengths(), "hello", "no values"),
        (lengths(), "7 9", "no known layout"),
        (lengths(), "[3 0 ... 5 4]", "omits values"),
        (codes(), "1 2 3 4 5 6 7 8 9", "no known layout"),
        (
            codes(),
            "10,3\n44,3\n55,3\n97,2\n256,3\n257,2",
            "no known layout",
        ),
        (header(), traceback, "no known layout"),
        (header(), "HLIT=19 HLIT=3", "twice"),
        (header(), "LEN = 5", "does not have"),
        (header(), "HLIT + 257 = 276\nHDIST = 22", "names HLIT"),
    ] {
        expect(&array, pasted, Agreement::Unreadable, words);
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn noise_never_agrees(pasted in "[0-9a'\"\\\\,;:=(){}\\[\\]\n\t .é-]{0,200}") {
        prop_assert_ne!(codes().check(&pasted).agreement, Agreement::Same);
    }
}
