//! Problems as a terminal shows them, with the lines that they point to.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use saw_grammar::Severity;

use super::files::Source;
use super::position::Position;
use super::problem::FileProblem;
use super::terminal::Stream;
use crate::escape;

/// Each excerpt takes time in proportion to the whole text. After the first few, problems are
/// shown with their lines only until this many bytes have been gone through.
const EXCERPT_BUDGET: usize = 1 << 20;

/// Problems with the lines that they point to, each followed by a blank line.
pub fn render(source: &Source, problems: &[FileProblem], stream: Stream) -> String {
    if problems.is_empty() {
        return String::new();
    }
    let renderer = match stream.has_colour() {
        true => Renderer::styled(),
        false => Renderer::plain(),
    };
    let (name, text) = (escape::line(&source.name()), displayable(&source.text));
    let excerpts = (EXCERPT_BUDGET / (text.len() + 1)).max(3);
    let rendered = problems.iter().enumerate().map(|(index, problem)| {
        let level = match problem.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.primary_title(escape::line(&problem.message));
        let group = Group::with_title(title.id(problem.code));
        let group = match problem.span {
            Some(span) if index >= excerpts => {
                let Position { line, column } = Position::of(source.lines(), span.start);
                group.element(Origin::path(&name).line(line).char_column(column))
            }
            Some(span) => {
                let labels = problem.labels.iter().map(|label| {
                    let place = AnnotationKind::Context.span(label.span.range());
                    place.label(escape::line(&label.message))
                });
                let snippet = Snippet::source(&text).path(&name);
                let snippet = snippet.annotation(AnnotationKind::Primary.span(span.range()));
                group.element(snippet.annotations(labels))
            }
            None => group.element(Origin::path(&name)),
        };
        let hints = problem.hint.iter();
        let group = group.elements(hints.map(|hint| Level::HELP.message(escape::line(hint))));
        escape::log_commands(&renderer.render(&[group])) + "\n\n"
    });
    rendered.collect()
}

/// The text with its offsets kept, but without what the renderer would pass on to the terminal:
/// a lone CR, which it does not take for a line end, the upper control codes, and marks that
/// direct or break a line.
fn displayable(text: &str) -> String {
    let shown = text.char_indices().map(|(offset, c)| match c {
        '\r' if !text[offset..].starts_with("\r\n") => '\n',
        '\u{80}'..='\u{9f}' | '\u{61c}' => '¿',
        '\u{200e}' | '\u{200f}' | '\u{2028}' | '\u{2029}' => '\u{fffd}',
        _ => c,
    });
    shown.collect()
}
