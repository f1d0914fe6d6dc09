//! Analyses of scanned files: encoder comparison, reader compatibility and batch scans.

pub mod batch;
pub mod encoders;
pub mod readers;
