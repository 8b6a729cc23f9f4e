//! The stages that show the typed tree.
