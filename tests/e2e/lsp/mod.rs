//! The language server, through `saw lsp`.

mod actions;
mod buffer;
mod client;
mod commands;
mod completion;
mod faults;
mod half_typed;
mod hover;
mod models;
mod navigation;
mod plain_client;
mod presentation;
mod support;
mod verification;
