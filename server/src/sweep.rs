//! How far the table of tolerated misses goes, the same on the command line and in the editor.

/// The longest window, unless told otherwise, and at most.
pub const DEFAULT_WINDOW: u32 = 10;
pub const LONGEST_WINDOW: u32 = 1000;
