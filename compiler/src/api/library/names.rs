//! The names that C, C++ and their usual headers leave free for a library.

use exprc_runtime::libm;

use crate::codegen::kernel::library::COLUMNS_SUFFIX;

/// The words of C and C++, and the macros that stand for one or for a constant.
const KEYWORDS: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl \
    complex concept const const_cast consteval constexpr constinit continue decltype default \
    delete do double dynamic_cast else enum errno explicit export extern false float for friend \
    goto I if INFINITY inline int linux long main mutable namespace NAN new noexcept not not_eq \
    NULL nullptr offsetof operator or or_eq private protected public register requires restrict \
    return short signed size_t sizeof static static_assert static_cast struct switch template \
    this thread_local throw true try typedef typeid typename typeof typeof_unqual union unix \
    unsigned using virtual void volatile wchar_t while xor xor_eq";

const UNDERSCORED_KEYWORDS: &str = "\
    _Alignas _Alignof _Atomic _BitInt _Bool _Complex _Exit _Generic _Imaginary _Noreturn _Pragma \
    _Static_assert _Thread_local __attribute __cplusplus __float80 __float128 __imag __int128 \
    __null __real __thread";

/// What C++ has taken, for keywords and overloads, and C has not.
const TAKEN_IN_CPP: &str = "\
    char8_t char16_t char32_t co_await co_return co_yield contract_assert fpclassify iscanonical \
    iseqsig isfinite isgreater isgreaterequal isless islessequal islessgreater isnormal \
    issignaling issubnormal isunordered iszero nullptr_t reinterpret_cast std";

/// The types of the standard headers, but for those of `stdint.h`, and what compiling and linking
/// add. They can be the names of parameters.
const TAKEN_AT_FILE_SCOPE: &str = "\
    _edata _end _etext _fini _init _start alloca at_quick_exit atexit clock_t div_t double_t \
    fd_set fenv_t FILE float_t fpos_t jmp_buf ldiv_t lldiv_t locale_t max_align_t mbstate_t mode_t \
    off_t pid_t ptrdiff_t rust_eh_personality sig_atomic_t signbit ssize_t time_t u_char u_int \
    u_long u_short uint ulong ushort va_list wint_t";

/// The macros of the standard headers that are not written in capitals, but for those of
/// `signal.h`.
const MACROS: &str = "\
    alloca assert assert_perror d_fileno fpclassify h_addr h_errno imaginary iscanonical iseqsig \
    isfinite isgreater isgreaterequal isless islessequal islessgreater isnormal issignaling \
    issubnormal isunordered iszero major makedev math_errhandling minor noreturn sa_handler \
    sa_sigaction sched_priority signbit st_atime st_ctime st_mtime stderr stdin \
    stdout unreachable va_arg va_copy va_end va_start";

fn is_among(list: &str, name: &str) -> bool {
    list.split_whitespace().any(|word| word == name)
}

/// The symbols of a function: for one value, and for columns.
pub(super) fn symbols(name: &str) -> [String; 2] {
    [name.to_owned(), format!("{name}{COLUMNS_SUFFIX}")]
}

/// A function's name in C, or the reason why it can have none.
pub(super) fn of_function(name: &str) -> Result<String, &'static str> {
    let name = spelt_in_c(name).ok_or("its name is not one that C allows")?;
    let is_integer_type = ["int", "uint"].iter().any(|start| {
        let width = name
            .strip_prefix(start)
            .and_then(|it| it.strip_suffix("_t"));
        let width = width.map(|it| it.trim_start_matches("_least").trim_start_matches("_fast"));
        width.is_some_and(|width| is_among("8 16 32 64 max ptr", width))
    });
    let is_reserved = |symbol: &String| {
        is_compilers_own(symbol)
            || symbol.starts_with("exprc_")
            || is_among(KEYWORDS, symbol)
            || is_among(TAKEN_AT_FILE_SCOPE, symbol)
    };
    if is_integer_type || symbols(&name).iter().any(is_reserved) {
        return Err("its name is reserved in C or C++");
    }
    if libm::defines(&name) {
        return Err("it would replace the C library's function of that name");
    }
    Ok(name)
}

/// Whether a compiler gives `name` a meaning. C reserves all names like `_Helper` and `__helper`,
/// but most are free in practice, and libraries that have them must go on building.
fn is_compilers_own(name: &str) -> bool {
    let families = [
        "__builtin_",
        "__sync_",
        "__atomic_",
        "__cxa_",
        "__libc_",
        "_Float",
        "_Decimal",
        "_Unwind_",
    ];
    let extension = name.strip_prefix("__").unwrap_or_default();
    families.iter().any(|start| name.starts_with(start))
        || extension.ends_with("__")
        || is_among(KEYWORDS, extension)
        || is_among(UNDERSCORED_KEYWORDS, name)
}

/// The name of the parameter that follows `earlier`. Only people read it, so any doubt changes it.
pub(super) fn of_parameter(name: &str, earlier: &[String]) -> String {
    let name = spelt_in_c(name).and_then(|name| spelt_in_c(name.trim_start_matches('_')));
    let mut name = name.unwrap_or_else(|| format!("arg{}", earlier.len() + 1));
    if is_among(KEYWORDS, &name) || is_taken_in_cpp(&name) || may_be_macro(&name) {
        name.push('_');
    }
    while ["out", "n", "partials"].contains(&&*name) || earlier.contains(&name) {
        name.push('_');
    }
    name
}

pub(super) fn is_taken_in_cpp(name: &str) -> bool {
    is_among(TAKEN_IN_CPP, name)
}

/// Whether a header may have defined it. Most macros start as `EOF`, `M_PI`, `B0` and `PRId64` do.
pub(super) fn may_be_macro(name: &str) -> bool {
    matches!(name.as_bytes(), [b'A'..=b'Z', second, ..] if !second.is_ascii_lowercase())
        || matches!(name.as_bytes(), [b'_', b'_' | b'A'..=b'Z', ..])
        || ["si_", "sigev_"]
            .iter()
            .any(|start| name.starts_with(start))
        || is_among(MACROS, name)
}

fn spelt_in_c(name: &str) -> Option<String> {
    let name = name.trim_start_matches('$').replace("::", "_");
    let is_plain = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let starts_well = name.starts_with(|first: char| !first.is_ascii_digit());
    (starts_well && name.chars().all(is_plain)).then_some(name)
}
