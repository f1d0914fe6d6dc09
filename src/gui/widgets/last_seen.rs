//! Noticing a change between frames.

/// A value as it was when it was last looked at.
pub struct LastSeen<T>(pub Option<T>);

impl<T> Default for LastSeen<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: PartialEq> LastSeen<T> {
    pub fn changed(&mut self, value: T) -> bool {
        let changed = self.0.as_ref() != Some(&value);
        self.0 = Some(value);
        changed
    }
}
