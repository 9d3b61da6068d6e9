//! A module per editor feature. Each works on a snapshot, in byte offsets and plain types.

pub mod actions;
pub mod completion;
pub mod diagnostics;
pub mod formatting;
pub mod hints;
pub mod hover;
pub mod lens;
pub mod names;

/// What a lens or an action can ask the server to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Verify,
    Cancel,
    Plot,
    Sweep,
}

impl Command {
    pub const ALL: [Self; 4] = [Self::Verify, Self::Cancel, Self::Plot, Self::Sweep];

    pub fn name(self) -> &'static str {
        match self {
            Self::Verify => "saw.verify",
            Self::Cancel => "saw.cancel",
            Self::Plot => "saw.plot",
            Self::Sweep => "saw.sweep",
        }
    }
}
