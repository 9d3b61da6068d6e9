//! Keeps users' text as text, wherever it is put.

/// What CI runners obey anywhere in a line of a log: GitHub's, and Azure's.
const LOG_COMMANDS: [&str; 2] = ["##[", "##vso["];

/// Whether a character can steer a terminal, break a line or reorder the text around it.
fn steers(c: char) -> bool {
    let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let directs = matches!(c, '\u{61c}' | '\u{200e}' | '\u{200f}');
    c.is_control() || reorders || directs || matches!(c, '\u{2028}' | '\u{2029}')
}

/// The text with each character that `spell` has a spelling for replaced, and the bracket of each
/// log command written as `bracket`.
fn respelt(text: &str, bracket: &str, spell: impl Fn(char) -> Option<String>) -> String {
    let mut shown = String::with_capacity(text.len());
    for (offset, c) in text.char_indices() {
        let ends_command = |command| text[..=offset].ends_with(command);
        match spell(c) {
            Some(spelling) => shown += &spelling,
            None if c == '[' && LOG_COMMANDS.into_iter().any(ends_command) => shown += bracket,
            None => shown.push(c),
        }
    }
    shown
}

fn spelt_out(c: char) -> Option<String> {
    steers(c).then(|| c.escape_default().to_string())
}

/// Text for one line of a terminal or a log: control characters are spelt out.
pub fn line(text: &str) -> String {
    let shown = respelt(text, r"\[", spelt_out);
    // GitHub's runner also obeys a line that starts with two colons.
    match shown.trim_start().starts_with("::") {
        true => shown.replacen("::", r"\::", 1),
        false => shown,
    }
}

/// Text for a terminal or a log, with its tabs and line ends kept.
pub fn lines(text: &str) -> String {
    let is_layout = |c| matches!(c, '\t' | '\n' | '\r');
    respelt(text, r"\[", |c| spelt_out(c).filter(|_| !is_layout(c)))
}

/// Text that is already fit for a terminal, colours and all, made fit for a log too.
pub fn log_commands(text: &str) -> String {
    respelt(text, r"\[", |_| None)
}

/// A JSON document that is harmless to print, and has the same value. Only strings can hold what
/// is replaced, and its writer has already escaped the lower control characters in them.
pub fn json(document: &str) -> String {
    respelt(document, r"\u005b", |c| {
        (steers(c) && c != '\n').then(|| format!("\\u{:04x}", c as u32))
    })
}

/// Text for an XML element or quoted attribute. What XML cannot hold becomes U+FFFD.
pub fn xml(text: &str) -> String {
    respelt(text, "&#91;", |c| match c {
        '&' => Some("&amp;".to_owned()),
        '<' => Some("&lt;".to_owned()),
        '>' => Some("&gt;".to_owned()),
        '"' => Some("&quot;".to_owned()),
        '\t' | '\n' | '\r' => Some(format!("&#{};", c as u32)),
        '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => Some('\u{fffd}'.to_string()),
        _ => spelt_out(c),
    })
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
