//! From the bytes of a file to text, and back.

use crate::{Code, Diagnostic, Span, limits};

/// How a file stores its text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// UTF-8.
    Utf8 {
        /// Whether a byte-order mark comes first.
        mark: bool,
    },
    /// UTF-16.
    Utf16 {
        /// Whether a byte-order mark comes first.
        mark: bool,
        /// Whether the high byte of each unit comes first.
        big_endian: bool,
    },
    /// One byte a character: Latin-1, with the additions of Windows-1252.
    Latin1,
    /// UTF-8 with stray Latin-1 bytes, as when two editors have had the file.
    Mixed,
}

/// The text of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// Without a byte-order mark. Line ends are as in the file: LF, CRLF or CR.
    pub text: String,
    /// How the file stores it.
    pub encoding: Encoding,
}

/// Reads UTF-8, UTF-16 or Latin-1. An error is about the whole file, and has the empty span at 0.
pub fn decode(bytes: &[u8]) -> Result<Decoded, Box<Diagnostic>> {
    if bytes.len() > limits::FILE_BYTES {
        return Err(Box::new(too_large()));
    }
    let decoded = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, true, false),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, true, true),
        [0xEF, 0xBB, 0xBF, rest @ ..] => Some(eight_bit(rest, true)),
        _ if bytes.contains(&0) => {
            // Models are mostly ASCII, whose high bytes are zero.
            let zeros = |from| {
                bytes
                    .iter()
                    .skip(from)
                    .step_by(2)
                    .filter(|&&byte| byte == 0)
            };
            let (even, odd) = (zeros(0).count(), zeros(1).count());
            utf16(bytes, false, even > odd).filter(|_| even.max(odd) > bytes.len() / 8)
        }
        _ => Some(eight_bit(bytes, false)),
    };
    let text = decoded.filter(|decoded| !decoded.text.contains('\0'));
    text.ok_or_else(|| {
        let error = Diagnostic::new(
            Code::NotText,
            Span::at(0),
            "the file is binary, or its text is damaged",
        );
        Box::new(error.with_hint("save the model as plain text, in UTF-8, UTF-16 or Latin-1"))
    })
}

pub(crate) fn too_large() -> Diagnostic {
    let message = format!(
        "the file is larger than the limit of {} MiB",
        limits::FILE_BYTES >> 20
    );
    Diagnostic::new(Code::Limit, Span::at(0), message)
        .with_hint("check that this is the model file; name repeated expressions with `let`")
}

fn utf16(bytes: &[u8], mark: bool, big_endian: bool) -> Option<Decoded> {
    let (pairs, []) = bytes.as_chunks() else {
        return None;
    };
    let unit = if big_endian {
        u16::from_be_bytes
    } else {
        u16::from_le_bytes
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    let text = characters.collect::<Result<_, _>>().ok()?;
    let encoding = Encoding::Utf16 { mark, big_endian };
    Some(Decoded { text, encoding })
}

fn eight_bit(bytes: &[u8], mark: bool) -> Decoded {
    if let Ok(text) = str::from_utf8(bytes) {
        let (text, encoding) = (text.to_owned(), Encoding::Utf8 { mark });
        return Decoded { text, encoding };
    }
    // Latin-1 writes back the very bytes that it read, whatever code page the comments are really
    // in, so it is the choice unless the model itself needs UTF-8.
    let lines = bytes.split(|byte| b"\r\n".contains(byte));
    let mut code = lines.filter_map(|line| line.split(|&byte| byte == b'#').next());
    if !mark && !code.any(|code| !code.is_ascii() && str::from_utf8(code).is_ok()) {
        let text = bytes.iter().copied().map(latin1_character).collect();
        return Decoded {
            text,
            encoding: Encoding::Latin1,
        };
    }
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().copied().map(latin1_character));
    }
    Decoded {
        text,
        encoding: Encoding::Mixed,
    }
}

/// What Windows-1252 has at 0x80 to 0x9F, where Latin-1 has control codes.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

fn latin1_character(byte: u8) -> char {
    let special = (0x80..0xA0)
        .contains(&byte)
        .then(|| WINDOWS_1252.chars().nth(usize::from(byte - 0x80)));
    special.flatten().unwrap_or(byte.into())
}

pub(crate) fn latin1_byte(character: char) -> Option<u8> {
    let special = || WINDOWS_1252.chars().position(|other| other == character);
    u8::try_from(character)
        .ok()
        .or_else(|| special().map(|offset| 0x80 + offset as u8))
}

impl Encoding {
    /// The bytes of a file that holds `text`. Mixed files become UTF-8, as does text that
    /// Latin-1 cannot hold.
    pub fn encode(self, text: &str) -> Vec<u8> {
        let marked = |mark| if mark { "\u{FEFF}" } else { "" };
        match self {
            Self::Utf8 { mark } => [marked(mark), text].concat().into_bytes(),
            Self::Utf16 { mark, big_endian } => {
                let bytes = if big_endian {
                    u16::to_be_bytes
                } else {
                    u16::to_le_bytes
                };
                let units = marked(mark).encode_utf16().chain(text.encode_utf16());
                units.flat_map(bytes).collect()
            }
            Self::Latin1 => {
                let bytes: Option<Vec<u8>> = text.chars().map(latin1_byte).collect();
                bytes.unwrap_or_else(|| text.into())
            }
            Self::Mixed => text.into(),
        }
    }
}
