//! Trees, tables and blocks in formats that other programs read. In each, text stays text.

mod comparison;
mod diagram;
mod json;
mod listing;
mod overview;
mod picture;
mod readers;
mod report;
mod svg;
mod tables;

#[cfg(test)]
mod tests;

pub use comparison::{comparison_json, survey_json, version_json};
pub use json::{SCHEMA, block_json, json_line, token_json};
pub use listing::listing_json;
pub use picture::{PictureFormat, TreeForm, tree_picture};
pub use readers::readers_json;
pub use report::{report_json, row_json, write_report_json};
pub use tables::{blocks_csv, codes_csv, tokens_csv};
