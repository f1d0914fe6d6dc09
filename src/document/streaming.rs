//! The output of a single-pass scan as a reader, for consumers that pull their input.
//!
//! The scan pushes its output, so it runs as a coroutine that each read resumes. A thread in its
//! place would compete with the scan's workers, and move every chunk to another core's cache.

use std::io::{self, Read, Write};

use corosensei::stack::DefaultStack;
use corosensei::{CoroutineResult, ScopedCoroutine, ScopedCoroutineRef, Yielder};

use super::handle::Document;
use crate::deflate::ReadAt;
use crate::io::{Error, Job, Reader, Wait};
use crate::position::StreamBit;
use crate::scan::ScanOptions;

/// As for a thread of the standard library.
const STACK_BYTES: usize = 2 << 20;

/// Resumes the scan with a buffer for its next chunk, or with `None` to stop it.
type Request = Option<Vec<u8>>;

impl Document {
    /// Scans the file once, as far as `consume` reads the output. That ends where decoding fails, so
    /// check the status afterwards.
    pub fn read_output<T>(
        &self,
        options: ScanOptions,
        job: &Job,
        consume: impl FnOnce(&mut dyn Read) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.recognise(options, job)?;
        if self.is_uncompressed() {
            self.source.keep_recent_only();
            let mut reader = self.reader(job, StreamBit::START);
            reader.set_wait(Wait::Indefinitely);
            return consume(&mut FileReader { reader, offset: 0 });
        }
        let stack = DefaultStack::new(STACK_BYTES).map_err(Error::Read)?;
        let scan = ScopedCoroutine::with_stack(stack, |yielder, request: Request| match request {
            Some(_) => self.scan_into(options, &mut ChunkWriter { yielder, request }, job),
            None => Ok(()),
        });
        scan.scope(|scan| {
            let mut reader = ChunkReader {
                scan,
                chunk: Vec::new(),
                position: 0,
                scan_result: None,
            };
            let result = consume(&mut reader);
            while !reader.scan.done() {
                reader.scan.resume(None);
            }
            reader.scan_result.unwrap_or(Ok(())).and(result)
        })
    }
}

struct FileReader<'a> {
    reader: Reader<'a>,
    offset: u64,
}

impl Read for FileReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.source_mut().read_at(self.offset, buffer)?;
        self.offset += count as u64;
        Ok(count)
    }
}

struct ChunkWriter<'a> {
    yielder: &'a Yielder<Request, Vec<u8>>,
    request: Request,
}

impl Write for ChunkWriter<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(mut chunk) = self.request.take() {
            chunk.clear();
            chunk.extend_from_slice(bytes);
            self.request = self.yielder.suspend(chunk);
        }
        match self.request {
            Some(_) => Ok(bytes.len()),
            None => Err(io::ErrorKind::BrokenPipe.into()),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct ChunkReader<'a> {
    scan: ScopedCoroutineRef<'a, Request, Vec<u8>, Result<(), Error>, DefaultStack>,
    chunk: Vec<u8>,
    position: usize,
    /// `None` until a read has reached the end of the scan.
    scan_result: Option<Result<(), Error>>,
}

impl Read for ChunkReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.position == self.chunk.len() && self.scan_result.is_none() {
            self.position = 0;
            match self.scan.resume(Some(std::mem::take(&mut self.chunk))) {
                CoroutineResult::Yield(chunk) => self.chunk = chunk,
                CoroutineResult::Return(result) => self.scan_result = Some(result),
            }
        }
        let count = (&self.chunk[self.position..]).read(buffer)?;
        self.position += count;
        Ok(count)
    }
}
