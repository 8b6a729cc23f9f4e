//! The parts of C that are left out, so that a message can name the one that a program wants.

pub const LONG_DOUBLE: &str = "`long double` is not supported: use `double`";
pub const VARIADICS: &str = "user-defined variadic functions are not supported";
pub const WIDE_CHARACTERS: &str = "wide characters are not supported";

/// Each message, with the names that belong to its feature.
const FEATURES: &[(&str, &[&str])] = &[
    (
        "files are not supported: a program has only `stdin`, `stdout` and `stderr`",
        &["fopen", "freopen", "tmpfile", "fseek", "ftell", "rewind", "remove", "rename"],
    ),
    (VARIADICS, &["va_list", "va_start", "va_arg", "va_end", "va_copy", "vprintf"]),
    ("`setjmp` and `longjmp` are not supported", &["jmp_buf", "setjmp", "longjmp"]),
    ("`errno` is not supported", &["errno", "strerror"]),
    ("`atexit` is not supported", &["atexit"]),
    ("`alloca` is not supported: use a variable-length array", &["alloca"]),
    (
        "processes, threads and signals are not supported",
        &["fork", "getpid", "signal", "raise", "_Thread_local", "_Atomic"],
    ),
    (
        "calendar dates are not supported: there are only `time` and `clock`",
        &["localtime", "gmtime", "ctime", "mktime", "strftime", "gettimeofday", "clock_gettime"],
    ),
    (LONG_DOUBLE, &["sqrtl", "powl", "fabsl", "strtold"]),
    (WIDE_CHARACTERS, &["wchar_t", "wprintf"]),
    ("`_Alignas` is not supported", &["_Alignas"]),
    ("128-bit integers are not supported", &["__int128", "__int128_t", "__uint128_t"]),
    ("complex numbers are not supported", &["_Complex"]),
    ("inline assembly is not supported", &["asm", "__asm__"]),
    ("this is C++, and only C is supported", &["cout", "cin", "using"]),
];

/// Why `name` is not available, if it belongs to a feature that is left out.
pub fn reason(name: &str) -> Option<&'static str> {
    FEATURES.iter().find(|(_, names)| names.contains(&name)).map(|&(message, _)| message)
}
