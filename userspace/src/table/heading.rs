// SPDX-License-Identifier: GPL-2.0

//! Recognises the words of a table that name lines and pins, or that stand for nothing.

/// Parses a decimal number of up to three digits, which is enough for any pin, line or digit.
pub fn decimal(text: &str) -> Option<u32> {
    let is_plain = text.len() <= 3 && text.bytes().all(|byte| byte.is_ascii_digit());
    text.parse().ok().filter(|_| is_plain)
}

/// Returns what follows `prefix` in `text`, whatever the case of the letters.
pub fn after<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

/// The number in a name such as `COM3`, `COM 3` or `COM_3`, if the name begins with `prefix`.
pub fn numbered(text: &str, prefix: &str) -> Option<u32> {
    decimal(after(text, prefix)?.trim_start_matches([' ', '_', '-', '.']))
}

/// The number of the COM line that `text` names.
pub fn com(text: &str) -> Option<u32> {
    numbered(text, "com").or_else(|| numbered(text, "common"))
}

/// The number of the SEG line that `text` names, if it stands in a header. Elsewhere `S3` is an
/// icon.
pub fn seg(text: &str) -> Option<u32> {
    numbered(text, "seg").or_else(|| numbered(text, "s"))
}

/// The number of a pin or an address: `12`, `PIN12`, `0x0c`, `0CH`, or a spreadsheet's `12.0`.
pub fn number(text: &str) -> Option<u32> {
    let marked = after(text, "0x").or_else(|| text.strip_suffix(['h', 'H']));
    match marked {
        Some(digits) if text.starts_with(|c: char| c.is_ascii_digit()) => hex(digits),
        _ => decimal(text.strip_suffix(".0").unwrap_or(text)).or_else(|| numbered(text, "pin")),
    }
}

/// Parses one or two hex digits.
pub fn hex(text: &str) -> Option<u32> {
    let is_plain = text.len() <= 2 && text.bytes().all(|byte| byte.is_ascii_hexdigit());
    u32::from_str_radix(text, 16).ok().filter(|_| is_plain)
}

/// Whether `text` names a line or a pin, and is unlikely to be an icon.
pub fn is_heading(text: &str) -> bool {
    com(text)
        .or(numbered(text, "seg"))
        .or(number(text))
        .is_some()
}

/// Whether `text` says that the numbers after it are addresses. A title such as "Address map" does
/// not.
pub fn is_address(text: &str) -> bool {
    let text = text.to_lowercase();
    let words = text.split(|c: char| !c.is_alphanumeric());
    let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
    let has = |any: &[&str]| words.iter().any(|word| any.contains(word));
    words.len() <= 3 && has(&["address", "addresses", "addr", "地址"]) && !has(&["map", "table"])
}

/// Whether a cell with `text` is as good as empty. That includes the rules of a Markdown table.
pub fn is_nothing(text: &str) -> bool {
    let is_stroke = |c| matches!(c, '-' | '‐'..='―' | '−' | '─' | '_' | '\\' | '/' | ' ');
    let rule = text.trim_matches([':', '+']);
    let is_rule = rule.len() > 1 && rule.chars().all(|c| matches!(c, '-' | '+' | '='));
    let words = ["nc", "n.c", "n.c.", "n/c", "n/a"];
    text.chars().all(is_stroke)
        || is_rule
        || matches!(text, ":-" | "-:" | ":-:")
        || words.iter().any(|word| word.eq_ignore_ascii_case(text))
}
