//! The views. Each is a small struct or function that draws a [`Scene`] and posts actions.

mod block_costs;
mod block_map;
mod block_table;
mod check_output;
mod check_values;
mod choices;
mod code_table;
mod compare;
mod encoders;
mod fields;
mod files;
mod findings;
mod gaps;
mod headline;
pub mod help;
mod hit_marks;
pub mod inventory;
mod lab;
pub mod menus;
mod preview;
pub mod readers;
pub mod repair;
mod scene;
mod sidebar;
pub mod status;
mod stepper;
mod steps;
mod token_detail;
mod tokens;
pub mod top_bar;
mod tree;
pub mod welcome;
mod workspace;

pub use preview::Preview;
pub use scene::{Dispatcher, Scene};
pub use workspace::Workspace;
