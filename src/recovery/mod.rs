//! Recovering data from a damaged file.

pub mod decoder;
pub mod infer;
pub mod locate;
pub mod repair;
mod resync;
pub mod salvage;
mod zeros;
