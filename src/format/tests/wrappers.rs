use base64::prelude::*;
use proptest::prelude::*;

use super::*;
use crate::deflate::recipe::{deflated, gzipped, noise, prose, seeded};

fn hex(bytes: &[u8], spell: impl Fn(&u8) -> String) -> String {
    bytes.iter().map(spell).collect()
}

fn as_read(bytes: &[u8]) -> String {
    hex(bytes, |byte| format!("{:08b}", byte.reverse_bits()))
}

fn in_lines(text: &str, width: usize, ending: &str) -> String {
    text.as_bytes()
        .chunks(width)
        .map(|line| str::from_utf8(line).unwrap().to_owned() + ending)
        .collect()
}

fn percent(bytes: &[u8]) -> String {
    hex(bytes, |&byte| {
        if byte.is_ascii_alphanumeric() {
            char::from(byte).into()
        } else {
            format!("%{byte:02X}")
        }
    })
}

fn chunked(bytes: &[u8], size: usize) -> Vec<u8> {
    let chunk = |data: &[u8]| {
        [
            format!("{:X};note=1\r\n", data.len()).as_bytes(),
            data,
            b"\r\n",
        ]
        .concat()
    };
    [
        bytes.chunks(size).flat_map(chunk).collect(),
        b"0\r\nDigest: x\r\n\r\n".to_vec(),
    ]
    .concat()
}

/// Each form in which a gzip `file` of `data` may arrive, with its chain.
fn forms(data: &[u8]) -> Vec<(Vec<u8>, &'static str)> {
    let file = gzipped(data);
    let size = data.len() as u32;
    let base64 = BASE64_STANDARD.encode(&file);
    let plain_hex = hex(&file, |byte| format!("{byte:02x}"));
    let json = base64.replace('+', "\\u002B").replace('=', "\\u003d");
    let raw = deflated(data, 6, usize::MAX);
    let utf16 = |text: String, order: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(order).collect::<Vec<_>>()
    };
    let heads = b"HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 302 Found\nLocation: /a\nLink: b,\n\tc\n\nHTTP/2 200 \r\ntransfer-encoding: chunked\r\n\r\n";
    let python = hex(&file, |&byte| {
        if byte == b'"' {
            "\"".to_owned()
        } else {
            [byte].escape_ascii().to_string()
        }
    });
    let unsigned = format!("{file:?}");
    let signed = format!(
        "{:?}",
        Vec::from_iter(file.iter().map(|byte| byte.cast_signed()))
    );
    vec![
        (unsigned.replace(' ', "").into(), "decimal > gzip"),
        (in_lines(&as_read(&file), 61, "\n").into(), "bits > gzip"),
        (signed.clone().into(), "decimal > gzip"),
        (
            signed
                .replace('[', "new byte[] {")
                .replace(']', "};")
                .into(),
            "decimal > gzip",
        ),
        (
            format!(r#"{{"type":"Buffer","data":{unsigned}}}"#).into(),
            "decimal > gzip",
        ),
        (
            hex(&file, |byte| format!("{byte}\r\n")).into(),
            "decimal > gzip",
        ),
        (
            hex(&zlib(data), |byte| format!("{byte:4}")).into(),
            "decimal > zlib",
        ),
        (base64.clone().into(), "Base64 > gzip"),
        (format!("\"{json}\"").into(), "Base64 > gzip"),
        (BASE64_URL_SAFE_NO_PAD.encode(&file).into(), "Base64 > gzip"),
        (
            format!("\u{feff}{}", in_lines(&base64, 75, "\r\n")).into(),
            "Base64 > gzip",
        ),
        (
            format!("\"{}\"\n", in_lines(&base64, 76, "\\n").replace('/', "\\/")).into(),
            "Base64 > gzip",
        ),
        (
            format!("data:application/gzip;base64,{base64}").into(),
            "Base64 > gzip",
        ),
        (
            file.chunks(1000)
                .map(|piece| BASE64_STANDARD.encode(piece) + "\r")
                .collect::<String>()
                .into(),
            "Base64 > gzip",
        ),
        (
            utf16(format!("\u{feff}b'{base64}'\r\n"), u16::to_le_bytes),
            "Base64 > gzip",
        ),
        (utf16(plain_hex.clone(), u16::to_be_bytes), "hex > gzip"),
        (
            format!("0x{}", in_lines(&plain_hex.to_uppercase(), 61, "\r\n")).into(),
            "hex > gzip",
        ),
        (
            hex(&file, |byte| format!("{byte:02X} ")).into(),
            "hex > gzip",
        ),
        (
            format!("{{ {} }};", hex(&file, |byte| format!("{byte:#x},\n"))).into(),
            "hex > gzip",
        ),
        (
            format!("[{}]", hex(&file, |byte| format!("{byte:x}, "))).into(),
            "hex > gzip",
        ),
        (
            format!("\"{}\"", hex(&file, |byte| format!("\\x{byte:02x}"))).into(),
            "hex > gzip",
        ),
        (format!("b'{python}'").into(), "hex > gzip"),
        (percent(&file).into(), "percent-encoding > gzip"),
        (
            percent(&file).replace("%20", "+").into(),
            "percent-encoding > gzip",
        ),
        (
            percent(BASE64_STANDARD.encode(&raw).as_bytes()).into(),
            "percent-encoding > Base64 > raw DEFLATE",
        ),
        ([heads, &file[..]].concat(), "HTTP > gzip"),
        (
            [heads, &chunked(&file, 500)[..]].concat(),
            "HTTP > chunks > gzip",
        ),
        (chunked(&zlib(data), 7), "chunks > zlib"),
        (
            [heads, &chunked(base64.as_bytes(), 99)[..]].concat(),
            "HTTP > chunks > Base64 > gzip",
        ),
        (
            [&size.to_be_bytes(), &zlib(data)[..]].concat(),
            "length prefix > zlib",
        ),
        (
            [&size.to_le_bytes(), &raw[..]].concat(),
            "length prefix > raw DEFLATE",
        ),
        (
            BASE64_STANDARD
                .encode([&size.to_le_bytes(), &file[..]].concat())
                .into(),
            "Base64 > length prefix > gzip",
        ),
    ]
}

