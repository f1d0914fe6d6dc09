//! An index that one thread writes while others read it.

use std::sync::{PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard, TryLockError};

use super::Index;

#[derive(Default)]
pub struct SharedIndex(RwLock<Index>);

impl SharedIndex {
    /// The scan waits while this is held. Never take it twice on one thread.
    pub fn read(&self) -> RwLockReadGuard<'_, Index> {
        self.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` while anyone holds it.
    pub fn try_write(&self) -> Option<RwLockWriteGuard<'_, Index>> {
        match self.0.try_write() {
            Ok(index) => Some(index),
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    pub fn write(&self) -> RwLockWriteGuard<'_, Index> {
        self.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}
