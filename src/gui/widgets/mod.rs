//! Pieces that several views are built from. They know nothing of the open file.

pub mod chart;
pub mod controls;
pub mod hover;
pub mod icon;
pub mod last_seen;
pub mod scroll;
pub mod table;
