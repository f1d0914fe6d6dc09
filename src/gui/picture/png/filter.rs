//! A row is stored as its difference from a prediction, which its first byte names (RFC 2083, 6).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    None,
    Sub,
    Up,
    Average,
    Paeth,
}

impl Filter {
    /// By their numbers in the file.
    pub const ALL: [Self; 5] = [Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];

    pub(super) fn of(byte: u8) -> Option<Self> {
        Self::ALL.get(usize::from(byte)).copied()
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::None => "None",
            Self::Sub => "Sub",
            Self::Up => "Up",
            Self::Average => "Average",
            Self::Paeth => "Paeth",
        }
    }

    /// To follow "each byte is stored".
    pub fn meaning(self) -> &'static str {
        match self {
            Self::None => "as it is",
            Self::Sub => "minus that of the pixel to its left",
            Self::Up => "minus that of the pixel above",
            Self::Average => "minus the mean of left and above",
            Self::Paeth => "minus the Paeth predictor of left, above and above left",
        }
    }

    /// `above` has had its own filter undone. What lies outside the image counts as zero.
    pub(super) fn undo(self, row: &mut [u8], above: &[u8], pixel_bytes: usize) {
        debug_assert_eq!(row.len(), above.len());
        for at in 0..row.len() {
            let before = at.checked_sub(pixel_bytes);
            let left = before.map_or(0, |before| row[before]);
            let above_left = before.map_or(0, |before| above[before]);
            let prediction = match self {
                Self::None => 0,
                Self::Sub => left,
                Self::Up => above[at],
                Self::Average => left.midpoint(above[at]),
                Self::Paeth => paeth(left, above[at], above_left),
            };
            row[at] = row[at].wrapping_add(prediction);
        }
    }
}

/// The neighbour nearest to the plane through all three. The order breaks ties (RFC 2083, 6.6).
fn paeth(left: u8, above: u8, above_left: u8) -> u8 {
    let estimate = i16::from(left) + i16::from(above) - i16::from(above_left);
    let error = |neighbour: u8| estimate.abs_diff(neighbour.into());
    if error(left) <= error(above) && error(left) <= error(above_left) {
        left
    } else if error(above) <= error(above_left) {
        above
    } else {
        above_left
    }
}
