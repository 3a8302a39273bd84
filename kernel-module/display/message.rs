// SPDX-License-Identifier: GPL-2.0

//! Text that can be copied under a spinlock.

use core::ops::Deref;
use kernel::{prelude::*, sync::Arc};

/// Messages up to this long never allocate.
const USUAL_LEN: usize = 64;

#[derive(Clone)]
pub(super) enum Message {
    Short([u8; USUAL_LEN], usize),
    Long(Arc<KVec<u8>>),
}

impl Message {
    pub(super) const EMPTY: Self = Self::Short([0; USUAL_LEN], 0);

    pub(super) fn new(text: &[u8]) -> Result<Self> {
        let mut bytes = [0; USUAL_LEN];
        if let Some(start) = bytes.get_mut(..text.len()) {
            start.copy_from_slice(text);
            return Ok(Self::Short(bytes, text.len()));
        }
        let mut bytes = KVec::new();
        bytes.extend_from_slice(text, GFP_KERNEL)?;
        Ok(Self::Long(Arc::new(bytes, GFP_KERNEL)?))
    }
}

impl Deref for Message {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Short(bytes, len) => bytes.get(..*len).unwrap_or_default(),
            Self::Long(bytes) => bytes,
        }
    }
}
