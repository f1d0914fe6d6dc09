//! Reading one member of an edited file, which is far quicker than a proof of the whole.

use crate::deflate::Variant;
use crate::diagnostic::Status;
use crate::format::{Body, Checksum, Container, Trailer, Trial, TrialEnd};
use crate::io::{Job, Reader, Stream};
use crate::position::StreamBit;

/// A member that could be read from its header to its trailer.
pub struct ReadMember {
    pub stored: Trailer,
    pub computed: Trailer,
    pub data_end: u64,
    pub end_offset: u64,
}

impl ReadMember {
    pub fn agrees(&self) -> bool {
        self.stored == self.computed
    }
}

/// What a header leads to, if it is flawless, and where it ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Opened {
    pub body: Option<Body>,
    pub data_offset: u64,
}

pub struct MemberTrial<'a> {
    container: &'a dyn Container,
    checksum: Checksum,
    job: &'a Job,
    trial: Trial,
}

impl<'a> MemberTrial<'a> {
    /// `None` for a format whose members have no checksums.
    pub fn new(container: &'a dyn Container, job: &'a Job) -> Option<Self> {
        Some(Self {
            container,
            checksum: container.checksum()?,
            job,
            trial: Trial::default(),
        })
    }

    pub fn open(&self, stream: &Stream, offset: u64) -> Opened {
        let mut reader = stream.reader(self.job, StreamBit::of_byte(offset));
        let body = self.flawless_body(&mut reader);
        Opened {
            body,
            data_offset: reader.offset(),
        }
    }

    fn flawless_body(&self, reader: &mut Reader) -> Option<Body> {
        let opening = self.container.open(reader);
        let is_flawless = opening
            .diagnostics
            .iter()
            .all(|it| it.problem.get_status() == Status::Ok);
        let is_decodable = matches!(
            opening.body,
            Body::Deflate | Body::Deflate64 | Body::Plain { .. }
        );
        (is_flawless && is_decodable).then_some(opening.body)
    }

    pub fn read(&mut self, stream: &Stream, offset: u64) -> Option<ReadMember> {
        let mut reader = stream.reader(self.job, StreamBit::of_byte(offset));
        let computed = match self.flawless_body(&mut reader)? {
            Body::Plain { bytes } => self.sum_plain(&mut reader, bytes)?,
            Body::Deflate64 => self.sum_deflated(&mut reader, Variant::Deflate64)?,
            _ => self.sum_deflated(&mut reader, Variant::Deflate)?,
        };
        reader.align();
        let data_end = reader.offset();
        let stored = self.container.read_trailer(&mut reader, Some(offset))?;
        Some(ReadMember {
            stored,
            computed,
            data_end,
            end_offset: reader.offset(),
        })
    }

    fn sum_plain(&self, reader: &mut Reader, bytes: u64) -> Option<Trailer> {
        let mut crc = crc32fast::Hasher::new();
        let is_whole = reader.visit(bytes, |piece| crc.update(piece));
        is_whole.then(|| self.checksum.trailer(crc.finalize(), 0, bytes))
    }

    fn sum_deflated(&mut self, reader: &mut Reader, variant: Variant) -> Option<Trailer> {
        let outcome = self
            .trial
            .start_as(variant, &[])
            .decode(reader, |_, _| false);
        (outcome == TrialEnd::Finished).then(|| self.trial.expected(self.checksum))
    }
}
