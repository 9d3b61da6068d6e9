//! A module per editor feature. Each works on a snapshot, in byte offsets and plain types.

mod about_name;
pub mod actions;
pub mod completion;
pub mod diagnostics;
pub mod formatting;
pub mod hints;
pub mod hover;
pub mod lens;
pub mod limits;
pub mod names;
pub mod remedies;
pub mod results;

/// What a lens or an action can ask the server to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Verify,
    TryHarder,
    Cancel,
    Plot,
    Sweep,
    Bounds,
    Envelope,
    Run,
    Tune,
}

impl Command {
    pub const ALL: [Self; 9] = [
        Self::Verify,
        Self::TryHarder,
        Self::Cancel,
        Self::Plot,
        Self::Sweep,
        Self::Bounds,
        Self::Envelope,
        Self::Run,
        Self::Tune,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Verify => "saw.verify",
            Self::TryHarder => "saw.tryHarder",
            Self::Cancel => "saw.cancel",
            Self::Plot => "saw.plot",
            Self::Sweep => "saw.sweep",
            Self::Bounds => "saw.bounds",
            Self::Envelope => "saw.envelope",
            Self::Run => "saw.run",
            Self::Tune => "saw.tune",
        }
    }
}
