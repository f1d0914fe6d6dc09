use super::*;
use crate::deflate::Alphabet;
use crate::deflate::recipe::{LAST, Recipe};
use crate::document::tests::scan;
use crate::io::Job;
use crate::report::detail::BlockDetail;

/// A block whose literals mean something in XML, in DOT, in CSV or to a terminal.
fn awkward_block() -> BlockDetail {
    let mut codes = b"<\"\\=&\x1b,".map(|byte| (usize::from(byte), 3)).to_vec();
    codes.push((256, 3));
    let file = Recipe::default().dynamic(LAST, &codes, &[]).end().gzip(b"");
    BlockDetail::load(&scan(&file), 0, u64::MAX, &Job::default()).unwrap()
}

fn picture(form: TreeForm, format: PictureFormat) -> String {
    let mut bytes = Vec::new();
    let detail = awkward_block();
    tree_picture(&detail, Alphabet::LiteralLength, form, format, &mut bytes).unwrap();
    String::from_utf8(bytes).unwrap()
}

#[test]
fn awkward_symbols_stay_text_in_svg() {
    for form in [TreeForm::Diagram, TreeForm::Overview] {
        let svg = picture(form, PictureFormat::Svg);
        for text in [">'&lt;'<", ">'&amp;'<", ">\\x1b<"] {
            assert!(svg.contains(text), "{form:?}: {text}");
        }
        assert!(!svg.contains('\x1b'));
    }
}

#[test]
fn awkward_symbols_stay_text_in_dot() {
    let dot = picture(TreeForm::Diagram, PictureFormat::Dot);
    for text in [r#""'\"'  "#, r#""'\\'  "#, r#""\\x1b  "#] {
        assert!(dot.contains(text), "{text}");
    }
}

#[test]
fn awkward_symbols_stay_text_in_csv() {
    let mut bytes = Vec::new();
    codes_csv(&awkward_block(), &mut bytes).unwrap();
    let records: Vec<_> = csv::Reader::from_reader(&bytes[..])
        .records()
        .map(Result::unwrap)
        .collect();
    assert!(
        records
            .iter()
            .flatten()
            .all(|field| field.starts_with(|first: char| first.is_ascii_alphanumeric()))
    );
    // All eight codes have 3 bits, and the quote is the second symbol, after ESC.
    assert!(
        records
            .iter()
            .any(|record| &record[2] == "literal '\"'" && &record[4] == "0b001")
    );
}

#[test]
fn tokens_are_rows_in_which_no_cell_is_a_formula() {
    let recipe = Recipe::default()
        .fixed(LAST)
        .literals(b"=")
        .copy(11, 1)
        .end();
    let mut bytes = Vec::new();
    tokens_csv(
        &scan(&recipe.gzip(&[b'='; 12])),
        0,
        &mut bytes,
        &Job::default(),
    )
    .unwrap();
    let text = String::from_utf8(bytes).unwrap();
    assert_eq!(
        Vec::from_iter(text.lines().skip(1)),
        [
            "83,8,0b01101101,61,,,,0,literal '='",
            "91,13,0b0001001 0 00000,265,0,11,1,1,\"len 11+0=11, dist 1\"",
            "104,7,0b0000000,256,,,,12,end of block",
        ]
    );
}