#[test]
fn every_form_of_wrapper_gives_the_data_and_its_chain() {
    // The longer one spans several segments of each text.
    for data in [prose(1, 3000), [prose(1, 9000), noise(1, 200_000)].concat()] {
        for (number, (file, chain)) in forms(&data).into_iter().enumerate() {
            let document = scan(&file);
            assert_eq!(
                (
                    document.layout().map(|it| it.chain()).as_deref(),
                    codes(&document)
                ),
                (Some(chain), vec![]),
                "form {number}"
            );
            assert!(output(&document, Extent::Whole) == data, "form {number}");
            if data.len() == 3000 {
                assert_eq!(bytes_of_kind(&file, PartKind::Foreign), 0, "form {number}");
            }
            assert_eq!(
                document.page(2000..2010, &Job::default()).unwrap().bytes,
                data[2000..2010]
            );
        }
    }
}

#[test]
fn a_number_that_is_no_byte_ends_a_decimal_list() {
    let list = format!("{:?}", gzipped(b"text"));
    let with_last = |number: &str| scan(list.replace("0]", number).as_bytes());
    assert_eq!(codes(&with_last("0")), []);
    for number in ["256]", "-129]", "0000]", "0.5]", "0x]"] {
        let found = [FindingCode::Truncated, FindingCode::TrailingData];
        assert_eq!(codes(&with_last(number)), found, "{number}");
    }
}

#[test]
fn a_text_longer_than_the_sample_is_unwrapped_whole() {
    let data = noise(1, 1_700_000);
    let file = [&(data.len() as u32).to_le_bytes(), &zlib(&data)[..]].concat();
    assert!(
        output(
            &scan(BASE64_STANDARD.encode(file).as_bytes()),
            Extent::Whole
        ) == data
    );
}

#[test]
fn a_wrapper_is_taken_only_around_deflate_data() {
    let data = prose(1, 3000);
    let wrong_size = [&3001u32.to_le_bytes(), &gzipped(&data)[..]].concat();
    assert_eq!(codes(&scan(&wrong_size)), [FindingCode::Gap]);
    for text in [
        BASE64_STANDARD.encode(&data),
        percent(&data),
        "deadbeef".repeat(9),
        "HTTP/1.1 200 OK\r\n\r\nhello".into(),
    ] {
        assert_eq!(
            scan(text.as_bytes()).index().status,
            Status::Unsupported,
            "{text}"
        );
    }
}

