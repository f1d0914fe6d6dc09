//! Help for someone who writes a decoder: a check of its output, and files to practise on.

pub mod check;
pub mod paste;
pub mod practice;
