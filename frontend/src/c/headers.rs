//! The standard headers, which are built in.
//!
//! A header is C text in two parts. Including it runs only its directives. Each of its
//! declarations is parsed when a program first mentions the name, so an unused one costs nothing.
//! A prototype stands for the runtime's routine of the same name.

use super::literal::NO_LONG_DOUBLE;

/// The line between a header's directives and its declarations.
const DIVIDER: &str = "/* Declarations */\n";

macro_rules! headers {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("headers/", $name)))),*] };
}

const HEADERS: &[(&str, &str)] = headers! {
    "stdio.h" "stdlib.h" "string.h" "math.h" "ctype.h" "time.h" "assert.h" "stddef.h" "stdint.h"
    "conio.h" "limits.h" "float.h" "stdbool.h" "inttypes.h" "iso646.h" "locale.h" "unistd.h"
    "windows.h"
};

/// Headers that programs often include out of habit. They define only what `stddef.h` does.
const HABITUAL: &[&str] = &[
    "malloc.h",
    "alloc.h",
    "memory.h",
    "strings.h",
    "stdarg.h",
    "errno.h",
    "signal.h",
    "fcntl.h",
    "process.h",
    "dos.h",
    "io.h",
    "wchar.h",
    "sys/types.h",
    "sys/stat.h",
    "sys/time.h",
];

/// The macros that every program starts with.
pub const PREDEFINED: &str = include_str!("headers/predefined.h");

/// What a fragment may use without including anything.
pub const FRAGMENT: &str = "#include <stdio.h>\n#include <stdbool.h>\n";

const C_MINUS: &str = "int input(void);\nvoid output(int);\n";

/// Features that are left out, with the names that belong to them.
const MISSING: &[(&str, &[&str])] = &[
    (
        "files are not supported: a program has only `stdin`, `stdout` and `stderr`",
        &["fopen", "freopen", "tmpfile", "fseek", "ftell", "rewind", "remove", "rename"],
    ),
    (NO_VARIADICS, &["va_list", "va_start", "va_arg", "va_end", "va_copy", "vprintf"]),
    ("`setjmp` and `longjmp` are not supported", &["jmp_buf", "setjmp", "longjmp"]),
    ("`errno` is not supported", &["errno", "strerror"]),
    ("calendar dates are not supported", &["localtime", "gmtime", "ctime", "mktime", "strftime"]),
    (NO_LONG_DOUBLE, &["sqrtl", "powl", "fabsl", "strtold"]),
    (NO_WIDE_CHARACTERS, &["wchar_t", "wprintf"]),
    ("complex numbers are not supported", &["_Complex"]),
    ("inline assembly is not supported", &["asm", "__asm__"]),
    ("this is C++, and only C is supported", &["cout", "cin", "using"]),
];

pub const NO_WIDE_CHARACTERS: &str = "wide characters are not supported";
pub const NO_VARIADICS: &str = "user-defined variadic functions are not supported";

/// The directives of the header `name`. DOS does not mind its letter case, so neither does this.
pub fn directives(name: &str) -> Option<&'static str> {
    let name = name.to_ascii_lowercase();
    let name = if HABITUAL.contains(&name.as_str()) { "stddef.h" } else { &name };
    let (_, text) = HEADERS.iter().find(|(known, _)| *known == name)?;
    text.split(DIVIDER).next()
}

pub fn names() -> impl Iterator<Item = &'static str> {
    HEADERS.iter().map(|&(name, _)| name)
}

/// The text that declares `name` in any header. A tag is asked for as `struct name`.
pub fn declaration(name: &str, is_c_minus: bool) -> Option<&'static str> {
    let headers = HEADERS.iter().filter_map(|(_, text)| Some(text.split_once(DIVIDER)?.1));
    let mut texts = is_c_minus.then_some(C_MINUS).into_iter().chain(headers);
    texts.find_map(|text| {
        text.match_indices(name).find_map(|(index, _)| {
            let rest = &text[text[..index].rfind('\n').map_or(0, |end| end + 1)..];
            let line = rest.lines().next()?;
            let length = if line.ends_with('{') { rest.find("\n}")? + 3 } else { line.len() };
            declares(line, name).then(|| &rest[..length])
        })
    })
}

/// A declaration starts at the margin, with its name before its first `(`, `;` or `{`.
fn declares(line: &str, name: &str) -> bool {
    let head = line.split(['(', ';', '{']).next().unwrap_or_default().trim_end();
    line.starts_with(char::is_alphabetic)
        && head.strip_suffix(name).is_some_and(|before| {
            before.is_empty() || (before.ends_with([' ', '*']) && before != "struct ")
        })
}

/// The header that a program must include to have `name`.
pub fn declaring(name: &str) -> Option<&'static str> {
    let defines = |line: &str| line.split([' ', '(']).take(2).eq(["#define", name]);
    let has_it = |text: &str| text.lines().any(|line| defines(line) || declares(line, name));
    HEADERS.iter().find(|(_, text)| has_it(text)).map(|&(header, _)| header)
}

/// Why `name` is not available, if it belongs to a feature that is left out.
pub fn missing_feature(name: &str) -> Option<&'static str> {
    MISSING.iter().find(|(_, names)| names.contains(&name)).map(|&(message, _)| message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_prototype_has_its_routine() {
        let texts = HEADERS.iter().filter_map(|(_, text)| Some(text.split_once(DIVIDER)?.1));
        let lines = texts.chain([C_MINUS]).flat_map(str::lines);
        for line in lines.filter(|line| line.ends_with(");") && !line.starts_with(' ')) {
            let name = line.split('(').next().unwrap().rsplit([' ', '*']).next().unwrap();
            assert_eq!(declaration(name, true), Some(line));
            let routine = tercet_runtime::library::named(name).expect(name);
            let count = line.split(',').filter(|part| !part.contains("...")).count();
            let count = count - usize::from(line.ends_with("(void);"));
            assert_eq!((routine.parameters.len(), routine.variadic), (count, line.contains("...")));
        }
    }
}
