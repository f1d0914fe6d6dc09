//! The next bytes of one side.

use std::ops::Range;
use std::sync::mpsc;
use std::thread::Scope;

use crate::document::{Cursor, Document};
use crate::io::{Error, Job};
use crate::position::StreamBit;
use crate::scan::decode::{Follower, Interest, Piece};

/// Output comes from its decoder in parcels small enough to stay in the processor's cache.
const PARCEL_BYTES: u64 = 256 << 10;
/// How far a decoder may get ahead.
const PARCELS_AHEAD: usize = 8;

type Parcels = Box<dyn Iterator<Item = Result<Vec<u8>, Error>>>;

/// Makes parcels for a [`Lookahead`] of output that comes in pieces of any size.
pub struct Feed {
    sender: mpsc::SyncSender<Result<Vec<u8>, Error>>,
    parcel: Vec<u8>,
    pub fed_bytes: u64,
}

impl Feed {
    pub fn push(&mut self, bytes: &[u8]) {
        if self.parcel.len() + bytes.len() > PARCEL_BYTES as usize {
            self.flush();
        }
        self.parcel.extend_from_slice(bytes);
        self.fed_bytes += bytes.len() as u64;
    }

    fn flush(&mut self) {
        let fresh = Vec::with_capacity(PARCEL_BYTES as usize);
        // A search that has ended needs no more.
        let _ = self
            .sender
            .send(Ok(std::mem::replace(&mut self.parcel, fresh)));
    }
}

impl Follower for Feed {
    fn interest(&self) -> Interest {
        Interest::Output
    }

    fn take(&mut self, piece: Piece, _: StreamBit) -> Result<(), Error> {
        self.push(piece.bytes);
        Ok(())
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.flush();
    }
}

pub struct Lookahead {
    parcels: Parcels,
    buffer: Vec<u8>,
    /// The bytes of `buffer` before this are done with.
    start: usize,
}

impl Lookahead {
    pub fn new(parcels: Parcels) -> Self {
        Self {
            parcels,
            buffer: Vec::new(),
            start: 0,
        }
    }

    /// It ends when the feed is dropped.
    pub fn fed() -> (Feed, Self) {
        let (sender, receiver) = mpsc::sync_channel(PARCELS_AHEAD);
        let feed = Feed {
            sender,
            parcel: Vec::new(),
            fed_bytes: 0,
        };
        (feed, Self::new(Box::new(receiver.into_iter())))
    }

    /// Starts a thread that decodes `span`, and ends when the result is dropped.
    pub fn decoding<'scope>(
        scope: &'scope Scope<'scope, '_>,
        document: &'scope Document,
        span: Range<u64>,
        job: &'scope Job,
    ) -> Self {
        let (sender, receiver) = mpsc::sync_channel(PARCELS_AHEAD);
        scope.spawn(move || {
            let mut cursor = Cursor::new(document, job);
            for start in span.clone().step_by(PARCEL_BYTES as usize) {
                let parcel = cursor.bytes(start..span.end.min(start + PARCEL_BYTES));
                let has_failed = parcel.is_err();
                if sender.send(parcel).is_err() || has_failed {
                    break;
                }
            }
        });
        Self::new(Box::new(receiver.into_iter()))
    }

    /// The next `bytes`, or fewer at the end.
    pub fn peek(&mut self, bytes: usize) -> Result<&[u8], Error> {
        while self.buffer.len() - self.start < bytes
            && let Some(parcel) = self.parcels.next()
        {
            self.buffer.drain(..self.start);
            self.start = 0;
            self.buffer.extend_from_slice(&parcel?);
        }
        let rest = &self.buffer[self.start..];
        Ok(&rest[..rest.len().min(bytes)])
    }

    pub fn consume(&mut self, bytes: usize) {
        self.start += bytes;
        debug_assert!(self.start <= self.buffer.len());
    }
}
