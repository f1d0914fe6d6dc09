use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{gzipped, prose};
use crate::document::tests::{scan_with, thorough};
use crate::fixtures::zip::{STORED, Style, zip};
use crate::fixtures::{flipped, specimens};

/// Calls `visit` for each node in depth-first order.
fn visit_nodes(document: &Document, visit: &mut impl FnMut(&Node)) {
    let load = |branch: &Branch| {
        FieldTree::default()
            .load_children(document, branch, &Job::default())
            .unwrap()
    };
    let mut pending: Vec<Node> = load(&Branch::ROOT).iter().rev().cloned().collect();
    while let Some(node) = pending.pop() {
        visit(&node);
        let children = match &node.children {
            Children::None => continue,
            Children::Loaded(children) => children.clone(),
            Children::Lazy(branch) => load(branch),
        };
        assert!(
            children.len() <= 2 * node::GROUP_SIZE as usize,
            "{}",
            node.name
        );
        pending.extend(children.iter().rev().cloned());
    }
}

fn list_nodes(file: &[u8]) -> Vec<Node> {
    let mut nodes = Vec::new();
    visit_nodes(&scan_with(file, thorough()), &mut |node| {
        nodes.push(node.clone())
    });
    nodes
}

fn get_node<'a>(nodes: &'a [Node], name: &str) -> &'a Node {
    let node = nodes.iter().find(|node| node.name == name);
    node.unwrap_or_else(|| panic!("no node is named {name:?}"))
}

/// Asserts that the leaves cover each bit once, and that the search and the classes agree with them.
#[track_caller]
fn assert_exact_cover(name: &str, file: &[u8]) {
    let document = scan_with(file, thorough());
    let layers = Layers::new(&document);
    let byte_count = layers.get_stream(Layer::File).bytes();
    let mut roles = vec![None; byte_count as usize * 8];
    let mut leaves = Vec::new();
    visit_nodes(&document, &mut |node| {
        if matches!(node.children, Children::None) && !node.is_reference {
            for bit in node.extent.bits.clone() {
                let file_bit = layers.to_file_bit(node.extent.layer, bit);
                let previous = roles[file_bit.number() as usize].replace(node.role);
                assert_eq!(
                    previous, None,
                    "{name}: {} covers {file_bit} again",
                    node.name
                );
            }
            leaves.push(node.extent.clone());
        }
    });
    assert_eq!(
        roles.iter().position(Option::is_none),
        None,
        "{name}: uncovered bit"
    );

    let (tree, job) = (FieldTree::default(), Job::default());
    let classes = tree.classify_bits(&document, 0..byte_count, &job).unwrap();
    assert!(
        classes.iter().map(|class| Some(class.role)).eq(roles),
        "{name}"
    );
    for extent in leaves.iter().step_by(leaves.len() / 8 + 1) {
        let get_children = |branch: &Branch| tree.load_children(&document, branch, &job).ok();
        let found = find_node(
            &layers,
            layers.to_file_bits(extent).start,
            get_children,
            |_| false,
        );
        assert_eq!(&found.unwrap().unwrap().1.extent, extent, "{name}");
    }
}

fn wrap_in_http_chunks(body: &[u8], chunk_bytes: usize) -> Vec<u8> {
    let mut message = b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n".to_vec();
    for chunk in body.chunks(chunk_bytes).chain([&b""[..]]) {
        message.extend([format!("{:x}\r\n", chunk.len()).as_bytes(), chunk, b"\r\n"].concat());
    }
    message
}

fn list_specimens() -> Vec<(&'static str, Vec<u8>)> {
    use base64::Engine;
    let gzip = gzipped(&prose(1, 900));
    let png = crate::fixtures::png::plain_image();
    let mut files = vec![
        ("BGZF", specimens::bgzf(&[b"one", b"two"])),
        ("HTTP", wrap_in_http_chunks(&gzip, 100)),
        ("PNG in HTTP", wrap_in_http_chunks(&png, 37)),
        (
            "Base64",
            base64::prelude::BASE64_STANDARD.encode(&gzip).into_bytes(),
        ),
        ("trailing garbage", [&gzip[..], b"garbage"].concat()),
        ("plain text", prose(2, 100)),
    ];
    // The Deflate64 specimen has too many tokens to list in every case.
    let small = specimens::all()
        .into_iter()
        .filter(|it| it.file.len() < 20_000);
    files.extend(small.map(|it| (it.name, it.file)));
    files
}

