//! C and C-Minus.
