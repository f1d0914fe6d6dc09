//! What other readers do, where that differs from gzscope.

use serde::Serialize;

use Basis::*;
use Condition::*;
use Reaction::*;
use Rule::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    SeveralMembers,
    TrailingZeros,
    TrailingData,
    LongHeaderText,
    /// In a ZIP, a dynamic block with no distance code.
    NoDistanceCode,
    /// A zlib header declares less than the matches use.
    SmallWindow,
    IncompleteCode,
    WrongTrailer,
    MissingTrailer,
    ZerosBetweenMembers,
}

impl Rule {
    pub fn is_of_gzip_framing(self) -> bool {
        matches!(
            self,
            SeveralMembers | TrailingZeros | TrailingData | LongHeaderText
        )
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reaction {
    /// It gives too little output, or wrong output, and no error.
    LosesData,
    /// Which of the two depends on the file's last four bytes, which it takes for the size.
    #[serde(rename = "loses-data-or-refuses")]
    LosesDataOrRefuses,
    Refuses,
    /// It gives all of the output, and the exit status 2.
    Warns,
    /// It reports no error for this fault.
    Reads,
}

/// How a reaction is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// `scripts/readers` runs the reader.
    Run,
    /// It was read in the reader's source code.
    Source,
    /// The reader's documentation or its users say so.
    Documented,
}

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Always,
    /// A member after the first has output.
    LaterOutput,
    TailOfOneByte,
    LongerTail,
    TailStartsWithData,
    /// Whether ISIZE is less than the size of the output.
    ShortSize(bool),
    /// From so many bytes on, in any member.
    Text {
        name: u64,
        comment: u64,
    },
    /// The same for either of the two, in the first member.
    FirstText(u64),
}

pub struct Row {
    pub rule: Rule,
    pub condition: Condition,
    pub reaction: Reaction,
    pub basis: Basis,
    pub readers: &'static [&'static str],
}

/// The shortest name or comment that any reader refuses.
pub const GO_TEXT_BYTES: u64 = 512;

const CHROME_HTTP: &str = "Chrome's Content-Encoding";
const CHROME_STREAM: &str = "Chrome's DecompressionStream";
const FIREFOX_HTTP: &str = "Firefox's Content-Encoding";
const FIREFOX_STREAM: &str = "Firefox's DecompressionStream";
const FLATE2: &str = "flate2's GzDecoder";
const FLATE2_MULTI: &str = "flate2's MultiGzDecoder";
const LIBDEFLATE_CALL: &str = "libdeflate if called once";
const ZLIB_CALL: &str = "zlib's inflate if called once";
const ZLIB_BY_HEADER: &str = "zlib with the header's window, as in libpng";

const fn row(
    rule: Rule,
    condition: Condition,
    reaction: Reaction,
    basis: Basis,
    readers: &'static [&'static str],
) -> Row {
    Row {
        rule,
        condition,
        reaction,
        basis,
        readers,
    }
}

#[rustfmt::skip]
pub const TABLE: &[Row] = &[
    row(SeveralMembers, LaterOutput, LosesData, Run, &[CHROME_HTTP, ZLIB_CALL, LIBDEFLATE_CALL, FLATE2]),
    row(SeveralMembers, Always, LosesData, Run, &["fflate"]),
    row(SeveralMembers, LaterOutput, LosesData, Source, &[FIREFOX_HTTP]),
    row(SeveralMembers, Always, Refuses, Run, &[CHROME_STREAM]),
    row(SeveralMembers, Always, Refuses, Source, &[FIREFOX_STREAM]),

    row(TrailingZeros, Always, LosesData, Run, &["fflate"]),
    row(TrailingZeros, Always, Refuses, Run, &[CHROME_STREAM, "Go", "libdeflate-gzip", FLATE2_MULTI]),
    row(TrailingZeros, Always, Warns, Run, &["7-Zip"]),

    row(TrailingData, Always, LosesDataOrRefuses, Run, &["fflate"]),
    row(TrailingData, Always, Refuses, Run, &[CHROME_STREAM, "Python", "Go", "libdeflate-gzip", FLATE2_MULTI]),
    row(TrailingData, TailStartsWithData, Refuses, Run, &["Node", "pako"]),
    row(TrailingData, TailOfOneByte, Refuses, Run, &["gzip"]),
    row(TrailingData, LongerTail, Warns, Run, &["gzip"]),
    row(TrailingData, Always, Warns, Run, &["7-Zip"]),

    row(LongHeaderText, Text { name: GO_TEXT_BYTES, comment: GO_TEXT_BYTES }, Refuses, Run, &["Go"]),
    row(LongHeaderText, Text { name: 4096, comment: 65_536 }, Refuses, Run, &["7-Zip"]),
    row(LongHeaderText, Text { name: 65_536, comment: 65_536 }, Refuses, Run, &[FLATE2_MULTI]),
    row(LongHeaderText, FirstText(65_536), Refuses, Run, &[FLATE2]),

    row(NoDistanceCode, Always, Refuses, Documented, &["Windows Explorer"]),
    row(SmallWindow, Always, Refuses, Run, &[ZLIB_BY_HEADER]),

    row(IncompleteCode, Always, Reads, Run, &["igzip", "7-Zip", "fflate"]),
    row(IncompleteCode, Always, Reads, Source, &["stb_image", "uzlib"]),
    row(WrongTrailer, ShortSize(true), LosesData, Run, &["fflate"]),
    row(WrongTrailer, ShortSize(false), Reads, Run, &["fflate"]),
    row(WrongTrailer, Always, Reads, Run, &[CHROME_HTTP]),
    row(WrongTrailer, Always, Reads, Source, &[FIREFOX_HTTP]),
    row(MissingTrailer, Always, Reads, Run, &[CHROME_HTTP]),
    row(MissingTrailer, Always, Reads, Source, &[FIREFOX_HTTP]),
    row(MissingTrailer, Always, Reads, Documented, &[".NET without strict validation"]),

    row(ZerosBetweenMembers, Always, LosesData, Run, &["Node", "pako", "fflate", "Java", "pigz", "igzip", "busybox"]),
    row(ZerosBetweenMembers, Always, LosesData, Run, &[ZLIB_CALL, LIBDEFLATE_CALL, FLATE2]),
    row(ZerosBetweenMembers, Always, Reads, Run, &["Python"]),
];
