//! Comparing the bytes beside two places, sixteen at a time.

pub const SIDE_BYTES: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }

    /// The item that is `distance` items away from the border before `items[border]`.
    pub fn get<T: Copy>(self, items: &[T], border: usize, distance: usize) -> Option<T> {
        let at = match self {
            Self::Forward => border + distance,
            Self::Backward => border.checked_sub(distance + 1)?,
        };
        items.get(at).copied()
    }

    /// The bytes beside a border, with the nearest as the highest, and zeros beyond the text.
    pub fn pack(self, bytes: &[u8], border: usize) -> u128 {
        let whole = match self {
            Self::Forward => bytes[border..]
                .first_chunk()
                .map(|&it| u128::from_be_bytes(it)),
            Self::Backward => bytes[..border]
                .last_chunk()
                .map(|&it| u128::from_le_bytes(it)),
        };
        whole.unwrap_or_else(|| {
            u128::from_be_bytes(std::array::from_fn(|distance| {
                self.get(bytes, border, distance).unwrap_or(0)
            }))
        })
    }
}

/// Bytes beside a border, of which only some are known.
pub struct Side {
    bytes: u128,
    mask: u128,
    /// How many of the nearest 0, 1, 2 and so on are known.
    known: [u8; SIDE_BYTES + 1],
}

/// How far some bytes fit a [`Side`].
#[derive(Clone, Copy)]
pub struct Agreement {
    /// The distance of the first that differs.
    pub reach: usize,
    /// How many before that were known, and so could have differed.
    pub known: usize,
}

impl Agreement {
    /// Whether the very first known byte differs.
    pub fn is_clash(self) -> bool {
        self.known == 0 && self.reach < SIDE_BYTES
    }
}

impl Side {
    pub fn new(classes: &[Option<u8>], border: usize, direction: Direction) -> Self {
        let mut side = Self {
            bytes: 0,
            mask: 0,
            known: [0; SIDE_BYTES + 1],
        };
        for distance in 0..SIDE_BYTES {
            side.bytes <<= 8;
            side.mask <<= 8;
            side.known[distance + 1] = side.known[distance];
            if let Some(Some(class)) = direction.get(classes, border, distance) {
                side.bytes |= u128::from(class);
                side.mask |= 0xff;
                side.known[distance + 1] += 1;
            }
        }
        side
    }

    /// As [`Direction::pack`] gives them, with zeros for those that are not known.
    pub fn bytes(&self) -> u128 {
        self.bytes
    }

    /// How many are known before the first that is not.
    pub fn unbroken_bytes(&self) -> usize {
        self.mask.leading_ones() as usize / 8
    }

    pub fn agreement(&self, other: u128) -> Agreement {
        let reach = ((self.bytes ^ other) & self.mask).leading_zeros() as usize / 8;
        Agreement {
            reach,
            known: self.known[reach].into(),
        }
    }
}
