//! The scan that every step of a repair starts from.

use crate::document::Document;
use crate::io::{Error, Job};
use crate::scan::ScanOptions;

pub fn salvage(document: Document, threads: usize, job: &Job) -> Result<Document, Error> {
    let options = ScanOptions {
        salvage: true,
        // A repair needs each member as it decodes, with nothing cut out on an inference.
        places_damage: false,
        threads,
        ..ScanOptions::default()
    };
    document.scan(options, job)?;
    Ok(document)
}
