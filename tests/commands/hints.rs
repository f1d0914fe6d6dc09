//! The flags that say how to read a file.

use super::*;

/// "abc" in zlib, as one match into the dictionary "abc". Both have the Adler-32 024d0127.
const WITH_DICTIONARY: &[u8] = b"\x78\xbb\x02\x4d\x01\x27\x03\x22\x00\x02\x4d\x01\x27";

#[test]
fn a_dictionary_is_asked_for_by_its_flag() {
    let folder = SampleDirectory::new();
    fs::write(folder.path("data"), WITH_DICTIONARY).unwrap();
    fs::write(folder.path("words"), "abc").unwrap();
    folder.expect("info data", 1, "--dictionary FILE");
    assert_eq!(
        folder.expect("extract -c --dictionary words data", 0, ""),
        "abc"
    );
    assert_eq!(
        folder.expect("extract -c --salvage data", 1, "dictionary"),
        "???"
    );
    folder.expect("info --dictionary nothing data", 1, "nothing: No such file");
}

#[test]
fn a_wrapper_is_taken_off_on_request() {
    let folder = SampleDirectory::new();
    fs::write(folder.path("text"), "4b0400").unwrap();
    assert_eq!(
        folder.expect("extract -c --unwrap hex --format deflate text", 0, ""),
        "a"
    );
}

#[test]
fn an_unknown_encoding_of_names_is_a_wrong_call() {
    SampleDirectory::new().expect("list --names klingon station.zip", 2, "shift_jis");
}
