use super::*;
use crate::fixtures::hosts::{android_backup, git_pack, initramfs};

#[test]
fn the_streams_of_a_host_are_its_members() {
    for (file, chain, members) in [
        (git_pack(), "git pack > zlib", 3),
        (android_backup(), "Android backup > zlib", 1),
        (initramfs(), "initramfs > gzip", 2),
    ] {
        let document = scan(&file);
        assert_eq!(document.layout().unwrap().chain(), chain);
        assert_eq!(codes(&document), [FindingCode::Embedded]);
        assert_eq!(output(&document, Extent::Whole), b"one two three");
        assert_eq!(document.index().member_count, members);
    }
}

#[test]
fn a_host_names_its_own_bytes() {
    assert_eq!(
        part_names(&git_pack()),
        ["Pack header", "Objects", "Hash of the pack"]
    );
    assert_eq!(
        part_names(&android_backup()),
        ["Backup header", "zlib stream"]
    );
    let names = [
        "Uncompressed cpio archive",
        "Zeros",
        "Members",
        "Zeros",
        "Members",
    ];
    assert_eq!(part_names(&initramfs()), names);
}

#[test]
fn a_pack_must_end_with_its_hash() {
    let pack = git_pack();
    assert_reports!(
        &pack[..pack.len() - 5],
        Status::Damaged,
        Problem::Truncated(Section::Named("pack hash"), _)
    );
    assert_reports!(&pack[..find(&pack, b"\x64\x81\x02", 0)], Status::Damaged, Problem::GitObjectCountMismatch(counts) if counts.stored == 3);
    assert_reports!(
        &[&pack[..], b"more"].concat(),
        Status::Warning,
        Problem::StrayBytes(4, ..)
    );
}

#[test]
fn an_encrypted_backup_is_named() {
    assert_reports!(
        b"ANDROID BACKUP\n5\n1\nAES-256\n",
        Status::Unsupported,
        Problem::NotDeflate(FileType::Other(_))
    );
}
