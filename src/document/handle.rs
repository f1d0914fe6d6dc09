//! The document itself: a source, how it is framed, and the index, shared between threads.

use std::io::Write;
use std::ops::Range;
use std::sync::{Arc, OnceLock, RwLockReadGuard};

use super::text::LineCounter;
use crate::diagnostic::Status;
use crate::format::{Checksum, Container, DamageHint, Format, Header, Hints, Layout, Mend};
use crate::io::{Error, Job, Reader, Source, Stream, checked};
use crate::position::{FileBit, StreamBit};
use crate::scan::decode::{Follower, Followers, Seeker, Writing};
use crate::scan::index::{Index, Member, Refill, SharedIndex};
use crate::scan::{self, HelpUsed, Recognised, ScanMode, ScanOptions};

pub struct Document {
    pub(super) source: Arc<Source>,
    pub(super) recognised: OnceLock<Recognised>,
    hints: Hints,
    index: SharedIndex,
}

impl Document {
    /// An empty document, for [`Self::scan`] to fill. It is read as its content suggests.
    pub fn new(source: impl Into<Arc<Source>>) -> Self {
        Self::with_hints(source, Hints::default())
    }

    pub fn with_hints(source: impl Into<Arc<Source>>, hints: Hints) -> Self {
        Self {
            source: source.into(),
            recognised: OnceLock::new(),
            hints,
            index: SharedIndex::default(),
        }
    }

    /// An empty document of the same file, which is read in the same way.
    pub fn reopened(&self) -> Self {
        Self::with_hints(self.source.clone(), self.hints.clone())
    }

    /// The same for an edited copy of the file. Such a copy is made of what the wrappers hold,
    /// and its damage may lie elsewhere.
    pub fn version(&self, copy: Arc<Source>) -> Self {
        let mut hints = self.hints.clone();
        hints.damage = DamageHint::Sought;
        if !Arc::ptr_eq(&copy, &self.source) {
            hints.unwrap = None;
        }
        Self::with_hints(copy, hints)
    }

    pub fn hints(&self) -> &Hints {
        &self.hints
    }

    /// Checks the file and fills the index, which other threads may read meanwhile.
    pub fn scan(&self, options: ScanOptions, job: &Job) -> Result<(), Error> {
        self.scan_for(options, &mut Followers::default(), job)?;
        Ok(())
    }

    /// Scans, and passes the output on as it comes.
    pub fn scan_for(
        &self,
        options: ScanOptions,
        follower: &mut dyn Follower,
        job: &Job,
    ) -> Result<HelpUsed, Error> {
        let mut empty = Index::new(options.limits);
        if options.mode != ScanMode::Indexed {
            (empty.limits.blocks, empty.limits.members) = (0, 0);
        }
        empty.is_salvaged = options.salvage;
        *self.index.write() = empty;
        let recognised = self.recognised(options, job)?;
        if options.mode == ScanMode::SinglePass
            && !options.salvage
            && self
                .container()
                .is_some_and(|container| !container.looks_back())
        {
            self.source.keep_recent_only();
        }
        let mut line_counter = LineCounter::default();
        let mut followers = Followers::of(follower);
        if self.container().is_some_and(|it| it.output_is_one_file()) {
            followers.add(&mut line_counter);
        }
        let help_used = scan::scan(
            &self.source,
            &self.hints,
            recognised,
            &self.index,
            options,
            &mut followers,
            job,
        )?;
        // A follower receives no output after a break.
        let has_break = self.index().bytes_before_break.is_some();
        if has_break
            && options.mode == ScanMode::Indexed
            && line_counter.get_utf16_line_count().is_some()
        {
            line_counter = LineCounter::default();
            self.replay(&mut line_counter, job)?;
        }
        self.index.write().utf16_line_count = line_counter.get_utf16_line_count();
        Ok(help_used)
    }

    /// Scans without building an index, and passes the output to `sink` as it is decoded. A pipe
    /// cannot be read again afterwards.
    pub fn scan_once(
        &self,
        options: ScanOptions,
        sink: &mut dyn Follower,
        job: &Job,
    ) -> Result<(), Error> {
        let options = ScanOptions {
            mode: ScanMode::SinglePass,
            ..options
        };
        self.scan_for(options, sink, job).map(drop)
    }

    /// As [`Self::scan_once`], writing the output to `writer`.
    pub fn scan_into(
        &self,
        options: ScanOptions,
        writer: &mut dyn Write,
        job: &Job,
    ) -> Result<(), Error> {
        self.scan_once(options, &mut Writing(writer), job)
    }

    /// As [`Self::scan_once`], discarding the output.
    pub fn verify(&self, options: ScanOptions, job: &Job) -> Result<(), Error> {
        self.scan_once(options, &mut Followers::default(), job)
    }

    /// Finds out how the file is framed, ahead of the scan.
    pub fn recognise(&self, options: ScanOptions, job: &Job) -> Result<(), Error> {
        self.recognised(options, job)?;
        Ok(())
    }

    fn recognised(&self, options: ScanOptions, job: &Job) -> Result<&Recognised, Error> {
        if let Some(known) = self.recognised.get() {
            return Ok(known);
        }
        let found = self.recognise_input(options.salvage, job)?;
        Ok(self.recognised.get_or_init(|| found))
    }

    pub fn source(&self) -> &Arc<Source> {
        &self.source
    }

