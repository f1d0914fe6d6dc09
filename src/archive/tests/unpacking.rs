use std::fs;

use super::*;

#[test]
fn nothing_is_written_outside_through_a_link_or_over_a_file() {
    let top = tempfile::tempdir().unwrap();
    let folder = top.path().join("out");
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("mine"), "mine").unwrap();
    let long = "x".repeat(300);
    #[cfg_attr(not(unix), expect(unused_mut))]
    let mut names = vec![
        "../up",
        "a/../../up",
        "mine",
        "mine/below",
        "twice",
        "twice",
        "/rooted",
        "d/fine",
        &long,
    ];
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(top.path(), folder.join("link")).unwrap();
        names.extend(["link/through", "link"]);
    }
    let (document, listing) = listed(&gzipped(&tar(&names
        .iter()
        .map(|&name| (name, name.as_bytes()))
        .collect::<Vec<_>>())));
    let report = Unpacking::run(
        &document,
        &listing.iter().collect::<Vec<_>>(),
        0,
        &folder,
        &Job::default(),
    )
    .unwrap();
    assert_eq!(
        (report.files, report.failed, report.messages.len()),
        // The first "twice" is replaced, which is remarked on and is no failure.
        (3, names.len() as u64 - 4, names.len() - 3),
        "{report:?}"
    );
    assert_eq!(fs::read_dir(top.path()).unwrap().count(), 1);
    assert_eq!(
        ["mine", "rooted", "d/fine"].map(|name| fs::read_to_string(folder.join(name)).unwrap()),
        ["mine", "/rooted", "d/fine"]
    );
    let metadata = fs::metadata(folder.join("d/fine")).unwrap();
    assert_eq!(
        metadata
            .modified()
            .unwrap()
            .duration_since(std::time::UNIX_EPOCH)
            .unwrap()
            .as_secs(),
        1_000_000_000
    );
    #[cfg(unix)]
    assert_ne!(std::os::unix::fs::MetadataExt::mode(&metadata) & 0o100, 0);
}

#[test]
fn too_little_space_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let new = folder.path().join("new");
    let error = unpack::check_space(&new, 1 << 59).unwrap_err();
    assert!(error.reason::<unpack::NoSpace>().is_some());
    assert!(unpack::check_space(&new, 1).is_ok());
}

fn unpacked(entries: &[Vec<u8>]) -> (tempfile::TempDir, Unpacking) {
    let (document, listing) = listed(&gzipped(&archive(entries)));
    let folder = tempfile::tempdir().unwrap();
    let entries: Vec<_> = listing.iter().collect();
    let report = Unpacking::run(&document, &entries, 0, folder.path(), &Job::default());
    (folder, report.unwrap())
}

#[test]
fn a_hard_link_is_the_file_that_its_target_was_by_then() {
    let (folder, report) = unpacked(&[
        file("a", b"old"),
        hard_link("b", "./a"),
        file("a", b"new"),
        hard_link("c", "a"),
        hard_link("d", "c"),
    ]);
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(["a", "b", "c", "d"].map(read), ["new", "old", "new", "new"]);
    assert_eq!(report.failed, 0);
}

#[test]
fn a_file_that_is_named_twice_is_written() {
    let (folder, report) = unpacked(&[file("a", b"text"), hard_link("a", "a")]);
    assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"text");
    assert_eq!((report.files, report.failed), (1, 0));
}

#[test]
fn a_hard_link_never_leads_out_of_the_archive() {
    let outside = tempfile::NamedTempFile::new().unwrap();
    let (_, report) = unpacked(&[hard_link("a", outside.path().to_str().unwrap())]);
    assert_eq!((report.files, report.failed), (0, 1));
}

#[cfg(unix)]
#[test]
fn a_sparse_file_stays_sparse() {
    use std::os::unix::fs::MetadataExt;
    let mut sparse = header(EntryBuilder::new_gnu(), "disk", EntryType::Regular, 1);
    sparse.sparse(
        &[SparseEntry {
            offset: 1 << 29,
            length: 1,
        }],
        1 << 30,
    );
    let (folder, _) = unpacked(&[with_data(sparse, b"x")]);
    let metadata = fs::metadata(folder.path().join("disk")).unwrap();
    assert_eq!(metadata.len(), 1 << 30);
    assert!(metadata.blocks() * 512 < 1 << 20);
}

#[cfg(unix)]
#[test]
fn a_folder_keeps_its_mode_even_if_its_files_come_first() {
    use std::os::unix::fs::MetadataExt;

    use crate::fixtures::tar::{entry, with_field};
    let private = with_field(&entry("keys/", b'5', b""), 100, b"0000700\0");
    let (folder, _) = unpacked(&[file("keys/a", b""), private]);
    assert_eq!(
        fs::metadata(folder.path().join("keys")).unwrap().mode() & 0o777,
        0o700
    );
}