#[test]
fn damage_inside_a_wrapper_and_to_it_is_reported() {
    let file = gzipped(&prose(1, 3000));
    let base64 = BASE64_STANDARD.encode(&file);
    let framed = chunked(&file, 500);
    for (bytes, found) in [
        (
            BASE64_STANDARD
                .encode(with(&file, file.len() - 6, |byte| !byte))
                .into_bytes(),
            &[FindingCode::CrcMismatch][..],
        ),
        (base64[..401].into(), &[FindingCode::Truncated]),
        (
            with(base64.as_bytes(), 401, |_| b'!'),
            &[FindingCode::Truncated, FindingCode::TrailingData],
        ),
        (framed[..700].into(), &[FindingCode::Truncated]),
        (
            with(&framed, 514, |_| b'!'),
            &[FindingCode::Truncated, FindingCode::TrailingData],
        ),
    ] {
        assert_eq!(codes(&scan(&bytes)), found);
    }
}

#[test]
fn offsets_are_the_files_own_unless_text_spells_the_bytes() {
    let file = gzipped(&prose(1, 3000));
    let framed = [b"HTTP/1.1 200 OK\r\n\r\n", &chunked(&file, 100)[..]].concat();
    let document = scan(&framed);
    assert!(
        (0..)
            .zip(&file)
            .all(|(offset, &byte)| framed[document.file_offset(offset) as usize] == byte)
    );
    assert_eq!(document.layout().unwrap().offsets_count(), None);
    assert!(
        scan(BASE64_STANDARD.encode(file).as_bytes())
            .layout()
            .unwrap()
            .offsets_count()
            .unwrap()
            .contains("Base64")
    );
}

#[test]
fn a_wrappers_own_bytes_are_parts_of_the_file() {
    let file = [&gzipped(b"text")[..], b"more"].concat();
    let framed = [b"HTTP/1.1 200 OK\r\n\r\n", &chunked(&file, 10)[..]].concat();
    let names = [
        "HTTP head",
        "HTTP chunk framing",
        "Member",
        "Foreign bytes",
        "HTTP chunk framing",
    ];
    assert_eq!(part_names(&framed), names);
    let quoted = format!("'{}' and so on", BASE64_STANDARD.encode(gzipped(b"text")));
    assert_eq!(
        part_names(quoted.as_bytes()),
        ["Quotes and space", "Text in Base64", "Foreign bytes"]
    );
}

#[test]
fn depth_has_a_limit() {
    let wrapped = |depth| {
        scan(&(0..depth).fold(gzipped(b"deep"), |bytes, _| {
            BASE64_STANDARD.encode(bytes).into()
        }))
    };
    assert_eq!(output(&wrapped(8), Extent::Whole), b"deep");
    assert!(matches!(
        wrapped(9).index().findings[0].problem,
        Problem::LimitExceeded(8, _)
    ));
}

#[test]
#[ignore = "long"]
fn a_body_past_the_limit_on_chunks_is_refused_and_not_called_cut_off() {
    let mut body = Vec::new();
    for byte in gzipped(&noise(1, crate::io::MAX_PIECES)) {
        body.extend([b'1', b'\r', b'\n', byte, b'\r', b'\n']);
    }
    body.extend(b"0\r\n\r\n");
    let refused = scan(&body);
    assert_eq!(codes(&refused), [FindingCode::UnknownFormat]);
    assert!(matches!(
        refused.index().findings[0].problem,
        Problem::LimitExceeded(..)
    ));
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn a_changed_byte_never_gives_wrong_output_that_is_verified(form in 0..31usize, place: prop::sample::Index, byte: u8) {
        let data = prose(1, 600);
        let file = forms(&data).swap_remove(form).0;
        let document = scan(&with(&file, place.index(file.len()), |_| byte));
        let is_verified = document.index().status.is_whole() && document.checksum().is_some();
        prop_assert!(!is_verified || output(&document, Extent::Whole) == data);
    }
}
