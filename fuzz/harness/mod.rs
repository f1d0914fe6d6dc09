//! What the fuzz targets check. It needs the crate's insides, so `src/internal.rs` takes it in
//! under `cfg(fuzzing)`.

use super::scanned;
use std::io::Read;

use crate::archive::{
    FileVisitor, Folders, Kind, Node, SharedListing, SortAndFilter, Soundness, visit_files,
    write_entry,
};
use crate::deflate::Engine;
use crate::document::{Cursor, Document, Extent};
use crate::format::Hints;
use crate::io::{Error, Job, Source};
use crate::report::detail::BlockDetail;
use crate::report::steps::steps;
use crate::report::treemap::{Area, treemap};
use crate::scan::ScanOptions;
use crate::scan::index::{Integrity, Limits};
use crate::{Decoder, Format};

/// Panics unless all symbol loops make the same of `stream`.
pub fn loops(stream: &[u8]) {
    let results = [Engine::Plain, Engine::Fastest, Engine::Portable].map(|engine| {
        let options = ScanOptions {
            engine,
            threads: 1,
            ..ScanOptions::default()
        };
        let hints = Hints::of_format(Format::Deflate);
        let document = Document::with_hints(Source::memory("", stream.to_vec()), hints);
        document
            .scan(options, &Job::default())
            .expect("the source can be read");
        let index = document.index();
        (
            index.blocks.clone(),
            index.runs.clone(),
            index.findings.clone(),
        )
    });
    assert!(results[0] == results[1] && results[0] == results[2]);
    crate::deflate::check_script(stream);
}

/// Reads the start of each file, as `grep -m` does.
struct PrefixReader;

impl FileVisitor for PrefixReader {
    fn visit_file(&mut self, _: &[u8], content: &mut dyn Read) -> Result<(), Error> {
        let result = std::io::copy(&mut content.take(1 << 16), &mut std::io::sink());
        result.map(drop).map_err(Error::from_read)
    }

    fn report_error(&mut self, _: &[u8], _: Error) -> Result<(), Error> {
        Ok(())
    }
}

/// Panics unless the entries of `file` lie in order, and can be read and drawn. A bare tar is
/// compressed first.
pub fn archive(file: &[u8]) {
    let stored = |chunk: &[u8]| {
        let length = chunk.len() as u16;
        [
            &[0][..],
            &length.to_le_bytes(),
            &(!length).to_le_bytes(),
            chunk,
        ]
        .concat()
    };
    let as_tar = [file.chunks(700).flat_map(stored).collect(), vec![3, 0]].concat();
    for (bytes, format) in [(file.to_vec(), None), (as_tar, Some(Format::Deflate))] {
        let hints = Hints {
            format,
            ..Hints::default()
        };
        let document = Document::with_hints(Source::memory("", bytes), hints);
        let shared = SharedListing::default();
        let job = Job::default();
        // A limit on nesting may end the traversal, which must only not panic or hang.
        let _ = visit_files(
            &document.reopened(),
            ScanOptions::default(),
            &job,
            &mut PrefixReader,
        );
        let options = ScanOptions {
            salvage: true,
            threads: 1,
            ..ScanOptions::default()
        };
        crate::archive::scan(&document, options, &shared, &job).expect("the source can be read");
        let Some(listing) = shared.listing() else {
            continue;
        };
        assert!(listing.iter().is_sorted_by_key(|entry| entry.data.end));
        for entry in listing.iter().filter(|entry| entry.bytes < 1 << 20) {
            let bytes = write_entry(
                entry,
                &mut Cursor::new(&document, &job),
                &mut std::io::sink(),
                &job,
            )
            .expect("a listed entry can be read");
            let is_whole = entry.soundness == Soundness::Verified
                && entry.kind == Kind::File
                && !entry.is_sparse();
            assert!(!is_whole || bytes == entry.bytes);
        }
        let tree = Folders::new(listing, SortAndFilter::default(), &job).expect("nothing cancels");
        treemap(
            &tree,
            Node::Folder(0),
            Area {
                corner: [0.0; 2],
                size: [300.0; 2],
            },
        );
    }
}

/// Panics unless `file` can be salvaged, browsed and explained, with consistent results.
pub fn salvage(file: &[u8]) {
    let limits = Limits {
        spacing: 1,
        ..Limits::default()
    };
    let job = Job::default();
    let options = ScanOptions {
        salvage: true,
        threads: 1,
        limits,
        ..ScanOptions::default()
    };
    let document = scanned(Source::memory("", file.to_vec()), options);
    let mut output = Vec::new();
    document
        .write_output(Extent::Salvaged, options, &mut output, &job)
        .expect("what was scanned can be saved");
    let runs = document.index().runs.clone();
    let blocks = document.index().blocks.clone();
    let lost = runs
        .iter()
        .filter(|run| run.is_lost())
        .map(|run| run.output_bytes);
    assert_eq!(
        blocks
            .iter()
            .map(|block| block.output_bytes)
            .chain(lost)
            .sum::<u64>(),
        output.len() as u64
    );
    assert!(
        runs.is_sorted_by_key(|run| run.start_bit)
            && blocks.is_sorted_by_key(|block| block.start_bit)
    );
    assert!(runs.iter().all(|run| run.integrity != Integrity::Pending));

    let tail = output.len().saturating_sub(2000);
    assert!(
        document
            .page(tail as u64..output.len() as u64, &job)
            .expect("the tail can be read")
            .bytes
            == output[tail..]
    );
    for position in (0..blocks.len()).rev().take(3) {
        let detail = BlockDetail::load(&document, position, u64::MAX, &job)
            .expect("a listed block can be read");
        assert!(!steps(&detail, &document).is_empty());
    }
    crate::report::export::report_json(&document, &mut std::io::sink(), &job)
        .expect("the report can be written");

    if let crate::recovery::repair::Outcome::Mended(mended) =
        crate::recovery::repair::repair(&document, 1, &job).expect("nothing cancels")
    {
        let again = document.version(mended.source);
        again
            .scan(options, &job)
            .expect("the mended file can be read");
        assert!(again.index().status.is_whole());
    }

    let plain = scanned(
        Source::memory("", file.to_vec()),
        ScanOptions {
            salvage: false,
            ..options
        },
    );
    assert_eq!(plain.index().status, document.index().status);
    let is_bare_gzip = plain
        .layout()
        .is_some_and(|layout| layout.chain() == Format::Gzip.name());
    if plain.index().status == crate::Status::Ok && is_bare_gzip {
        let mut read = Vec::new();
        std::io::Read::read_to_end(&mut Decoder::new(file), &mut read)
            .expect("a verified file reads to its end");
        assert!(read == output);
    }
}
