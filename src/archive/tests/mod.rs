mod damage;
mod unpacking;

use tar_core::builder::EntryBuilder;
use tar_core::{EntryType, SparseEntry};

use super::*;
use crate::deflate::recipe::{deflated, gzipped, member, noise, prose};
use crate::document::Cursor;
use crate::fixtures::tar::tar;
use crate::fixtures::tar::{archive, file, hard_link, header, with_data};
use crate::fixtures::zip::{Style, zip};
use crate::io::Source;
use Soundness::*;

fn listed_with(bytes: &[u8], threads: usize) -> (Document, Option<Listing>) {
    let document = Document::new(Source::memory("test", bytes.to_vec()));
    let shared = SharedListing::default();
    scan(
        &document,
        ScanOptions {
            salvage: true,
            threads,
            ..ScanOptions::default()
        },
        &shared,
        &Job::default(),
    )
    .unwrap();
    (document, shared.listing())
}

fn listed(bytes: &[u8]) -> (Document, Listing) {
    let (document, listing) = listed_with(bytes, 2);
    (document, listing.expect("it is an archive"))
}

fn summary(bytes: &[u8]) -> Vec<(String, Soundness)> {
    listed(bytes)
        .1
        .iter()
        .map(|entry| (entry.name().into_owned(), entry.soundness))
        .collect()
}

#[track_caller]
fn expect(bytes: &[u8], entries: &[(&str, Soundness)]) {
    assert_eq!(
        summary(bytes),
        entries
            .iter()
            .map(|&(name, soundness)| (name.to_owned(), soundness))
            .collect::<Vec<_>>()
    );
}

fn content(document: &Document, entry: &Entry) -> Vec<u8> {
    let mut bytes = Vec::new();
    let job = Job::default();
    write_entry(entry, &mut Cursor::new(document, &job), &mut bytes, &job).unwrap();
    bytes
}

#[test]
fn each_kind_of_tar_entry_is_listed_for_what_it_is() {
    let long = "long/".repeat(40) + "é.txt";
    let mut link = header(EntryBuilder::new_ustar(), "link", EntryType::Symlink, 0);
    link.link_name(long.as_bytes());
    let mut sparse = header(EntryBuilder::new_gnu(), "sparse", EntryType::Regular, 4);
    sparse.sparse(
        &[SparseEntry {
            offset: 3,
            length: 4,
        }],
        9,
    );
    let archive = [
        with_data(
            header(EntryBuilder::new_ustar(), "a/", EntryType::Directory, 0),
            b"",
        ),
        file(&long, b"gnu"),
        with_data(
            header(
                EntryBuilder::new_ustar(),
                &format!("pax/{long}"),
                EntryType::Regular,
                3,
            ),
            b"pax",
        ),
        with_data(link, b""),
        with_data(
            header(EntryBuilder::new_ustar(), "pipe", EntryType::Fifo, 0),
            b"",
        ),
        with_data(sparse, b"data"),
        tar(&[("inner.tar", &tar(&[("hidden", b"x")]))]),
    ];
    let (document, listing) = listed(&gzipped(&archive.concat()));
    assert!(listing.iter().map(|entry| entry.kind).eq([
        Kind::Folder,
        Kind::File,
        Kind::File,
        Kind::Link,
        Kind::Other,
        Kind::File,
        Kind::File
    ]));
    assert!(listing.iter().all(|entry| entry.soundness == Verified) && listing.fault.is_none());
    assert_eq!(listing.get(3).link_target().unwrap(), long);
    let names = [long.clone(), format!("pax/{long}"), "sparse".to_owned()];
    assert_eq!(
        names.map(|name| content(&document, listing.named(&name).unwrap())),
        [&b"gnu"[..], b"pax", b"\0\0\0data\0\0"]
    );
}

#[test]
fn a_size_may_need_more_than_octal_digits() {
    let huge = with_data(
        header(
            EntryBuilder::new_ustar(),
            "huge",
            EntryType::Regular,
            9 << 30,
        ),
        b"",
    );
    assert_eq!(listed(&gzipped(&huge)).1.get(0).bytes, 9 << 30);
}

#[test]
fn other_output_has_no_listing() {
    for other in [prose(1, 9000), vec![0; 9000], Vec::new()] {
        assert!(listed_with(&gzipped(&other), 1).1.is_none());
    }
}

