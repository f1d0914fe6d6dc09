//! The Compatibility tab.

use std::fs;

use super::Driver;
use crate::deflate::recipe::{gzipped, prose};
use crate::document::Extent;
use crate::document::tests::{output, scan};
use crate::fixtures::zlib_with_small_window;

#[test]
fn a_plain_file_has_no_count_and_no_copy() {
    let mut driver = Driver::with_file(&gzipped(&b"abc".repeat(9)));
    driver.click("Compatibility");
    driver.expect(&["No known compatibility", "a window of 256 B"]);
    assert!(
        driver
            .session()
            .queries
            .compatibility()
            .unwrap()
            .topics
            .is_empty()
    );
}

#[cfg(feature = "encoders")]
#[test]
fn two_members_lead_to_a_copy_of_one() {
    let mut driver = Driver::with_file(&[gzipped(b"one "), gzipped(b"two")].concat());
    driver.click("Compatibility 1 problem");
    driver.expect(&[
        "It has 2 members",
        "Firefox's Content-Encoding (from its source code)",
    ]);
    driver.click_first("Save compatible copy…");
    let copy = scan(&fs::read(driver.save_as("plain.gz")).unwrap());
    assert_eq!(output(&copy, Extent::Whole), b"one two");
    assert_eq!(copy.index().member_count, 1);
}

#[test]
fn a_small_window_leads_to_the_repair() {
    let mut driver = Driver::with_file(&zlib_with_small_window(&prose(1, 3000)));
    driver.click("Compatibility 1 problem");
    driver.click("Correct the header");
    driver.expect(&["now declares 32.0 KiB"]);
}
