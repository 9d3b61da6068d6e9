//! The base protocol: JSON bodies behind a `Content-Length` header.

use std::io::{self, BufRead, Read, Write};

use serde_json::Value;

/// Reads the next body, or `None` at the end of the input. Lines that belong to no header are
/// skipped, so that stray output costs one message at most.
pub fn read(input: &mut impl BufRead) -> Option<Vec<u8>> {
    let mut length = None;
    let mut line = Vec::new();
    loop {
        line.clear();
        if input.read_until(b'\n', &mut line).ok()? == 0 {
            return None;
        }
        let header = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, digits)) = header.rsplit_once("content-length:") {
            length = digits.trim().parse::<u64>().ok();
        } else if let (Some(length), "") = (length, header.trim()) {
            // The buffer grows with what arrives, not with what the header claims.
            let mut body = Vec::new();
            let read = input.take(length).read_to_end(&mut body).ok()?;
            return (read as u64 == length).then_some(body);
        }
    }
}

/// Writes one message.
pub fn write(output: &mut impl Write, message: &Value) -> io::Result<()> {
    let body = message.to_string();
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

/// Parses a body. Editors pass on whatever their buffer holds, so each stray byte and each half of
/// a surrogate pair becomes `?`, which is as wide as what it replaces.
pub fn parse(body: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(body).or_else(|_| {
        let mut text = String::with_capacity(body.len());
        for chunk in body.utf8_chunks() {
            text.push_str(chunk.valid());
            text.extend(chunk.invalid().iter().map(|_| '?'));
        }
        serde_json::from_str(&without_lone_surrogates(&text))
    })
}

fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let mut mended = String::with_capacity(json.len());
    let mut rest = json;
    while let Some(backslash) = rest.find('\\') {
        let (plain, escape) = rest.split_at(backslash);
        mended.push_str(plain);
        let (kept, length) = match (unit(escape), escape.get(6..).and_then(unit)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => (&escape[..12], 12),
            (Some(0xD800..=0xDFFF), _) => ("?", 6),
            _ if escape.starts_with("\\\\") => ("\\\\", 2),
            _ => ("\\", 1),
        };
        mended.push_str(kept);
        rest = &escape[length..];
    }
    mended + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_bodies_past_stray_output() {
        let stream = "hello\nContent-Type: x\r\ncontent-length:2\r\n\r\n{}\
                      junkContent-Length: 1\r\n\r\n7Content-Length: 99999999999\r\n\r\ncut";
        let mut input = stream.as_bytes();
        assert_eq!(read(&mut input).unwrap(), b"{}");
        assert_eq!(read(&mut input).unwrap(), b"7");
        assert_eq!(read(&mut input), None);
    }

    #[test]
    fn mends_text_that_is_not_unicode() {
        let parsed = parse(br#""\ud83d \ud83d\ude00 \ude00 \\ud83d \n""#).unwrap();
        assert_eq!(parsed, "? 😀 ? \\ud83d \n");
        assert_eq!(parse(b"\"caf\xe9\"").unwrap(), "caf?");
        assert!(parse(b"{").is_err());
    }
}
