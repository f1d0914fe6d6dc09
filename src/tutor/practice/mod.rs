//! Small valid files in rising order, each with one new idea, and grading a program on them.

mod draft;
mod grade;
mod lessons;
mod program;

#[cfg(test)]
mod tests;

pub use grade::Grade;
pub use program::{Program, ProgramEnd};

use std::io::Write;
use std::path::Path;

use crate::document::Document;
use crate::io::{Error, Job, Overwrite, Source, Target};
use crate::scan::ScanOptions;
use lessons::{Frame, LESSONS, Lesson};

/// The flags of a gzip header (RFC 1952, 2.3.1).
const FHCRC: u8 = 2;
const FEXTRA: u8 = 4;
const FNAME: u8 = 8;
const FCOMMENT: u8 = 16;

const README: &str = "\
Files to test a gzip decoder on. Each needs one idea more than those before it.

NAME.txt.gz is the file, and NAME.txt is its right output. The name in its header is NAME.out.

To find out why an output is wrong: gzscope check NAME.txt.gz --output NAME.out
To run a decoder on all of them:    gzscope practice -- python3 mine.py {}

";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PracticeFile {
    position: usize,
}

impl PracticeFile {
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LESSONS.len()).map(|position| Self { position })
    }

    fn lesson(self) -> &'static Lesson {
        &LESSONS[self.position]
    }

    pub fn stem(self) -> String {
        format!("{:02}-{}", self.position + 1, self.lesson().name)
    }

    pub fn name(self) -> String {
        self.output_name() + ".gz"
    }

    fn output_name(self) -> String {
        self.stem() + ".txt"
    }

    /// It is not the name of the right output, which a decoder would otherwise write over.
    fn header_name(self) -> String {
        self.stem() + ".out"
    }

    pub fn idea(self) -> &'static str {
        self.lesson().idea
    }

    /// Whether it is one member of dynamic blocks.
    pub fn is_dynamic_only(self) -> bool {
        matches!(self.lesson().frame, Frame::Dynamic | Frame::AllHeaderFields)
    }

    /// The file, and its output.
    fn contents(self) -> (Vec<u8>, Vec<u8>) {
        let lesson = self.lesson();
        let draft = (lesson.draft)();
        let name = self.header_name();
        match lesson.frame {
            Frame::Dynamic | Frame::OtherBlocks => {
                (draft.member(&header(FNAME, &name)), draft.output)
            }
            Frame::AllHeaderFields => {
                let flags = FHCRC | FEXTRA | FNAME | FCOMMENT;
                (draft.member(&header(flags, &name)), draft.output)
            }
            Frame::TwoMembers => {
                let members = [FNAME, 0].map(|flags| draft.member(&header(flags, &name)));
                (members.concat(), draft.output.repeat(2))
            }
        }
    }

    pub fn source(self) -> Source {
        Source::memory(self.name(), self.contents().0)
    }

    fn scanned(self, job: &Job) -> Result<Document, Error> {
        let document = Document::new(self.source());
        document.scan(ScanOptions::default(), job)?;
        Ok(document)
    }
}

fn header(flags: u8, name: &str) -> Vec<u8> {
    let mut header = vec![0x1f, 0x8b, 8, flags, 0, 0, 0, 0, 0, 3];
    if flags & FEXTRA != 0 {
        // XLEN, and one subfield. Its zeros must not be taken for the end of the name.
        header.extend(b"\x06\0Pr\x02\0\0\0");
    }
    if flags & FNAME != 0 {
        header.extend(name.bytes().chain([0]));
    }
    if flags & FCOMMENT != 0 {
        header.extend(b"A comment\0");
    }
    if flags & FHCRC != 0 {
        header.extend((crc32fast::hash(&header) as u16).to_le_bytes());
    }
    header
}

/// Writes each file with its output, and a README. If one is in the way, nothing is written.
pub fn write_folder(
    files: &[PracticeFile],
    folder: &Path,
    overwrite: Overwrite,
) -> Result<(), Error> {
    let mut readme = README.to_owned();
    let mut wanted = Vec::new();
    for file in files {
        let (compressed, output) = file.contents();
        wanted.extend([(file.name(), compressed), (file.output_name(), output)]);
        readme += &format!("{:<24}{}\n", file.stem(), file.idea());
    }
    wanted.push(("README.txt".to_owned(), readme.into_bytes()));

    let no_input = Source::memory("", Vec::new());
    let mut targets = Vec::new();
    for (name, bytes) in wanted {
        let path = folder.join(name);
        if !holds(&path, &bytes) {
            let target = Target { path, overwrite };
            target.check(&no_input)?;
            targets.push((target, bytes));
        }
    }
    std::fs::create_dir_all(folder).map_err(|error| Error::Save(folder.to_owned(), error))?;
    for (target, bytes) in targets {
        target.write(&no_input, |file| {
            file.write_all(&bytes).map_err(Error::Write)
        })?;
    }
    Ok(())
}

/// Whether an earlier run has left this very file.
fn holds(path: &Path, bytes: &[u8]) -> bool {
    let has_size = |found: std::fs::Metadata| found.is_file() && found.len() == bytes.len() as u64;
    path.metadata().is_ok_and(has_size) && std::fs::read(path).is_ok_and(|found| found == bytes)
}
