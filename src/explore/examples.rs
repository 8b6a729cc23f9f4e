//! The example menu: the programs in `examples/`, and fragments that show one idea each.

use serde_json::{Value as Json, json};
use tercet::{Language, Source};

pub struct Example {
    pub language: Language,
    pub is_fragment: bool,
    title: &'static str,
    text: &'static str,
    /// What it reads when it runs.
    input: &'static str,
    /// First values for the variables that it reads before it assigns them.
    values: &'static [(&'static str, &'static str)],
}

const fn program(language: Language, title: &'static str, text: &'static str) -> Example {
    Example { language, is_fragment: false, title, text, input: "", values: &[] }
}

const fn fragment(language: Language, title: &'static str, text: &'static str) -> Example {
    Example { is_fragment: true, ..program(language, title, text) }
}

macro_rules! example {
    ($name:literal) => {
        include_str!(concat!("../../examples/", $name))
    };
}

const EXAMPLES: &[Example] = {
    use Language::*;
    &[
        Example {
            values: &[("n", "5")],
            ..program(Control, "Factorial", example!("factorial.ctl"))
        },
        Example {
            values: &[("a", "1"), ("b", "2")],
            ..program(Control, "Short circuits", SHORT_CIRCUITS)
        },
        Example { input: "27\n", ..program(Control, "Collatz steps", COLLATZ) },
        Example {
            values: &[("a", "3"), ("b", "4"), ("n", "10")],
            ..program(Control, "Work for the optimiser", WASTEFUL)
        },
        fragment(Control, "An expression with shared parts", "a + a * (b - c) + (b - c) * d\n"),
        Example { input: "5\n", ..program(Tiny, "Factorial", example!("factorial.tny")) },
        Example { input: "84 36\n", ..program(Tiny, "Greatest common divisor", DIVISOR) },
    ]
};

const SHORT_CIRCUITS: &str = "\
IF a < b OR c < d AND NOT e < f THEN
  x := 1;
ELSE
  x := 2;
FIN IF;
";

const COLLATZ: &str = "\
READ n;
steps := 0;
WHILE n > 1 DO {
  IF n % 2 = 0 THEN
    n := n / 2;
  ELSE
    n := 3 * n + 1;
  FIN IF;
  steps := steps + 1;
}; FIN WHILE;
WRITE steps;
";

const WASTEFUL: &str = "\
width := 2 * 4;
sum := 0;
i := 0;
WHILE i < n DO {
  sum := sum + i * width + (a + b) * (a + b);
  i := i + 1;
}; FIN WHILE;
WRITE sum * 1;
";

const DIVISOR: &str = "\
read a;
read b;
repeat
  rest := a - a / b * b;
  a := b;
  b := rest
until b = 0;
write a
";

impl Example {
    pub fn source(&self) -> Source {
        if self.is_fragment {
            Source::fragment(self.text)
        } else {
            Source::new(self.title, self.text)
        }
    }
}

pub fn first(language: Option<Language>) -> &'static Example {
    EXAMPLES.iter().find(|example| Some(example.language) == language).unwrap_or(&EXAMPLES[0])
}

pub fn menu() -> Json {
    let describe = |example: &Example| {
        json!({
            "title": example.title,
            "language": example.language.name(),
            "fragment": example.is_fragment,
            "source": example.text,
            "input": example.input,
            "values": Json::from_iter(example.values.iter().copied()),
        })
    };
    EXAMPLES.iter().map(describe).collect()
}
