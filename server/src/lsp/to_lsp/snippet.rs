//! The protocol's snippet syntax.

/// A snippet with each placeholder left as it is, for a client that takes plain text.
pub fn without_placeholders(snippet: &str) -> String {
    let mut text = String::new();
    let mut rest = snippet;
    while let Some(mark) = rest.find(['$', '}']) {
        text.push_str(&rest[..mark]);
        let is_tab_stop = rest[mark..].starts_with('$');
        rest = &rest[mark + 1..];
        if is_tab_stop {
            rest = rest
                .trim_start_matches('{')
                .trim_start_matches(|c: char| c.is_ascii_digit());
            rest = rest.strip_prefix(':').unwrap_or(rest);
        }
        if let Some((choices, after)) = rest.strip_prefix('|').and_then(|list| list.split_once('|'))
        {
            text.extend(choices.split(',').next());
            rest = after;
        }
    }
    text + rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_leave_their_defaults() {
        let snippet = "period ${1:2 * ${2:h}}0 ${3|ms,s|} min($1, $2)$0";
        assert_eq!(without_placeholders(snippet), "period 2 * h0 ms min(, )");
    }
}
