use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;
use crate::archive::{Entry, overhead};
use crate::deflate::recipe::gzipped;
use crate::fixtures::bundle::{bundle, code};
use crate::io::Source;
use crate::scan::ScanOptions;

/// Opens `text` as `app.js.gz`, in a folder that also holds `others`.
fn sources_of(text: &str, others: &[(&str, &[u8])]) -> (Document, Result<Sources, Error>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("app.js.gz");
    std::fs::write(&path, gzipped(text.as_bytes())).unwrap();
    for (name, content) in others {
        std::fs::write(folder.path().join(name), content).unwrap();
    }
    let document = Document::new(Source::open(&path).unwrap());
    let job = Job::default();
    document.scan(ScanOptions::default(), &job).unwrap();
    let sources = Sources::of(&document, None, &job);
    (document, sources)
}

fn listed(pieces: &[(&str, &str)]) -> Listing {
    let (text, map) = bundle(pieces);
    let (_, sources) = sources_of(&text, &[("app.js.map", map.as_bytes())]);
    sources.unwrap().listing().unwrap()
}

fn refusal(text: &str, map: &str) -> String {
    let (_, sources) = sources_of(text, &[("app.js.map", map.as_bytes())]);
    sources.err().expect("the map is refused").to_string()
}

fn stretches(entry: &Entry) -> Vec<(u64, u64)> {
    let stretches = entry.share().unwrap().stretches.iter();
    stretches.map(|it| (it.start, it.end)).collect()
}

#[test]
fn the_sources_and_the_headers_add_up_to_the_file() {
    let (text, map) = bundle(&[("a.js", &code(1, 3000)), ("lib/b.js", &code(2, 9000))]);
    let (document, sources) = sources_of(&(text + "\n"), &[("app.js.map", map.as_bytes())]);
    let listing = sources.unwrap().listing().unwrap();
    let names: Vec<_> = listing.iter().map(Entry::name).collect();
    assert_eq!(names, ["lib/b.js", "a.js", NO_SOURCE]);

    let rest = overhead(&document, &listing);
    assert_eq!(rest[0].name, "block headers");
    assert_eq!(
        (rest[1].name, rest[1].packed_bytes),
        ("header and ending", 18)
    );
    let all_bytes = listing.packed_bytes() + rest[0].packed_bytes + rest[1].packed_bytes;
    assert_eq!(all_bytes, document.source().bytes());
}

#[test]
fn the_first_use_of_a_text_pays_for_its_copy() {
    let same = code(1, 5000);
    let listing = listed(&[("first.js", &same), ("copy.js", &same)]);
    let cost = |name| listing.named(name).unwrap().packed_bytes();
    assert!(cost("first.js") > 10 * cost("copy.js"));
}

#[test]
fn columns_count_utf16_units() {
    let listing = listed(&[("a.js", "'é😀€';"), ("b.js", "b();\n"), ("a.js", "a();")]);
    assert_eq!(
        stretches(listing.named("a.js").unwrap()),
        [(0, 12), (17, 21)]
    );
    assert_eq!(stretches(listing.named("b.js").unwrap()), [(12, 16)]);
    assert_eq!(listing.get(listing.at_output(18).unwrap()).name(), "a.js");
}

#[test]
fn a_line_end_does_not_cut_a_source_into_parts_but_another_source_does() {
    let listing = listed(&[
        ("a.js", "a;"),
        ("b.js", "b;\n"),
        ("b.js", "b;"),
        ("a.js", "aaa;"),
    ]);
    let [a, b] = ["a.js", "b.js"].map(|name| listing.named(name).unwrap());
    assert_eq!((a.share().unwrap().parts, a.data.clone()), (2, 7..11));
    assert_eq!((b.share().unwrap().parts, b.data.clone()), (1, 2..7));
}

#[test]
fn the_comment_leads_to_a_local_or_an_inline_map() {
    let (text, map) = bundle(&[("a.js", &code(1, 100)), (&"b".repeat(9000), "b();\n")]);
    let inline = format!("data:application/json;base64,{}", STANDARD.encode(&map));
    for url in ["my%20app.map?v=1", &inline] {
        let text = format!("{text}//# sourceMappingURL={url}\n");
        let (_, sources) = sources_of(&text, &[("my app.map", map.as_bytes())]);
        assert_eq!(sources.unwrap().listing().unwrap().len(), 3);
    }
    let text = format!("{text}//# sourceMappingURL=gone.map\n");
    assert!(matches!(sources_of(&text, &[]).1, Ok(Sources::MapMissing)));
}

#[test]
fn a_url_with_a_host_or_a_root_is_not_followed() {
    let urls = [
        "https://example.org/a.map",
        "//example.org/a.map",
        "/a.map",
        "%2Fa.map",
        "a.txt",
    ];
    for url in urls {
        assert_eq!(find::relative_path(url.as_bytes()), None, "{url}");
    }
    assert!(find::relative_path(b"../maps/a.map").is_some());
}

#[test]
fn a_map_that_reaches_one_column_or_one_line_too_far_is_refused() {
    let (_, map) = bundle(&[("a.js", "a();"), ("b.js", "b();")]);
    assert!(
        sources_of("a();", &[("app.js.map", map.as_bytes())])
            .1
            .is_ok()
    );
    assert!(refusal("a()", &map).contains("column 4 of line 1, which has only 3 columns"));
    let (_, map) = bundle(&[("a.js", "a();\n"), ("b.js", "b();")]);
    assert!(refusal("a();", &map).contains("it maps line 2"));
}

