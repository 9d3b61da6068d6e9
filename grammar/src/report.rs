//! Collects diagnostics in bounded memory, and helps to word them.

use crate::token::{Kind, lex};
use crate::{Code, Diagnostic, Edit, Span, limits};

#[derive(Default)]
pub(crate) struct Report {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Report {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        let list = if diagnostic.is_error() {
            &mut self.errors
        } else {
            &mut self.warnings
        };
        if list.len() < limits::DIAGNOSTICS && !list.contains(&diagnostic) {
            list.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// Whether further errors are dropped, so that costly ones need not be built.
    pub fn is_full(&self) -> bool {
        self.errors.len() == limits::DIAGNOSTICS
    }

    /// In the order of the text. Errors take the room before warnings do.
    pub fn finish(self) -> Vec<Diagnostic> {
        let full = self.is_full();
        let mut all = self.errors;
        all.extend(self.warnings);
        all.truncate(limits::DIAGNOSTICS);
        all.sort_by_key(|diagnostic| (diagnostic.span.start, diagnostic.severity));
        if let Some(last) = all.last_mut().filter(|_| full) {
            *last = Diagnostic::new(Code::Limit, last.span, "too many errors to list them all")
                .with_hint("mend the errors above, or check that this file is a model");
        }
        all
    }
}

impl Diagnostic {
    /// Offers to put `text` in the place of the diagnostic's span.
    pub(crate) fn with_replacement(self, text: &str) -> Self {
        let edit = Edit::new(self.span, text);
        self.with_fix(format!("Change to {}", quote(text)), edit)
    }

    /// Asks "did you mean", with the fix to match.
    pub(crate) fn with_suggestion(self, word: &str) -> Self {
        self.with_hint(format!("did you mean {}?", quote(word)))
            .with_replacement(word)
    }
}

/// An error for `what` beyond a limit.
pub(crate) fn over_limit(span: Span, what: &str, limit: usize) -> Diagnostic {
    Diagnostic::new(
        Code::Limit,
        span,
        format!("too many {what}: the limit is {limit}"),
    )
}

/// Source text for a message: in backticks, on one line, short, and safe to print.
pub(crate) fn quote(source: &str) -> String {
    const LONGEST: usize = 40;
    let mut quoted = String::from("`");
    for (index, character) in source.chars().take(LONGEST + 1).enumerate() {
        quoted.push(match character {
            _ if index == LONGEST => '…',
            _ if character.is_whitespace() => ' ',
            _ if character == '`' || is_invisible(character) => char::REPLACEMENT_CHARACTER,
            _ => character,
        });
    }
    quoted + "`"
}

/// Control codes, and the marks that change the direction or the breaking of text.
pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{AD}' | '\u{200C}'..='\u{200F}')
        || matches!(character, '\u{202A}'..='\u{202E}' | '\u{2061}'..='\u{2069}')
}

/// "a, b or c".
pub(crate) fn either(choices: &[String]) -> String {
    match choices {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// "1 state", "2 states".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first of the candidates nearest to `word`, if one is near enough to be a slip for it.
pub(crate) fn closest<'a>(
    word: &str,
    candidates: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    // These two bound the work on a huge text.
    const LONGEST_WORD: usize = 64;
    const MOST_CANDIDATES: usize = 2_000;
    if word.len() > LONGEST_WORD {
        return None;
    }
    let word = word.to_lowercase();
    let length = word.chars().count();
    // One edit turns any single letter into any other.
    let allowed = if length == 1 { 0 } else { (length / 3).max(1) };
    let distance = |candidate: &str| {
        let candidate = candidate.to_lowercase();
        let extends = candidate
            .strip_prefix(&word)
            .is_some_and(|rest| rest.len() == 1);
        let distance = strsim::osa_distance(&word, &candidate);
        (distance <= allowed || extends).then_some(distance)
    };
    candidates
        .filter(|candidate| candidate.len() <= LONGEST_WORD)
        .take(MOST_CANDIDATES)
        .filter_map(|candidate| Some((distance(candidate)?, candidate)))
        .min_by_key(|&(distance, _)| distance)
        .map(|(_, candidate)| candidate)
}

/// Code for a label: on one line, without its comments, and short.
pub(crate) fn one_line(source: &str) -> String {
    const LONGEST: usize = 80;
    let mut line = String::new();
    let (mut previous_end, mut length) = (0, 0);
    for token in lex(source).filter(|token| !matches!(token.kind, Kind::Comment | Kind::Newline)) {
        let gap = (length > 0 && previous_end < token.span.start).then_some(' ');
        for character in gap.into_iter().chain(token.text(source).chars()) {
            if length == LONGEST {
                return line + " ...";
            }
            line.push(character);
            length += 1;
        }
        previous_end = token.span.end;
    }
    line
}
