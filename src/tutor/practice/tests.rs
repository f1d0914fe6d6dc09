use std::io::Read;

use super::*;
use crate::deflate::{Alphabet, BlockType, FieldKind, LengthRun};
use crate::diagnostic::Status;
use crate::report::detail::BlockDetail;
use crate::tutor::check::OutputCheck;
use crate::tutor::check::faulty::{Lacking, decode, examples};

fn detail(name: &str) -> BlockDetail {
    let job = Job::default();
    let file = PracticeFile::all().find(|file| file.lesson().name == name);
    BlockDetail::load(&file.unwrap().scanned(&job).unwrap(), 0, u64::MAX, &job).unwrap()
}

fn runs(detail: &BlockDetail) -> Vec<LengthRun> {
    detail.head.length_runs().map(|(_, run)| run).collect()
}

#[test]
fn every_file_is_valid_here_and_for_flate2() {
    for file in PracticeFile::all() {
        let (compressed, output) = file.contents();
        let mut decoded = Vec::new();
        let mut oracle = flate2::read::MultiGzDecoder::new(&compressed[..]);
        oracle.read_to_end(&mut decoded).unwrap();
        assert!(decoded == output, "{}", file.name());

        let document = file.scanned(&Job::default()).unwrap();
        let index = document.index();
        assert_eq!(index.status, Status::Ok, "{}", file.name());
        let is_dynamic = index
            .blocks
            .iter()
            .all(|block| block.kind == BlockType::Dynamic);
        assert_eq!(
            file.is_dynamic_only(),
            is_dynamic && index.members.len() == 1
        );
    }
}

#[test]
fn each_mistake_fails_a_file_and_is_named_at_the_first() {
    let job = Job::default();
    let documents: Vec<_> = PracticeFile::all()
        .map(|file| file.scanned(&job).unwrap())
        .collect();
    for (mistake, kind) in examples() {
        let mut checks = documents.iter().map(|document| {
            let own = Source::memory("mine", decode(document, mistake, Lacking::Crashes));
            OutputCheck::of(document, &own, &job).unwrap()
        });
        let first_failure = checks.find(|check| check.divergence.is_some());
        assert_eq!(first_failure.unwrap().mistake(), Some(kind), "{mistake:?}");
    }
}

#[test]
fn each_repeat_symbol_first_occurs_in_its_own_file() {
    let names = ["line-ends", "short-zeros", "long-zeros", "repeat"];
    let repeats = names.map(|name| {
        let census = detail(name).census;
        [17, 18, 16].map(|symbol| u8::from(census.uses(Alphabet::CodeLength, symbol) > 0))
    });
    assert_eq!(repeats[..3], [[0, 0, 0], [1, 0, 0], [1, 1, 0]]);
    assert_eq!(repeats[3][2], 1);
}

#[test]
fn the_headers_have_what_their_lines_promise() {
    assert!(detail("short-list").head.value(FieldKind::Hclen).unwrap() < 15);

    let across = detail("run-across");
    let border = across.head.litlen_count() as u16;
    assert!(
        runs(&across)
            .iter()
            .any(|run| run.first < border && run.first + run.count > border)
    );

    let symbols = Vec::from_iter(
        runs(&detail("repeated-zeros"))
            .iter()
            .map(|run| run.coded.symbol),
    );
    assert!(symbols.windows(2).any(|pair| pair == [17, 16]));

    let lengths = detail("long-codes").head.lengths(Alphabet::LiteralLength);
    assert!((1..=15).all(|bits| lengths.contains(&bits)));

    for (name, codes) in [("one-distance", 1), ("no-distances", 0)] {
        assert_eq!(detail(name).code_table(Alphabet::Distance).len(), codes);
    }
}

#[test]
fn the_data_has_what_its_lines_promise() {
    for (name, alphabet) in [
        ("every-length", Alphabet::LiteralLength),
        ("every-distance", Alphabet::Distance),
    ] {
        assert!(
            detail(name)
                .census
                .histogram(alphabet)
                .iter()
                .all(|(_, uses)| *uses > 0)
        );
    }
    assert_eq!(detail("farthest").census.farthest_match, 32_768);
}

#[test]
fn a_folder_is_written_again_but_not_over_other_files() {
    let folder = tempfile::tempdir().unwrap();
    let files: Vec<_> = PracticeFile::all().take(2).collect();
    let write = || write_folder(&files, folder.path(), Overwrite::Refuse);
    write().unwrap();
    write().unwrap();
    let [first, second] = [0, 1].map(|at| folder.path().join(files[at].output_name()));
    std::fs::remove_file(&first).unwrap();
    std::fs::write(&second, "mine").unwrap();
    assert!(matches!(write(), Err(Error::Exists(_))));
    assert!(!first.exists());
    assert_eq!(std::fs::read(second).unwrap(), b"mine");
}
