//! All that lies between a file and its members: wrappers, and then a container.

use super::framing::Container;
use super::parts::{Cover, Part, PartKind};
use crate::diagnostic::Diagnostic;
use crate::format::transport::{Unwrapped, Wrapper};
use crate::io::{Reader, Stream};

pub struct Layout {
    /// The outermost first.
    layers: Vec<Unwrapped>,
    pub container: Box<dyn Container>,
    /// The bytes that the container is made of.
    pub file: Stream,
    /// The bytes that hold the members.
    pub stream: Stream,
}

impl Layout {
    pub(super) fn new(file: Stream, container: Box<dyn Container>) -> Self {
        Self {
            layers: Vec::new(),
            stream: container.stream(&file),
            container,
            file,
        }
    }

    pub(super) fn within(mut self, layer: Unwrapped) -> Self {
        self.layers.insert(0, layer);
        self
    }

    /// The outermost first.
    pub fn layers(&self) -> &[Unwrapped] {
        &self.layers
    }

    /// The outermost first.
    pub fn wrappers(&self) -> impl Iterator<Item = Wrapper> {
        self.layers
            .iter()
            .map(|layer| layer.wrapper)
            .filter(|&wrapper| wrapper != Wrapper::Utf16)
    }

    pub(super) fn ends_in_stray_base64(&self) -> bool {
        matches!(&self.layers[..], [only] if only.wrapper == Wrapper::Base64 && only.diagnostic.is_some() && only.spans.is_empty())
    }

    /// False where the members lie in chunks of the container's.
    pub fn stream_is_file(&self) -> bool {
        self.stream.is(&self.file)
    }

    /// What is wrong with the wrappers, the innermost first.
    pub fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        let layers = self.layers.iter().rev();
        layers.filter_map(|layer| layer.diagnostic.clone())
    }

    /// The way to the data, such as `Base64 > gzip`.
    pub fn chain(&self) -> String {
        let mut names: Vec<&str> = self.wrappers().map(Wrapper::name).collect();
        if let Some(host) = self.container.host() {
            names.push(host);
        }
        names.push(self.container.format().name());
        names.join(" > ")
    }

    /// What offsets count, if that is not the bytes of the file.
    pub fn offsets_count(&self) -> Option<String> {
        let innermost = self.wrappers().filter(|wrapper| wrapper.is_text()).last()?;
        Some(format!(
            "Offsets refer to the decoded {} data, not to the file.",
            innermost.name()
        ))
    }

    /// The parts of the whole file, from those that the container has `named` in `file`.
    /// `unread_from` is where in the stream the scan has given up.
    pub fn parts(
        &self,
        named: Vec<Part>,
        file: &mut Reader,
        unread_from: Option<u64>,
    ) -> Vec<Part> {
        let mut cover = Cover::complete(named, file, self.file.bytes(), unread_from);
        for layer in self.layers.iter().rev() {
            cover = wrap(cover, layer);
        }
        cover.into_parts()
    }
}

/// The parts of what is outside a wrapper, from those inside it.
fn wrap(inner: Cover, layer: &Unwrapped) -> Cover {
    let outer_bytes = layer.outer.bytes();
    let content_end = layer.content.end.min(outer_bytes);
    let named = |kind, name: &'static str| Part::new(0..0, kind, name);
    let own = named(PartKind::Structure, layer.wrapper.framing_name());
    let mut outer = Cover::default();
    if !layer.spans.is_empty() {
        let other_text = named(PartKind::Structure, "Other text");
        for span in &layer.spans {
            outer.extend_to(span.start, other_text.clone());
            outer.extend_to(span.end, named(PartKind::Members, "Text in Base64"));
        }
        outer.extend_to(outer_bytes, other_text);
        return outer;
    }
    outer.extend_to(layer.content.start.min(outer_bytes), own.clone());
    if layer.wrapper.is_text() {
        // The bytes inside have no place of their own in the text.
        let name = format!("Text in {}", layer.wrapper.name());
        outer.extend_to(content_end, Part::new(0..0, PartKind::Members, name));
    } else {
        for part in inner.into_parts() {
            let end = layer.inner.outer_offset(part.end());
            outer.extend_to(end.min(content_end), part);
        }
    }
    outer.extend_to(layer.end_offset.min(outer_bytes), own);
    outer.extend_to(outer_bytes, named(PartKind::Foreign, "Foreign bytes"));
    outer
}
