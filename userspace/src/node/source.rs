// SPDX-License-Identifier: GPL-2.0

//! Parses a panel's source, which is what stands between the braces of a display's node.
//!
//! Only a subset of the devicetree syntax is accepted, and it means exactly what it means to `dtc`.
//! Anything else is refused with its line number.

use super::Node;
use anyhow::{anyhow, Error, Result};
use tree_sitter::{Node as Syntax, Parser};

/// The limit on nested nodes, which bounds the recursion. No panel is nearly as deep.
const MAX_DEPTH: usize = 8;

pub fn parse(bytes: &[u8]) -> Result<Node> {
    let text = String::from_utf8_lossy(bytes);
    if let Some(line) = text.lines().position(|line| line.contains('\0')) {
        let line = line + 1;
        return Err(anyhow!(
            "line {line}: this is UTF-16, or no text; save it as UTF-8"
        ));
    }
    // A final backslash is ambiguous: it joins two lines only if the file goes through cpp.
    if let Some(line) = text
        .lines()
        .position(|line| line.trim_end().ends_with('\\'))
    {
        return Err(anyhow!(
            "line {}: a line must not end in a backslash",
            line + 1
        ));
    }
    let text = text.strip_prefix('\u{feff}').unwrap_or(&text);
    let source = Source(format!("/ {{{text}\n}};"));

    let mut parser = Parser::new();
    parser.set_language(&tree_sitter_devicetree::LANGUAGE.into())?;
    let tree = parser.parse(&source.0, None);
    let tree = tree.ok_or_else(|| anyhow!("it cannot be parsed"))?;
    let document = tree.root_node();
    if document.has_error() {
        return Err(source.syntax_error(document));
    }
    match Source::members(document)[..] {
        [root] => source.node(root, 0),
        ref all => {
            let last = all.first().map_or(0, |root| root.end_position().row);
            Err(anyhow!("line {}: this brace closes nothing", last + 1))
        }
    }
}

struct Source(String);

impl Source {
    fn text(&self, syntax: Syntax<'_>) -> &str {
        self.0.get(syntax.byte_range()).unwrap_or_default()
    }

    /// Quotes the start of `syntax`, short enough for an error message.
    fn quote(&self, syntax: Syntax<'_>) -> String {
        let line = self.text(syntax).lines().next().unwrap_or_default();
        format!("{:?}", line.chars().take(30).collect::<String>())
    }

    fn fail(&self, syntax: Syntax<'_>, reason: &str) -> Error {
        // The closing brace that `parse` has added is on no line of the file, so an error there is
        // reported on the file's last line.
        let last = self.0.trim_end_matches("};").trim_end().lines().count();
        anyhow!(
            "line {}: {reason}",
            last.min(syntax.start_position().row + 1)
        )
    }

    /// Describes the first and innermost error in `syntax`.
    fn syntax_error(&self, mut syntax: Syntax<'_>) -> Error {
        while let Some(inner) = syntax.children(&mut syntax.walk()).find(Syntax::has_error) {
            syntax = inner;
        }
        // A node that is left open becomes one error that spans all it holds. The mistake is at its
        // end.
        if syntax.start_byte() == 0 {
            syntax = syntax.children(&mut syntax.walk()).last().unwrap_or(syntax);
            return self.fail(syntax, "a brace, a quote or a comment is left open");
        }
        if syntax.is_missing() {
            self.fail(syntax, &format!("{:?} is missing", syntax.kind()))
        } else {
            self.fail(syntax, &format!("syntax error at {}", self.quote(syntax)))
        }
    }

