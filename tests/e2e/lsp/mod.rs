//! The language server, through `saw lsp`.

mod actions;
mod buffer;
mod client;
mod commands;
mod completion;
mod data;
mod faults;
mod half_typed;
mod hover;
mod margins;
mod models;
mod navigation;
mod plain_client;
mod presentation;
mod specification;
mod support;
mod verification;
