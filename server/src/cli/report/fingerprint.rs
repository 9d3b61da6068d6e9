//! Names for a line that survive edits elsewhere, so that an alert follows its line.

use crate::lines::{Lines, Unit};

/// How many characters GitHub's fingerprint takes in, and the base of its polynomial.
const WINDOW: usize = 100;
const BASE: u64 = 37;

/// The lines of a text, without their spaces and tabs.
pub struct Fingerprints(Vec<String>);

impl Fingerprints {
    pub fn of(text: &str) -> Self {
        let index = Lines::new(text);
        let last = index.place(text.len(), Unit::Char).line;
        let lines = (0..=last).map(|line| text[index.line(line)].replace([' ', '\t'], ""));
        Fingerprints(lines.collect())
    }

    /// Of one line's own words. This is FNV-1a, since the standard library's hash may change from
    /// one release to the next.
    pub fn own_hash(&self, line: usize) -> u64 {
        let bytes = self.0[line - 1].bytes();
        let bytes = bytes.filter(|byte| !byte.is_ascii_whitespace());
        bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    }

    /// `primaryLocationLineHash`, the only fingerprint that GitHub reads. Its upload action warns
    /// of any value but the one that it computes itself: a hash of the text from this line on, and
    /// the number of lines so far with that hash.
    pub fn github_hash(&self, line: usize) -> String {
        let hash = self.hash_from(line - 1);
        let alike = (0..line).filter(|&other| self.hash_from(other) == hash);
        format!("{hash:x}:{}", alike.count())
    }

    fn hash_from(&self, first: usize) -> u64 {
        let units = self
            .0
            .iter()
            .enumerate()
            .skip(first)
            .flat_map(|(at, line)| {
                let is_last = at + 1 == self.0.len();
                let end = if is_last { u16::MAX } else { b'\n'.into() };
                line.encode_utf16().chain([end])
            });
        let window = units.chain(std::iter::repeat(0)).take(WINDOW);
        window.fold(0, |hash, unit| {
            hash.wrapping_mul(BASE).wrapping_add(unit.into())
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those that github/codeql-action publishes for these texts.
    #[test]
    fn fingerprints_are_githubs() {
        assert_eq!(Fingerprints::of("").github_hash(1), "c129715d7a2bc9a3:1");
        let mixed = Fingerprints::of(" a\r\nb\r  \t\tc\n d");
        assert_eq!(mixed.github_hash(2), "54703d4cd895b18:1");
        let repeated = Fingerprints::of(&"Lorem ipsum dolor sit amet.\n".repeat(10));
        assert_eq!(repeated.github_hash(6), "a7f2ff13bc495cf2:6");
    }
}