    /// The children of `parent`, without punctuation and comments.
    fn members(parent: Syntax<'_>) -> Vec<Syntax<'_>> {
        let mut members: Vec<_> = parent.named_children(&mut parent.walk()).collect();
        members.retain(|member| member.kind() != "comment");
        members
    }

    /// The name of a node or a property, with its unit address.
    fn name(&self, syntax: Syntax<'_>) -> Result<String> {
        let mut cursor = syntax.walk();
        let name = syntax.child_by_field_name("name").into_iter();
        let parts: Vec<_> = name
            .chain(syntax.children_by_field_name("address", &mut cursor))
            .collect();
        // The tree-sitter grammar allows more characters in a name than `dtc` does.
        let marks = if syntax.kind() == "node" {
            ",._+-@"
        } else {
            ",._+-*#?"
        };
        let is_sound = |name: &&str| {
            name.chars()
                .all(|c| c.is_ascii_alphanumeric() || marks.contains(c))
        };
        let span = parts
            .first()
            .zip(parts.last())
            .map(|(first, last)| first.start_byte()..last.end_byte());
        let name = span.and_then(|span| self.0.get(span)).filter(is_sound);
        name.map(str::to_owned).ok_or_else(|| {
            self.fail(
                syntax,
                &format!("{} has no proper name", self.quote(syntax)),
            )
        })
    }

    fn node(&self, syntax: Syntax<'_>, depth: usize) -> Result<Node> {
        let mut node = Node {
            line: Some(syntax.start_position().row + 1),
            ..Node::default()
        };
        for member in Self::members(syntax) {
            match member.kind() {
                "identifier" | "unit_address" => continue,
                "property" | "node" => {}
                _ => return Err(self.unsupported(member)),
            }
            let (name, line) = (self.name(member)?, member.start_position().row + 1);
            let is_new = match member.kind() {
                "property" if !node.children.is_empty() => {
                    return Err(self.fail(member, &format!("{name} must come before the nodes")));
                }
                "property" => {
                    node.lines.insert(name.clone(), line);
                    let value = self.value(member)?;
                    node.properties.insert(name.clone(), value).is_none()
                }
                _ if depth < MAX_DEPTH => {
                    let child = self.node(member, depth + 1)?;
                    node.children.insert(name.clone(), child).is_none()
                }
                _ => return Err(self.unsupported(member)),
            };
            if !is_new {
                return Err(self.fail(member, &format!("{name} is there twice")));
            }
        }
        Ok(node)
    }

    fn value(&self, property: Syntax<'_>) -> Result<Vec<u8>> {
        let (mut bytes, mut count) = (Vec::new(), 0);
        for member in Self::members(property) {
            match member.kind() {
                "identifier" => continue,
                "string_literal" => bytes.extend(self.string(member)?),
                "integer_cells" => {
                    for cell in Self::members(member) {
                        bytes.extend(self.cell(cell)?.to_be_bytes());
                    }
                }
                _ => return Err(self.unsupported(member)),
            }
            count += 1;
        }
        if count == 0
            && property
                .children(&mut property.walk())
                .any(|c| c.kind() == "=")
        {
            return Err(self.fail(property, "a value is missing after the ="));
        }
        Ok(bytes)
    }

    fn cell(&self, syntax: Syntax<'_>) -> Result<u32> {
        let text = self.text(syntax);
        if syntax.kind() != "integer_literal" {
            return Err(self.unsupported(syntax));
        }
        // The tree-sitter grammar would split `0x1g` or `12ab` into two cells.
        let rest = self.0.get(syntax.end_byte()..).unwrap_or_default();
        let is_whole = !rest.starts_with(|c: char| c.is_ascii_alphanumeric());
        let (digits, radix) = match text.strip_prefix("0x") {
            Some(digits) => (digits, 16),
            None if text.starts_with('0') => (text, 8),
            None => (text, 10),
        };
        let number = u32::from_str_radix(digits, radix).ok().filter(|_| is_whole);
        number.ok_or_else(|| {
            let reason = "is no 32-bit number in decimal, in hex after 0x, or in octal after 0";
            self.fail(syntax, &format!("{} {reason}", self.quote(syntax)))
        })
    }

    /// Returns the bytes of a string literal, with its terminating NUL.
    fn string(&self, syntax: Syntax<'_>) -> Result<Vec<u8>> {
        let text = self.text(syntax);
        let inside = text.get(1..text.len() - 1).unwrap_or_default();
        if inside.contains('\u{fffd}') {
            return Err(self.fail(syntax, "this string is not UTF-8"));
        }
        let (mut bytes, mut rest) = (Vec::new(), inside.bytes());
        while let Some(byte) = rest.next() {
            bytes.push(
                match (byte, (byte == b'\\').then(|| rest.next()).flatten()) {
                    (_, None) => byte,
                    (_, Some(b'n')) => b'\n',
                    (_, Some(b't')) => b'\t',
                    (_, Some(escaped @ (b'"' | b'\\'))) => escaped,
                    _ => return Err(self.fail(syntax, r#"the only escapes here are \n \t \" \\"#)),
                },
            );
        }
        bytes.push(0);
        Ok(bytes)
    }

    fn unsupported(&self, syntax: Syntax<'_>) -> Error {
        let reason = "is not taken here: a panel has only nodes, plain numbers and strings";
        self.fail(syntax, &format!("{} {reason}", self.quote(syntax)))
    }
}
