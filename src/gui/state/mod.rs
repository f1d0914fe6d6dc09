//! What the window knows, and the commands and actions that change it. Nothing here draws.
//!
//! All but `session` are plain data. A [`Session`] joins them for one open file.

mod action;
mod bookmark;
mod command;
mod comparing;
mod damage;
mod directory_search;
mod editor;
mod field_selection;
mod field_tree;
mod files;
mod filling;
mod inventory;
mod lab;
mod match_source;
mod navigation;
mod notice;
mod open_file;
mod order;
mod own_output;
mod parts;
mod queries;
mod samples;
mod saving;
mod search;
mod selection;
mod session;
mod settings;
mod stepper;
mod tour;
mod view_state;
mod viewport;

pub use action::{Action, Field, Go, Granularity, Hint, Origin};
pub use command::{Command, Menu};
pub use comparing::{
    CompareMove, CompareState, CompareTarget, Compared, Contents, Side, SurveyState,
};
pub use damage::{damage_hint, partial_saves};
pub use directory_search::{DirectoryQuery, DirectorySearch};
pub use editor::PAGE_BYTES;
pub use field_tree::TreeHandle;
pub use files::Choice;
pub use inventory::Inventory;
pub use lab::{EXAMPLES, Experiment, Lab, MAX_LAB_BYTES};
pub use match_source::{source_in_dictionary, source_of};
pub use notice::Notice;
pub use open_file::{OpenFile, RepairState, ScanState};
pub use order::{BlockColumn, Sorted};
pub use own_output::OwnOutput;
pub use parts::PartsOfKind;
pub use queries::{BlockAnalysis, Queries};
pub use samples::{FEATURED_SAMPLES, SAMPLES};
pub use saving::{SaveContent, SaveRequest};
pub use search::Search;
pub use selection::{Colouring, OutputForm, Selection, Tab, View};
pub use session::{Event, Session, SessionJob};
pub use settings::{RecentChange, Settings, ThemeChoice};
pub use tour::TOUR;
pub use view_state::ViewState;
pub use viewport::Viewport;
