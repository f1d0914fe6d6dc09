use super::*;
use crate::deflate::recipe::{gzipped, prose};
use crate::fixtures::specimens::{bgzf, bgzf_member};

/// Where a member has its BSIZE.
const BSIZE: usize = 16;

#[test]
fn a_wrong_bsize_is_a_warning() {
    let file = bgzf(&[b"one", b"two"]);
    assert_eq!(codes(&scan(&file)), []);
    for member_offset in [0, bgzf_member(b"one").len()] {
        let wrong = with(&file, member_offset + BSIZE, |low| low + 1);
        assert_reports!(&wrong, Status::Warning, Problem::BgzfSizeMismatch(_));
    }
}

#[test]
fn bsize_is_not_blamed_where_the_data_is_damaged() {
    let file = bgzf(&[&prose(1, 3000)]);
    let shortened = [&file[..500], &file[501..]].concat();
    let document = scan(&shortened);
    assert_eq!(document.index().status, Status::Damaged);
    assert!(!codes(&document).contains(&FindingCode::Nonconforming));
}

#[test]
fn a_plain_member_is_a_fault_only_in_a_file_that_starts_as_bgzf() {
    let [blocked, plain] = [bgzf(&[b"one"]), gzipped(b"two")];
    assert_reports!(
        &[&blocked[..], &plain].concat(),
        Status::Warning,
        Problem::BgzfPlainMember
    );
    assert_eq!(codes(&scan(&[plain, blocked].concat())), []);
}

#[test]
fn a_member_may_give_64_kib() {
    assert_eq!(codes(&scan(&bgzf(&[&[0; 65_536]]))), []);
    assert_reports!(
        &bgzf(&[&[0; 65_537]]),
        Status::Warning,
        Problem::BgzfMemberTooLarge(65_537)
    );
}
