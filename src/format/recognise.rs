//! Deciding by a file's content how it is framed.

use std::io;
use std::sync::Arc;

use super::layout::Layout;
use super::trial::{Trial, TrialEnd};
use super::uncompressed::Uncompressed;
use super::{
    Body, Container, Format, Hints, Sniffer, embedded, gzip, host, lookalike, png, raw, zip, zlib,
};
use crate::deflate::ErrorKind;
use crate::diagnostic::{Diagnostic, Problem, Remedy};
use crate::format::transport::{MAX_DEPTH, PREFIX_BYTES, Unwrapped, Wrapper};
use crate::io::{Stream, Watch};

/// Wrappers are tried on this much first, so that a long text is not decoded in vain.
const SAMPLE_BYTES: usize = 2 << 20;

type Recogniser = fn(&mut Sniffer) -> Option<Box<dyn Container>>;

/// The formats that mark themselves at one of their ends.
const MARKED: &[Recogniser] = &[
    gzip::recognise,
    png::recognise,
    host::pdf::recognise,
    host::git_pack::recognise,
    host::android::recognise,
    host::cpio::recognise,
    zip::recognise,
];

/// What a file may still be when it is nothing cleanly.
const LAST_RESORTS: &[Recogniser] = &[
    zlib::recognise_damaged,
    zip::recognise_surrounded,
    host::pdf::recognise_unmarked,
];

pub enum Recognition {
    Known(Layout),
    /// The file says itself that it is something else.
    Foreign(Diagnostic),
    /// The file is known, and cannot be scanned. No wrapper around it changes that.
    Refused(Diagnostic),
    /// Only a search can tell more.
    Unknown(Unknown),
}

impl Recognition {
    fn of(layout: Layout) -> Self {
        match layout.container.refusal() {
            Some(diagnostic) => Self::Refused(diagnostic),
            None => Self::Known(layout),
        }
    }
}

/// What to say of a file if no member is found in it.
pub struct Unknown {
    pub diagnostic: Diagnostic,
    pub is_text: bool,
    pub broken_raw: Option<raw::BrokenRaw>,
}

pub fn recognise(file: Stream, hints: &Hints, watch: &dyn Watch) -> io::Result<Recognition> {
    let mut sniffer = Sniffer::new(file, hints, watch);
    let layers = match hints.unwrap {
        Some(wrapper) => unwrap_as_asked(wrapper, &mut sniffer)?,
        None => Vec::new(),
    };
    let inner = sniffer.file.clone();
    let recognition = match hints.format {
        Some(format) => Recognition::of(forced(inner.clone(), format, hints, watch)?),
        None => Level {
            sniffer,
            depth: layers.len(),
            is_sample: false,
        }
        .recognise()?,
    };
    let mut layout = match recognition {
        Recognition::Known(layout) => layout,
        refused @ Recognition::Refused(_) => return Ok(refused),
        // What was unwrapped on request is shown, even if it is only a broken stream.
        _ if !layers.is_empty() => forced(inner, Format::Deflate, hints, watch)?,
        other => return Ok(other),
    };
    for layer in layers.into_iter().rev() {
        layout = layout.within(layer);
    }
    Ok(Recognition::Known(layout))
}

/// Leaves `sniffer` on what is inside, and returns the layers, the outermost first.
fn unwrap_as_asked(wrapper: Wrapper, sniffer: &mut Sniffer) -> io::Result<Vec<Unwrapped>> {
    let mut wrappers = vec![wrapper];
    if Wrapper::candidates(&sniffer.head).contains(&Wrapper::Utf16) {
        wrappers.insert(0, Wrapper::Utf16);
    }
    let mut layers = Vec::new();
    for wrapper in wrappers {
        let layer = wrapper.unwrap(&sniffer.file, &sniffer.head, sniffer.watch)?;
        *sniffer = sniffer.inside(&layer.inner);
        layers.push(layer);
    }
    Ok(layers)
}

/// Recognises gzip from `head` alone, without waiting for more of a slow `file`.
pub fn recognise_gzip_head(
    file: &Stream,
    head: &[u8],
    hints: &Hints,
    watch: &dyn Watch,
) -> Option<Layout> {
    let mut sniffer = Sniffer::new(Stream::new(Arc::new(head.to_vec())), hints, watch);
    Some(Layout::new(file.clone(), gzip::recognise(&mut sniffer)?))
}

