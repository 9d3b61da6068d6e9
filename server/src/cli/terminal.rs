//! Standard output and standard error, with colour where it is wanted.

use std::io::{self, ErrorKind, Write};
use std::sync::OnceLock;

use anstream::{AutoStream, ColorChoice};
use anstyle::{AnsiColor, Style};

use super::Stop;
use crate::escape;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const DOUBTFUL: Style = AnsiColor::Yellow.on_default().bold();
pub const BAD: Style = AnsiColor::Red.on_default().bold();

#[derive(Clone, Copy)]
pub enum Stream {
    Out,
    Err,
}

pub fn choose_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => {}
        clap::ColorChoice::Always => ColorChoice::Always.write_global(),
        clap::ColorChoice::Never => ColorChoice::Never.write_global(),
    }
}

impl Stream {
    pub fn has_colour(self) -> bool {
        // Finding out takes a system call.
        static KNOWN: [OnceLock<ColorChoice>; 2] = [const { OnceLock::new() }; 2];
        let choice = KNOWN[self as usize].get_or_init(|| match self {
            Stream::Out => AutoStream::choice(&io::stdout()),
            Stream::Err => AutoStream::choice(&io::stderr()),
        });
        *choice != ColorChoice::Never
    }

    /// Text in a style, if this stream has colour.
    pub fn paint(self, style: Style, text: &str) -> String {
        match self.has_colour() {
            true => format!("{style}{text}{style:#}"),
            false => text.to_owned(),
        }
    }

    /// Writes and flushes. Output that is lost fails the command.
    pub fn write(self, bytes: impl AsRef<[u8]>) -> Result<(), Stop> {
        let send = |to: &mut dyn Write| to.write_all(bytes.as_ref()).and_then(|()| to.flush());
        // The wrapper translates colours for old Windows consoles.
        let sent = match (self, self.has_colour()) {
            (Stream::Out, true) => send(&mut AutoStream::always(io::stdout().lock())),
            (Stream::Err, true) => send(&mut AutoStream::always(io::stderr().lock())),
            (Stream::Out, false) => send(&mut io::stdout().lock()),
            (Stream::Err, false) => send(&mut io::stderr().lock()),
        };
        sent.map_err(|error| match error.kind() {
            ErrorKind::BrokenPipe => Stop::Quietly,
            _ => Stop::Because(format!("cannot write the output: {error}")),
        })
    }
}

/// Writes to standard error. If that fails there is nowhere to say so.
pub fn aside(text: &str) {
    let _ = Stream::Err.write(text);
}

pub fn error(message: &str) {
    remark(BAD, "error", message);
}

pub fn warning(message: &str) {
    remark(DOUBTFUL, "warning", message);
}

pub fn note(message: &str) {
    remark(BOLD, "note", message);
}

fn remark(style: Style, kind: &str, message: &str) {
    let kind = Stream::Err.paint(style, kind);
    aside(&format!("{kind}: {}\n", escape::line(message)));
}
