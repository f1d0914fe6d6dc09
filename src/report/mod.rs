//! What a person is shown, as plain data that the window and the commands both draw.

pub mod array;
pub mod building;
pub mod causes;
pub mod changes;
pub mod choices;
pub mod content;
pub mod costs;
pub mod detail;
pub mod edit_effect;
pub mod encoders;
pub mod export;
pub mod fields;
pub mod file_costs;
pub mod forest;
pub mod glossary;
pub mod headline;
pub mod huffman;
pub mod icicle;
pub mod member;
pub mod outcome;
pub mod profile;
pub mod readers;
pub mod side_by_side;
pub mod steps;
pub mod structure;
pub mod summary;
pub mod symbol;
pub mod table;
pub mod token;
pub mod tree;
pub mod treemap;

#[cfg(test)]
mod tests;
#[cfg(test)]
mod why_tests;
