//! Random programs that end.
//!
//! A program is written from lists of random numbers, one list for each of its outermost
//! statements. Zero always picks the simplest choice, and a list that runs out gives zeros. So
//! when proptest drops lists and lowers numbers, the program shrinks and stays valid.

mod c;
mod mini;
mod pascal;
mod writer;

use std::fmt;

use proptest::collection::vec;
use proptest::prelude::{Strategy, any};
use tercet::{Language, Value};
use writer::Writer;

const MOST_PIECES: usize = 24;
const LONGEST_PIECE: usize = 400;

/// A program, with all that it needs to run.
#[derive(Clone)]
pub struct Sample {
    pub name: &'static str,
    pub text: String,
    pub input: String,
    pub set: Vec<(String, Value)>,
}

pub fn samples(language: Language) -> impl Strategy<Value = Sample> {
    let piece = || vec(any::<u8>(), 0..LONGEST_PIECE);
    (vec(any::<u8>(), LONGEST_PIECE), vec(piece(), 0..MOST_PIECES)).prop_map(
        move |(setting, pieces)| {
            let writer = Writer::new(setting, pieces);
            match language {
                Language::Control => mini::control(writer),
                Language::Tiny => mini::tiny(writer),
                Language::Pascal => pascal::program(writer),
                Language::C => c::program(writer),
                _ => panic!("there is no generator for {language}"),
            }
        },
    )
}

pub fn mentions(text: &str, name: &str) -> bool {
    text.split(|letter: char| !letter.is_alphanumeric()).any(|word| word == name)
}

impl fmt::Debug for Sample {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}", self.name)?;
        self.set.iter().try_for_each(|(name, value)| write!(out, " --set {name}={value}"))?;
        write!(out, "\ninput: {}\n{}", self.input, self.text)
    }
}
