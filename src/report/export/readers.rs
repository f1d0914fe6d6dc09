//! What other readers make of a file, as JSON.

use std::io::Write;

use serde_json::json;

use super::json::{SCHEMA, json_line};
use crate::analysis::readers::{Compatibility, Topic};
use crate::diagnostic::Status;
use crate::io::Error;
use crate::report::readers::answer;

pub fn readers_json(
    compatibility: &Compatibility,
    status: Status,
    window_bytes: u32,
    writer: &mut impl Write,
) -> Result<(), Error> {
    let topic = |topic: &Topic| {
        let readers: Vec<_> = topic.behaviours.iter().map(|it| it.reader).collect();
        json!({"rule": topic.rule, "readers": readers, "reactions": topic.behaviours})
    };
    let all = json!({
        "schema": SCHEMA,
        "status": status,
        "sentence": answer(compatibility),
        "window_bytes": window_bytes,
        "problems": compatibility.problems().iter().map(topic).collect::<Vec<_>>(),
        "tolerated": compatibility.tolerated().iter().map(topic).collect::<Vec<_>>(),
    });
    json_line(writer, &all)
}