#[test]
fn leaves_cover_each_specimen_exactly_once() {
    let all = specimens::all().into_iter().map(|it| (it.name, it.file));
    for (name, file) in list_specimens().into_iter().chain(all) {
        assert_exact_cover(name, &file);
    }
    assert_exact_cover("empty", b"");
}

#[test]
fn intact_specimens_have_no_unparsed_or_invalid_nodes() {
    for specimen in specimens::all() {
        for node in list_nodes(&specimen.file) {
            let is_gap = ["Not decoded", "Unparsed bytes", "Other bytes"].contains(&&*node.name);
            assert!(!is_gap && !node.is_invalid, "{}: {node:?}", specimen.name);
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(39),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn leaves_cover_damaged_specimens_exactly_once(
        specimen: prop::sample::Index,
        position: prop::sample::Index,
        damage in 0..4,
        length in 1..40_usize,
    ) {
        static FILES: std::sync::LazyLock<Vec<(&str, Vec<u8>)>> = std::sync::LazyLock::new(list_specimens);
        let (name, mut file) = specimen.get(&FILES).clone();
        let offset = position.index(file.len());
        let range = offset..file.len().min(offset + length);
        match damage {
            0 => file = flipped(&file, &[position.index(file.len() * 8)]),
            1 => file.truncate(offset),
            2 => file[range].fill(0),
            _ => drop(file.drain(range)),
        }
        assert_exact_cover(name, &file);
    }
}

#[test]
fn long_lists_are_grouped() {
    let names: Vec<String> = (0..1001).map(|number| number.to_string()).collect();
    let entries: Vec<_> = names
        .iter()
        .map(|it| (it.as_bytes(), STORED, &b"x"[..]))
        .collect();
    let mut zero_filled = gzipped(&prose(1, 90_000));
    zero_filled[5120..5632].fill(0);
    for (group, file) in [
        ("Members 1,001-1,001", gzipped(b"a").repeat(1001)),
        ("Records 1-1,000", zip(&entries, Style::default())),
        ("Tokens 1-1,000", zero_filled),
        (
            "Member 1",
            wrap_in_http_chunks(&gzipped(&prose(1, 9000)), 1),
        ),
    ] {
        assert_exact_cover(group, &file);
        get_node(&list_nodes(&file), group);
    }
}

#[test]
fn gzip_fields_have_raw_values_and_meanings() {
    let mut file = crate::fixtures::named(&gzipped(&prose(1, 900)), b"a.txt");
    file[9] = 3;
    let crc_offset = file.len() - 8;
    file[crc_offset] ^= 1;
    let nodes = list_nodes(&file);
    for (name, raw, meaning, bits) in [
        ("ID1 ID2", "0x1f8b", "gzip", 0..16),
        ("FLG", "0x08", "FNAME", 24..32),
        ("FNAME", "1", "set", 27..28),
        ("OS", "3", "Unix", 72..80),
        ("BTYPE", "2", "dynamic", 129..131),
    ] {
        let node = get_node(&nodes, name);
        assert_eq!(
            (&*node.raw, &*node.meaning, &node.extent.bits),
            (raw, meaning, &bits)
        );
    }
    let expected = format!(
        "mismatch: computed {:#010x}",
        crc32fast::hash(&prose(1, 900))
    );
    assert_eq!(get_node(&nodes, "CRC-32").meaning, expected);
    assert!(get_node(&nodes, "Trailer").is_invalid);
}

#[test]
fn flipping_the_bits_of_a_new_value_gives_that_value() {
    let gzip = gzipped(&prose(1, 900));
    let png = crate::fixtures::png::plain_image();
    for (file, name, text, raw) in [
        (&gzip, "MTIME", "1,700,000,000", "1,700,000,000"),
        (&gzip, "HLIT", "0b11110", "30"),
        (&png, "Width", "0x0102", "258"),
    ] {
        let flips = get_node(&list_nodes(file), name).find_flips(text).unwrap();
        let flips: Vec<usize> = flips.into_iter().map(|bit| bit as usize).collect();
        assert_eq!(get_node(&list_nodes(&flipped(file, &flips)), name).raw, raw);
    }
    let nodes = list_nodes(&gzip);
    let error = get_node(&nodes, "HLIT").find_flips("32").unwrap_err();
    assert_eq!(error, "expected a number from 0 to 31");
    let token = get_node(&nodes, "Token 1");
    assert_eq!(token.find_flips(&token.raw), Ok(Vec::new()));
    assert!(token.find_flips(&format!("{}0", token.raw)).is_err());
}