#[test]
fn the_map_of_another_build_is_refused_though_it_stays_within_the_line() {
    let (text, map) = bundle(&[("a.js", "alpha("), ("b.js", "beta);")].repeat(100));
    assert!(
        sources_of(&text, &[("app.js.map", map.as_bytes())])
            .1
            .is_ok()
    );
    assert!(refusal(&format!("x;{text}"), &map).contains("start inside a word"));
}

#[test]
fn what_is_no_map_or_has_too_much_is_refused() {
    assert!(refusal("a();", "<html>").contains("invalid source map"));
    let mappings = "A,".repeat(8_000_001);
    let map = format!(r#"{{"version":3,"sources":[],"names":[],"mappings":"{mappings}"}}"#);
    assert!(refusal("a();", &map).contains("limit of 8,000,000 mappings"));
}

const TWO_STATEMENTS: &str = "var a=1;var b=2;\n";

/// Returns the name and size of each source of [`TWO_STATEMENTS`], sorted by name.
fn list_sizes(map_name: &str, map: &[u8]) -> Vec<(String, u64)> {
    let (_, sources) = sources_of(TWO_STATEMENTS, &[(map_name, map)]);
    let listing = sources.unwrap().listing().unwrap();
    let sources = listing.iter().filter(|entry| entry.counts_as_file());
    let mut sizes: Vec<_> = sources.map(|it| (it.name().into(), it.bytes)).collect();
    sizes.sort();
    sizes
}

#[test]
fn unused_fields_never_refuse_a_map() {
    for fields in [
        &br#""mappings": "AAAAK,QCAAZ", "names": []"#[..],
        br#""mappings": "AADD,QCggggggggggggE!", "names": 7"#,
        br#""mappings": "AA,QCA", "version": "x", "ignoreList": [-1], "sourceRoot": 1"#,
        br#""mappings": "AAAA,QCAA", "sourcesContent": ["'\ud800'", 5, {}]"#,
        br#""mappings": "AAAA,QCAA", "sourcesContent": "text""#,
        b"\"mappings\": \"AAAA,QCAA\", \"sourcesContent\": [\"\xff\"]",
        br#""mappings": "QCAA,RDAA""#,
    ] {
        let map = [br#"{"sources": ["a.js", "b.js"], "#, fields, b"}"].concat();
        let expected = [("a.js".into(), 8), ("b.js".into(), 8)];
        assert_eq!(list_sizes("app.js.map", &map), expected);
    }
}

#[test]
fn invalid_column_or_source_index_refuses_a_map() {
    for (mappings, field) in [
        ("DAAA", "column"),
        ("g", "column"),
        ("ggggggggBAAA", "column"),
        ("ACAA", "source index"),
        ("ADAA", "source index"),
    ] {
        let map = format!(r#"{{"sources": ["a.js"], "mappings": "{mappings}"}}"#);
        let message = refusal(TWO_STATEMENTS, &map);
        assert!(message.contains(&format!("invalid {field}")), "{message}");
    }
}

#[test]
fn section_ends_the_previous_mapping() {
    let map = br#"{"sections": [
        {"offset": {"line": 0, "column": 0}, "map": {"sources": ["a.js"], "mappings": "AAAA"}},
        {"offset": {"line": 0, "column": 8}, "map": {"sources": ["b.js"], "mappings": "IAAA"}}]}"#;
    let expected = [("a.js".into(), 8), ("b.js".into(), 4)];
    assert_eq!(list_sizes("app.js.map", map), expected);
}

#[test]
fn gzipped_map_is_decompressed_and_verified() {
    let map = gzipped(br#"{"sources": ["a.js"], "mappings": "AAAA"}"#);
    for name in ["app.js.map", "app.js.map.gz"] {
        assert_eq!(list_sizes(name, &map), [("a.js".into(), 16)]);
    }
    let (_, sources) = sources_of(TWO_STATEMENTS, &[("app.js.map", &map[..map.len() - 1])]);
    assert!(sources.err().unwrap().to_string().contains("damaged"));
}

#[test]
fn map_without_assigned_bytes_is_not_called_another_build() {
    for mappings in ["", "A", "gBAAA", ";AAAA"] {
        let map = format!(r#"{{"sources": ["a.js"], "mappings": "{mappings}"}}"#);
        assert_eq!(
            refusal(TWO_STATEMENTS, &map),
            "app.js.map: source map assigns no bytes of app.js.gz to a source"
        );
    }
}

#[test]
fn sources_are_grouped_by_innermost_package() {
    let paths = [
        "../node_modules/preact/src/a.js",
        "node_modules/.pnpm/preact@10/node_modules/preact/b.js",
        "webpack:///./node_modules/@babel/runtime/c.js",
        "my_node_modules/x/d.js",
        "node_modules/e.js",
    ];
    let listing = listed(&paths.map(|path| (path, "f();")));
    let groups = group_sources(&listing, true);
    let mut totals: Vec<_> = groups.iter().map(|it| (&*it.label, it.bytes)).collect();
    totals.sort();
    let expected = [
        ("my_node_modules/x/d.js", 4),
        ("node_modules/@babel/runtime (1 source)", 4),
        ("node_modules/e.js", 4),
        ("node_modules/preact (2 sources)", 8),
    ];
    assert_eq!(totals, expected);
    assert_eq!(group_sources(&listing, false).len(), paths.len());
}
