//! Fuzzes C's preprocessor. Every file that the input includes is the input itself.

#![no_main]

use tercet_frontend::Language;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tercet_fuzz::compile(bytes, Language::C, Some(&|_| Ok(bytes.to_vec())))
});
