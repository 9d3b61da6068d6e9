//! Rich text, as Markdown or as plain text.

/// A paragraph. Whatever it holds is shown as written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Block {
    /// Lines in this language.
    Code(&'static str, String),
    /// The server's own words, in which backticks mark source text.
    Prose(String),
    /// Prose after a label in bold.
    Labelled(String, String),
    /// The user's words.
    Quote(String),
}

pub fn plain(blocks: &[Block]) -> String {
    let paragraphs = blocks.iter().map(|block| match block {
        Block::Code(_, text) | Block::Prose(text) | Block::Quote(text) => text.clone(),
        Block::Labelled(label, text) => format!("{label}: {text}"),
    });
    join(paragraphs)
}

/// Control characters are spelt out: an editor in a terminal might pass them on.
fn join(paragraphs: impl Iterator<Item = String>) -> String {
    let text = paragraphs.collect::<Vec<_>>().join("\n\n");
    let lines = text
        .lines()
        .map(|line| crate::escape::line(&line.replace('\t', " ")));
    lines.collect::<Vec<_>>().join("\n")
}

pub fn markdown(blocks: &[Block]) -> String {
    let paragraphs = blocks.iter().map(|block| match block {
        Block::Code(language, code) => {
            let backticks = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
            let fence = "`".repeat(backticks.max(2) + 1);
            format!("{fence}{language}\n{code}\n{fence}")
        }
        Block::Prose(text) => prose(text),
        Block::Labelled(label, text) => format!("**{}**: {}", escape(label), prose(text)),
        Block::Quote(text) => text.lines().map(quoted_line).collect::<Vec<_>>().join("\n"),
    });
    join(paragraphs)
}

fn prose(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return escape(text);
    }
    let parts = text.split('`').enumerate();
    parts
        .map(|(index, part)| match index % 2 {
            0 => escape(part),
            _ => format!("`{part}`"),
        })
        .collect()
}

/// Also keeps the start of the line from opening a heading, a list or a block of code.
fn quoted_line(line: &str) -> String {
    let mut line = escape(line.trim());
    let digits = line.bytes().take_while(u8::is_ascii_digit).count();
    let mut rest = line[digits..].chars();
    let opens_block = matches!(
        (digits, rest.next(), rest.next()),
        (0, Some('#' | '-' | '+' | '=' | '>'), _) | (1.., Some('.' | ')'), None | Some(' ' | '\t'))
    );
    if opens_block {
        line.insert(digits, '\\');
    }
    line
}

/// Neovim takes any `[…]` for a link and hides its brackets, so a range or an element is set as code.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(found) = bracketed(rest) {
        escaped += &format!(
            "{}`{}`",
            escape_marks(&rest[..found.start]),
            &rest[found.clone()]
        );
        rest = &rest[found.end..];
    }
    escaped + &escape_marks(rest)
}

/// The first `[…]` of plain words and numbers, with the name before it and any that directly follow.
fn bracketed(text: &str) -> Option<std::ops::Range<usize>> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let is_plain = |c: char| is_name(c) || " ,.;+-".contains(c);
    let close = |open: usize| {
        let rest = text[open..].strip_prefix('[')?.trim_start_matches(is_plain);
        Some(text.len() - rest.strip_prefix(']')?.len())
    };
    let open = text
        .match_indices('[')
        .map(|(open, _)| open)
        .find(|&open| close(open).is_some())?;
    let next = |&end: &usize| close(text.len() - text[end..].trim_start_matches(is_name).len());
    let end = std::iter::successors(Some(open), next).last()?;
    Some(text[..open].trim_end_matches(is_name).len()..end)
}

/// Some editors show the backslashes, so only what could have an effect is escaped. Brackets cannot
/// become a link unless `(` or `:` follows them.
fn escape_marks(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for (index, char) in text.char_indices() {
        let before = text[..index].chars().next_back();
        let after = text[index + char.len_utf8()..].chars().next();
        let both = |test: fn(char) -> bool| before.is_some_and(test) && after.is_some_and(test);
        let has_effect = match char {
            '\\' | '`' | '~' | '|' | '&' | '$' => true,
            '*' => !both(char::is_whitespace),
            '_' => !both(char::is_alphanumeric),
            '<' => !after.is_some_and(|next| next == '=' || next.is_whitespace()),
            '(' | ':' => before == Some(']'),
            _ => false,
        };
        escaped.extend(has_effect.then_some('\\'));
        escaped.push(char);
    }
    escaped
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_users_words_stay_text() {
        let words = "# ![a!](b) <img src=x> *c* `d`\n1. x_1 <= 2 * _y in [0, 1]\n[e/]: f\x1b[2J";
        let expected = r"\# ![a!]\(b) \<img src=x> \*c\* \`d\`
1\. x_1 <= 2 * \_y in `[0, 1]`
[e/]\: f\u{1b}[2J";
        assert_eq!(markdown(&[Block::Quote(words.into())]), expected);
    }

    #[test]
    fn elements_and_ranges_keep_their_brackets() {
        let block = Block::Prose("x_1[2] in [-0.4, 0.4], ![a](b), A[1][2]".into());
        assert_eq!(
            markdown(&[block]),
            "`x_1[2]` in `[-0.4, 0.4]`, !`[a]`(b), `A[1][2]`"
        );
    }

    #[test]
    fn code_cannot_close_its_fence() {
        let code = Block::Code("saw", "a + # ```\nb".into());
        assert_eq!(markdown(&[code]), "````saw\na + # ```\nb\n````");
    }

    #[test]
    fn source_text_in_prose_is_not_escaped() {
        let block = Block::Labelled("Run".into(), "`_a*b` leaves _a".into());
        assert_eq!(markdown(&[block]), r"**Run**: `_a*b` leaves \_a");
    }
}