    /// How the file is framed, once the scan has found out.
    pub fn layout(&self) -> Option<&Layout> {
        match self.recognised.get()? {
            Recognised::Stream(layout, _) => Some(layout),
            Recognised::Foreign(_) => None,
        }
    }

    pub fn container(&self) -> Option<&dyn Container> {
        self.layout().map(|layout| &*layout.container)
    }

    pub fn format(&self) -> Option<Format> {
        self.container().map(Container::format)
    }

    /// What the format can tell about damage, if it has any redundancy.
    pub fn mend(&self) -> Option<&dyn Mend> {
        self.container()?.mend()
    }

    /// Whether each member is a file of its own, so that their output together means nothing.
    pub fn has_entries(&self) -> bool {
        self.container().and_then(Container::entries).is_some()
    }

    pub fn checksum(&self) -> Option<Checksum> {
        self.container()?.checksum()
    }

    /// The label for `status`, such as "Verified".
    pub fn format_status(&self, status: Status) -> &'static str {
        match status {
            Status::Ok if self.is_uncompressed() => "Not compressed",
            Status::Ok if self.checksum().is_none() => "Valid, no checksum",
            Status::Ok => "Verified",
            Status::Warning => "Warning",
            Status::Damaged => "Damaged",
            Status::Unsupported => "Unsupported",
        }
    }

    /// The scan waits while this is held. Never take it twice on one thread.
    pub fn index(&self) -> RwLockReadGuard<'_, Index> {
        self.index.read()
    }

    /// Changes the output. No cursor or save may be at work on it meanwhile.
    pub fn apply(&self, refills: Vec<Refill>) {
        let mut index = self.index.write();
        for refill in refills {
            index.apply(refill);
        }
    }

    /// As [`Self::apply`], but it never waits. Says whether it has taken `refills`.
    pub fn try_apply(&self, refills: &mut Vec<Refill>) -> bool {
        let Some(mut index) = self.index.try_write() else {
            return false;
        };
        for refill in refills.drain(..) {
            index.apply(refill);
        }
        true
    }

    pub(super) fn seeker<'a>(&'a self, job: &'a Job) -> Seeker<'a> {
        Seeker::new(
            &self.stream(),
            self.hints.dictionary.as_ref(),
            &self.index,
            job,
        )
    }

    /// Where a bit of the stream lies in the file.
    pub fn file_bit(&self, stream_bit: StreamBit) -> FileBit {
        match self.layout() {
            Some(layout) => layout.stream.file_bit(stream_bit),
            None => FileBit::new(stream_bit.number()),
        }
    }

    pub fn file_offset(&self, stream_offset: u64) -> u64 {
        self.layout().map_or(stream_offset, |layout| {
            layout.stream.file_offset(stream_offset)
        })
    }

    pub fn stream_bit(&self, file_bit: FileBit) -> StreamBit {
        match self.layout() {
            Some(layout) => layout.stream.own_bit(file_bit),
            None => StreamBit::new(file_bit.number()),
        }
    }

    /// Where a byte of the file lies in the stream, if it is one of the stream's.
    pub fn stream_offset(&self, file_offset: u64) -> Option<u64> {
        let nearest = self.stream_bit(FileBit::of_byte(file_offset)).byte();
        let is_inside = nearest < self.stream_bytes() && self.file_offset(nearest) == file_offset;
        is_inside.then_some(nearest)
    }

    pub fn stream_bytes(&self) -> u64 {
        self.layout()
            .map_or_else(|| self.source.bytes(), |layout| layout.stream.bytes())
    }

    /// The bytes that hold the members. Until the framing is known, those of the file.
    fn stream(&self) -> Stream {
        self.layout()
            .map_or_else(|| self.source.stream(), |layout| layout.stream.clone())
    }

    pub(super) fn reader<'a>(&self, job: &'a Job, bit: StreamBit) -> Reader<'a> {
        self.stream().reader(job, bit)
    }

    /// Some bytes of the compressed stream: fewer than asked for at its end.
    pub fn stream_slice(&self, range: Range<u64>, job: &Job) -> Result<Vec<u8>, Error> {
        let mut reader = self.reader(job, StreamBit::of_byte(range.start));
        let bytes = reader
            .bytes_up_to((range.end - range.start) as usize)
            .to_vec();
        checked(&mut reader, bytes)
    }

    /// Some bytes of the file as it lies on the disk: fewer than asked for at its end.
    pub fn file_slice(&self, range: Range<u64>, job: &Job) -> Result<Vec<u8>, Error> {
        let mut reader = self
            .source
            .stream()
            .reader(job, StreamBit::of_byte(range.start));
        let mut bytes = Vec::new();
        reader.visit(range.end - range.start, |piece| {
            bytes.extend_from_slice(piece)
        });
        checked(&mut reader, bytes)
    }

    /// Gives a function that reads members' headers, quickly when they are taken in order.
    pub fn member_headers<'a>(
        &'a self,
        job: &'a Job,
    ) -> impl FnMut(&Member) -> Result<Option<Box<dyn Header>>, Error> + 'a {
        let mut reader = self.reader(job, StreamBit::START);
        move |member| {
            reader.seek_byte(member.offset);
            let header = match self.container() {
                Some(container) if member.has_header => container.header(&mut reader),
                _ => None,
            };
            checked(&mut reader, header)
        }
    }
}