/// Takes `file` for `format`, whatever it looks like.
pub fn forced(
    file: Stream,
    format: Format,
    hints: &Hints,
    watch: &dyn Watch,
) -> io::Result<Layout> {
    // A sniffer would wait for the head of a slow pipe.
    if format == Format::Uncompressed {
        return Ok(Layout::new(file, Box::new(Uncompressed)));
    }
    let mut sniffer = Sniffer::new(file.clone(), hints, watch);
    let container: Box<dyn Container> = match format {
        Format::Gzip => gzip::recognise(&mut sniffer).unwrap_or(Box::new(gzip::PLAIN)),
        Format::Zlib => Box::new(zlib::Zlib::new(&sniffer)),
        Format::Deflate => Box::new(raw::Raw::new(&sniffer)),
        Format::Deflate64 => Box::new(raw::DEFLATE64),
        Format::Uncompressed => Box::new(Uncompressed),
        Format::Zip => Box::new(zip::Zip::read(&mut sniffer)),
        Format::Png => Box::new(png::Png::read(&mut sniffer)),
    };
    sniffer.reader.check()?;
    Ok(Layout::new(file, container))
}

/// The file, or what some wrappers hold.
struct Level<'a> {
    sniffer: Sniffer<'a>,
    /// How many wrappers stand around it.
    depth: usize,
    /// Whether it is only the start of something longer.
    is_sample: bool,
}

impl Level<'_> {
    fn recognise(mut self) -> io::Result<Recognition> {
        let recognition = if let Some(recognition) = self.wrapped()? {
            recognition
        } else if let Some(layout) = self.prefixed()? {
            Recognition::Known(layout)
        } else {
            bare(&mut self.sniffer)
        };
        self.sniffer.reader.check()?;
        let least_streams = match &recognition {
            Recognition::Unknown(unknown) if unknown.is_text => 1,
            // Base64 that other text follows may be the first item of a list.
            Recognition::Known(layout) if layout.ends_in_stray_base64() => 2,
            _ => return Ok(recognition),
        };
        Ok(match embedded::find(&mut self.sniffer)? {
            Some(found) if found.count >= least_streams => {
                let layout = Layout::new(found.layer.inner.clone(), found.container);
                Recognition::Known(layout.within(found.layer))
            }
            _ => recognition,
        })
    }

    /// A wrapper is taken only if DEFLATE data lies inside it, or if it is a string of bits.
    fn wrapped(&mut self) -> io::Result<Option<Recognition>> {
        let candidates = Wrapper::candidates(&self.sniffer.head);
        if candidates.is_empty() || self.sample_rules_wrappers_out()? {
            return Ok(None);
        }
        if self.depth == MAX_DEPTH {
            return Ok(Some(Recognition::Refused(
                Problem::LimitExceeded(MAX_DEPTH as u64, "nested wrappers").into(),
            )));
        }
        let Sniffer {
            file, head, watch, ..
        } = &self.sniffer;
        for wrapper in candidates {
            let layer = wrapper.unwrap(file, head, *watch)?;
            if let Some(diagnostic) = layer.refusal {
                return Ok(Some(Recognition::Refused(diagnostic)));
            }
            let inside = Level {
                sniffer: self.sniffer.inside(&layer.inner),
                depth: self.depth + 1,
                is_sample: self.is_sample,
            };
            let as_raw =
                || Layout::new(layer.inner.clone(), Box::new(raw::Raw::new(&self.sniffer)));
            let layout = match inside.recognise()? {
                Recognition::Known(layout) => layout,
                Recognition::Unknown(unknown) if unknown.is_surely_raw() => as_raw(),
                // Bits are written out to be looked at, however faulty their stream is.
                Recognition::Unknown(_) if wrapper == Wrapper::Bits => as_raw(),
                refused @ Recognition::Refused(_) => return Ok(Some(refused)),
                Recognition::Foreign(_) | Recognition::Unknown(_) => continue,
            };
            return Ok(Some(Recognition::Known(layout.within(layer))));
        }
        Ok(None)
    }

    fn sample_rules_wrappers_out(&mut self) -> io::Result<bool> {
        if self.depth > 0 || self.is_sample {
            return Ok(false);
        }
        let Some(start) = self.sniffer.reader.bytes(SAMPLE_BYTES).get(..SAMPLE_BYTES) else {
            return Ok(false);
        };
        let start = Stream::new(Arc::new(start.to_vec()));
        let mut sample = Level {
            sniffer: self.sniffer.inside(&start),
            depth: 0,
            is_sample: true,
        };
        Ok(sample.wrapped()?.is_none())
    }

    /// Four bytes are a length prefix only if the member after them gives that much output.
    fn prefixed(&mut self) -> io::Result<Option<Layout>> {
        let Sniffer {
            file, head, watch, ..
        } = &self.sniffer;
        let Some(&prefix) = head.first_chunk::<{ PREFIX_BYTES as usize }>() else {
            return Ok(None);
        };
        let sizes = [u32::from_le_bytes(prefix), u32::from_be_bytes(prefix)].map(u64::from);
        let layer = Wrapper::LengthPrefix.unwrap(file, head, *watch)?;
        let mut inside = self.sniffer.inside(&layer.inner);
        let container = gzip::recognise(&mut inside)
            .or_else(|| zlib::recognise(&mut inside))
            .unwrap_or(Box::new(raw::PLAIN));
        let fits = self.gives_one_of(sizes, &*container, &mut inside);
        inside.reader.check()?;
        Ok(fits.then(|| Layout::new(inside.file, container).within(layer)))
    }

    fn gives_one_of(
        &self,
        sizes: [u64; 2],
        container: &dyn Container,
        inside: &mut Sniffer,
    ) -> bool {
        let Sniffer { reader, trial, .. } = inside;
        reader.seek_byte(0);
        if container.open(reader).body != Body::Deflate {
            return false;
        }
        let is_too_long = |trial: &Trial, _| sizes.iter().all(|&size| trial.output_bytes() > size);
        match trial.start(&[]).decode(reader, is_too_long) {
            TrialEnd::Finished if !sizes.contains(&trial.output_bytes()) => false,
            // With no checksum, only the end of the file shows that the stream is no accident.
            TrialEnd::Finished if container.checksum().is_none() => {
                reader.align();
                reader.at_end() && trial.output_bytes() > 0
            }
            TrialEnd::Finished => true,
            TrialEnd::Failed(error) => self.is_sample && error.kind == ErrorKind::Truncated,
            TrialEnd::Going => false,
        }
    }
}

