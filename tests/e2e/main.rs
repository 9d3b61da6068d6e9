//! End-to-end tests, through the `saw` binary.

mod support;
