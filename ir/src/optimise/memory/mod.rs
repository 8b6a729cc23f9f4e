//! The passes with which `-O2` keeps values out of memory.

pub(super) mod constants;
pub(super) mod localise;
pub(super) mod promote;
