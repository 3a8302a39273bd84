// SPDX-License-Identifier: GPL-2.0

//! Reads JSON one level at a time.
//!
//! A value stays text until it is asked for. So a number keeps its digits, a repeated key is seen,
//! and no depth of nesting uses up the stack.

use anyhow::{anyhow, bail, ensure, Result};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;
use std::{collections::BTreeMap, fmt};

/// One JSON value. The members of an object have not been read yet.
#[derive(Debug)]
pub enum Value<'a> {
    Null,
    Bool(bool),
    /// A number, as it was written.
    Number(&'a str),
    String(String),
    Array,
    Object(&'a str),
}

impl<'a> Value<'a> {
    /// Checks the syntax of all of `input`, and returns its value.
    pub fn parse(input: &'a [u8]) -> Result<Self> {
        Self::of(serde_json::from_slice(input).map_err(broken)?)
    }

    fn of(raw: &'a RawValue) -> Result<Self> {
        let text = raw.get();
        Ok(match text.as_bytes().first() {
            Some(b'n') => Self::Null,
            Some(b't') => Self::Bool(true),
            Some(b'f') => Self::Bool(false),
            Some(b'"') => Self::String(serde_json::from_str(text).map_err(no_unicode)?),
            Some(b'[') => Self::Array,
            Some(b'{') => Self::Object(text),
            _ => Self::Number(text),
        })
    }

    /// The members of this object, which is the value of `name`. Fails if a key is repeated.
    pub fn members(&self, name: &str) -> Result<BTreeMap<String, Self>> {
        let Self::Object(text) = self else {
            bail!("{name} takes a JSON object");
        };
        let Members(pairs) = serde_json::from_str(text).map_err(no_unicode)?;
        let mut members = BTreeMap::new();
        for (key, raw) in pairs {
            ensure!(
                !members.contains_key(&key),
                "{name} has {} twice",
                quote(&key)
            );
            members.insert(key, Self::of(raw)?);
        }
        Ok(members)
    }
}

/// The start of `key` in quotes, for an error message. It is long enough for any name.
pub fn quote(key: &str) -> String {
    format!("{:?}", String::from_iter(key.chars().take(64)))
}

/// The members of an object in their order, repeated ones included.
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Words a syntax error. "Line 1" is left out, since a stream numbers its lines itself.
fn broken(error: serde_json::Error) -> anyhow::Error {
    let words = error.to_string().replace(" at line 1 column", " at column");
    anyhow!("broken JSON: {words}")
}

/// Words the only error that a string can have once its syntax has been checked.
fn no_unicode(_: serde_json::Error) -> anyhow::Error {
    anyhow!("broken JSON: a string has half of a surrogate pair")
}
