// SPDX-License-Identifier: GPL-2.0

//! Gives the engine the kernel's allocator and error codes.

use super::Display;
use crate::logic::{engine::Storage, Refusal};
use core::ops::Deref;
use kernel::{prelude::*, sync::Arc};

/// Messages up to this long never allocate.
const USUAL_LEN: usize = 64;

/// The text of a message. Cloning it never allocates, so it can be copied under a spinlock.
#[derive(Clone)]
pub(crate) enum Message {
    Short([u8; USUAL_LEN], u8),
    Long(Arc<KVec<u8>>),
}

impl Default for Message {
    fn default() -> Self {
        Self::Short([0; USUAL_LEN], 0)
    }
}

impl Deref for Message {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Short(bytes, len) => bytes.get(..(*len).into()).unwrap_or_default(),
            Self::Long(bytes) => bytes,
        }
    }
}

impl Storage for Display {
    type Error = Error;
    type Message = Message;
    type List<T> = KVec<T>;

    fn refuse(refusal: Refusal) -> Error {
        match refusal {
            Refusal::Invalid => EINVAL,
            Refusal::Overflow => ERANGE,
            Refusal::Busy => EBUSY,
            Refusal::PastTheEnd => EFBIG,
            Refusal::TooLong => E2BIG,
            Refusal::Stopped => ENODEV,
            Refusal::TimedOut => ETIMEDOUT,
        }
    }

    fn message(text: &[u8]) -> Result<Message> {
        let mut bytes = [0; USUAL_LEN];
        if let Some(start) = bytes.get_mut(..text.len()) {
            start.copy_from_slice(text);
            return Ok(Message::Short(bytes, text.len() as u8));
        }
        let mut bytes = KVec::new();
        bytes.extend_from_slice(text, GFP_KERNEL)?;
        Ok(Message::Long(Arc::new(bytes, GFP_KERNEL)?))
    }

    fn list<T>(capacity: usize) -> Result<KVec<T>> {
        Ok(KVec::with_capacity(capacity, GFP_KERNEL)?)
    }

    fn push<T>(list: &mut KVec<T>, item: T) -> Result {
        Ok(list.push(item, GFP_ATOMIC)?)
    }

    fn remove<T>(list: &mut KVec<T>, index: usize) -> Option<T> {
        list.remove(index).ok()
    }
}