#[test]
#[ignore = "long"]
fn a_cost_is_exact_to_the_token_on_any_number_of_threads() {
    let dense = |seed, bytes| {
        noise(seed, bytes)
            .iter()
            .map(|byte| byte % 40)
            .collect::<Vec<_>>()
    };
    let contents: Vec<_> = (0..40)
        .map(|seed| match seed % 8 {
            7 => dense(seed, 700_000),
            // These fill their last tar block, so that they end in a literal, a match or a stored
            // byte.
            6 => dense(seed, 4096),
            5 => prose(seed, 4096),
            4 => noise(seed, 96 * 1024),
            _ => dense(seed, 3000 * (seed as usize % 3)),
        })
        .collect();
    let file = gzipped(&tar(&contents
        .iter()
        .map(|data| ("name", &data[..]))
        .collect::<Vec<_>>()));
    for threads in [1, 2] {
        let (document, listing) = listed_with(&file, threads);
        let listing = listing.unwrap();
        for (before, entry) in listing.iter().zip(listing.iter().skip(1)) {
            let header = entry.data.start - 512;
            let last = *document
                .page(header - 1..header, &Job::default())
                .unwrap()
                .token_at(header - 1)
                .unwrap();
            assert_eq!(
                [before.bits.end, entry.bits.start],
                [last.bit + u64::from(last.token.bits()); 2]
            );
        }
        assert!(
            listing
                .iter()
                .map(|entry| content(&document, entry))
                .eq(contents.iter().cloned())
        );
    }
}

#[test]
fn zip_entries_have_their_names_and_their_own_verdicts() {
    let text = prose(1, 9000);
    let file = zip(
        &[
            (b"d/", 0, b""),
            (b"d\\caf\x82", 8, &text),
            ("né".as_bytes(), 12, b"?"),
            (b"last", 8, &text),
        ],
        Style {
            is_from_dos: true,
            ..Style::default()
        },
    );
    expect(
        &file,
        &[
            ("d/", Verified),
            ("d/café", Verified),
            ("né", Unsupported),
            ("last", Verified),
        ],
    );
    expect(
        &file[..file.len() - 900],
        &[
            ("d/", Verified),
            ("d/café", Verified),
            ("né", Unsupported),
            ("last", Partial),
        ],
    );
}

#[test]
fn a_faulty_tar_shows_without_a_listing_on_any_number_of_threads() {
    let mut archive = tar(&[
        ("a", &noise(1, 900_000)),
        ("b", &noise(2, 900_000)),
        ("c", b""),
    ]);
    let last_header = archive.len() - 3 * 512;
    for findings in [0, 1] {
        let members: Vec<u8> = archive.chunks(60_000).flat_map(gzipped).collect();
        for threads in [1, 2] {
            let options = ScanOptions {
                threads,
                ..ScanOptions::default()
            };
            let document = crate::document::tests::scan_with(&members, options);
            assert_eq!(document.index().findings.len(), findings);
            assert!(document.index().status.is_whole());
        }
        archive[last_header] ^= 1;
    }
}

#[test]
fn folders_sum_up_sort_and_filter() {
    let (_, listing) = listed(&gzipped(&tar(&[
        ("./src/b.rs", &[1; 30]),
        ("src/deep/A.rs", &[2; 5]),
        ("readme", &[3; 99]),
    ])));
    let tree = |filter: &str, column| {
        Folders::new(
            listing.clone(),
            SortAndFilter {
                filter: filter.into(),
                column,
                ..SortAndFilter::default()
            },
            &Job::default(),
        )
        .unwrap()
    };
    let names = |tree: &Folders, path| {
        tree.children(tree.folder_at(path).unwrap())
            .iter()
            .map(|&node| tree.name(node))
            .collect::<Vec<_>>()
    };
    let (all, some) = (tree("", Column::Name), tree("a.RS", Column::Size));
    assert_eq!(
        [names(&all, ""), names(&all, "src"), names(&some, "src")],
        [vec!["src", "readme"], vec!["deep", "b.rs"], vec!["deep"]]
    );
    let source = all.folder_at("src").unwrap();
    assert_eq!(
        (
            all.totals(source).files,
            all.totals(source).bytes,
            all.entries_in(source).len()
        ),
        (2, 35, 2)
    );
    assert_eq!(all.path(Node::Entry(1)), "src/deep/A.rs");
}

#[test]
fn dos_volume_label_is_not_a_file() {
    let style = Style {
        is_from_dos: true,
        ..Style::default()
    };
    for (content, expected) in [(&b""[..], Kind::Other), (b"data", Kind::File)] {
        let file = zip(&[(b"DISK_1", 0, content)], style);
        // The external attributes (APPNOTE 4.3.12).
        let offset = crate::fixtures::find(&file, b"PK\x01\x02", 0) + 38;
        let (_, listing) = listed(&crate::fixtures::overwritten(&file, offset, &[0x28]));
        assert_eq!(listing.get(0).kind, expected);
    }
}
