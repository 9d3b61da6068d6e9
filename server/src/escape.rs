//! Keeps users' text as text, wherever it is put.

/// Text for one line of a terminal or a log: control characters are spelt out.
pub fn line(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if c.is_control() || reorders || matches!(c, '\u{2028}' | '\u{2029}') {
            shown.extend(c.escape_default());
        } else {
            shown.push(c);
        }
    }
    shown
}

/// Text for an XML element or quoted attribute. What XML cannot hold becomes U+FFFD.
pub fn xml(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\t' | '\n' | '\r' => escaped.push_str(&format!("&#{};", c as u32)),
            '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// One argument for the platform's shell.
pub fn shell(word: &[u8]) -> String {
    let plain = |byte: &u8| byte.is_ascii_alphanumeric() || b"_-+=.,/:".contains(byte);
    let text = String::from_utf8_lossy(word);
    if !word.is_empty() && word.iter().all(plain) {
        text.into_owned()
    } else if cfg!(windows) {
        format!("\"{text}\"")
    } else if text.as_bytes() == word && line(&text) == text {
        format!("'{}'", text.replace('\'', r"'\''"))
    } else {
        // Only this quoting fits any bytes on one printable line.
        let bytes = word.iter().map(|byte| match plain(byte) {
            true => char::from(*byte).to_string(),
            false => format!("\\{byte:03o}"),
        });
        format!("$'{}'", bytes.collect::<String>())
    }
}
