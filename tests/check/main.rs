//! `tercet check` and `tercet run --steps`.

#[path = "../support/mod.rs"]
mod support;

mod command;
mod planted;
mod verdicts;
