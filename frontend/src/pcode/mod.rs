//! P-code and the P-machine.