impl Unknown {
    fn is_surely_raw(&self) -> bool {
        self.broken_raw.as_ref().is_some_and(|raw| raw.is_proven)
    }
}

/// Recognises a file that has no wrapper.
fn bare(sniffer: &mut Sniffer) -> Recognition {
    let file = sniffer.file.clone();
    let known = |container| Recognition::of(Layout::new(file.clone(), container));
    let mut refused = None;
    for recognise in MARKED {
        match recognise(sniffer).map(known) {
            Some(layout @ Recognition::Known(_)) => return layout,
            // A file may be of two formats, such as a PDF that ends in a ZIP.
            other => refused = refused.or(other),
        }
    }
    if let Some(refused) = refused {
        return refused;
    }
    if let Some(file_type) = lookalike::by_signature(&sniffer.head) {
        return Recognition::Foreign(Problem::NotDeflate(file_type).into());
    }
    if let Some(container) = zlib::recognise(sniffer) {
        return known(container);
    }
    let broken_raw = match raw::recognise(sniffer) {
        raw::Likeness::Clean => return known(Box::new(raw::Raw::new(sniffer))),
        raw::Likeness::Broken(broken) => Some(broken),
        raw::Likeness::None => None,
    };
    if let Some(container) = LAST_RESORTS.iter().find_map(|recognise| recognise(sniffer)) {
        return known(container);
    }
    let text = lookalike::as_text(&sniffer.head);
    let mut diagnostic = text.map_or_else(
        || lookalike::unknown(&sniffer.head),
        |it| Problem::NotDeflate(it).into(),
    );
    // A student's own stream may be too faulty to be recognised inside its wrapper.
    match Wrapper::spelling_all_of(&sniffer.head) {
        Some(Wrapper::Hex) => diagnostic = diagnostic.with_remedy(Remedy::UnwrapHex),
        Some(_) => diagnostic = diagnostic.with_remedy(Remedy::UnwrapBase64),
        None => {}
    }
    Recognition::Unknown(Unknown {
        diagnostic,
        is_text: text.is_some(),
        broken_raw,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::specimens::{self, Specimen};
    use crate::io::Job;

    /// The claims are tested on the specimens, so this keeps a new container from skipping that.
    #[test]
    fn every_recogniser_is_the_first_to_know_some_specimen() {
        let job = Job::default();
        let hints = Hints::default();
        let first_to_know = |specimen: Specimen| {
            let mut sniffer = Sniffer::new(Stream::new(Arc::new(specimen.file)), &hints, &job);
            MARKED
                .iter()
                .position(|recognise| recognise(&mut sniffer).is_some())
        };
        let known: Vec<_> = specimens::all()
            .into_iter()
            .filter_map(first_to_know)
            .collect();
        for position in 0..MARKED.len() {
            assert!(
                known.contains(&position),
                "recogniser {position} has no specimen"
            );
        }
    }
}
