//! Formatting, as the smallest change of whole lines.

use saw_grammar::{Edit, Span};

use crate::lsp::snapshot::Snapshot;

/// `None` for a text with errors, which is left as it is.
pub fn edits(snapshot: &Snapshot) -> Option<Vec<Edit>> {
    let formatted = saw_grammar::format(&snapshot.source).ok()?;
    Some(difference(&snapshot.source, &formatted))
}

/// Leaves out the lines that both texts start and end with, so that marks on them stay.
pub fn difference(old: &str, new: &str) -> Vec<Edit> {
    fn shared<'a>(pairs: impl Iterator<Item = (&'a str, &'a str)>) -> usize {
        pairs
            .take_while(|(a, b)| a == b)
            .map(|(line, _)| line.len())
            .sum()
    }
    if old == new {
        return Vec::new();
    }
    let start = shared(old.split_inclusive('\n').zip(new.split_inclusive('\n')));
    let [old_lines, new_lines] = [old, new].map(|text| text[start..].split_inclusive('\n').rev());
    let end = shared(old_lines.zip(new_lines));
    let span = Span::new(start, old.len() - end);
    let text = new[start..new.len() - end].to_owned();
    vec![Edit { span, text }]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_difference_turns_each_text_into_each_other() {
        let texts = [
            "",
            "a",
            "a\n",
            "a\na\n",
            "a\r\nb\r\nc",
            "a\r\nθ\r\nc",
            "b\na\n",
        ];
        for (old, new) in texts.iter().flat_map(|old| texts.map(|new| (old, new))) {
            assert_eq!(Edit::apply(&difference(old, new), old), new);
        }
        assert_eq!(difference(texts[4], texts[5])[0].text, "θ\r\n");
    }
}
