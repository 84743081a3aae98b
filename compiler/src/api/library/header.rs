//! The names that a library has in C, and its header.

use std::fmt::Write;
use std::io::Read;

use exprc_runtime::libm;

use crate::codegen::kernel::library::COLUMNS_SUFFIX;

/// How every header that we write begins.
const MARK: &str = "/* Made by exprc";

/// The words of C and C++, and the macros of their usual headers that a script might use as names.
const RESERVED: &str = "\
    alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl \
    complex concept const const_cast consteval constexpr constinit continue decltype default \
    delete do double dynamic_cast else enum errno explicit export extern false float for friend \
    goto I if INFINITY inline int linux long main mutable namespace NAN new noexcept not not_eq \
    NULL nullptr offsetof operator or or_eq private protected public register requires restrict \
    return short signed size_t sizeof static static_assert static_cast struct switch template \
    this thread_local throw true try typedef typeid typename typeof union unix unsigned using \
    virtual void volatile wchar_t while xor xor_eq";

/// A function as C sees it.
pub(in crate::api) struct Prototype {
    pub name: String,
    parameters: Vec<String>,
}

impl Prototype {
    /// The function's names in C, or the reason why it can have none beside `earlier`.
    pub fn new<'a>(
        name: &str,
        parameters: impl Iterator<Item = &'a str>,
        earlier: &[Self],
    ) -> Result<Self, String> {
        let name = spelt_in_c(name).ok_or("its name is not one that C allows")?;
        if is_reserved(&name) || name.starts_with("exprc_") {
            return Err("its name is reserved in C or C++".into());
        }
        if libm::defines(&name) {
            return Err("it would replace the C library's function of that name".into());
        }
        let symbols = |name: &str| [name.to_owned(), format!("{name}{COLUMNS_SUFFIX}")];
        let mut taken = earlier.iter().flat_map(|other| symbols(&other.name));
        if let Some(symbol) = taken.find(|symbol| symbols(&name).contains(symbol)) {
            return Err(format!("the library already has a `{symbol}`"));
        }
        let mut names = Vec::new();
        for (index, parameter) in parameters.enumerate() {
            let mut name = spelt_in_c(parameter).unwrap_or_else(|| format!("arg{}", index + 1));
            while is_reserved(&name) || ["out", "n"].contains(&&*name) || names.contains(&name) {
                name.push('_');
            }
            names.push(name);
        }
        Ok(Self {
            name,
            parameters: names,
        })
    }
}

fn spelt_in_c(name: &str) -> Option<String> {
    let name = name.trim_start_matches('$').replace("::", "_");
    let is_plain = |character: char| character.is_ascii_alphanumeric() || character == '_';
    let starts_well = name.starts_with(|first: char| !first.is_ascii_digit());
    (starts_well && name.chars().all(is_plain)).then_some(name)
}

fn is_reserved(name: &str) -> bool {
    RESERVED.split_whitespace().any(|word| word == name)
}

/// Whether a file is a header that an earlier build wrote.
pub(in crate::api) fn is_ours(mut file: impl Read) -> bool {
    let mut start = [0; MARK.len()];
    file.read_exact(&mut start).is_ok() && start == MARK.as_bytes()
}

pub(in crate::api) fn write(source: &str, prototypes: &[Prototype], uses_runtime: bool) -> String {
    let source = source.rsplit('/').next().unwrap_or_default();
    let libraries = if uses_runtime {
        "-lm -lpthread -ldl"
    } else {
        "-lm"
    };
    let mut declarations = String::new();
    for Prototype { name, parameters } in prototypes {
        let numbers: Vec<_> = parameters.iter().map(|it| format!("double {it}")).collect();
        let numbers = if numbers.is_empty() {
            "void".into()
        } else {
            numbers.join(", ")
        };
        let column = |name| format!("const double *{name}, ");
        let columns: String = parameters.iter().map(column).collect();
        // Writing to a string cannot fail.
        let _ = write!(
            declarations,
            "\ndouble {name}({numbers});\n\
             size_t {name}{COLUMNS_SUFFIX}({columns}double *out, size_t n);\n"
        );
    }
    format!(
        "{MARK} from {source}. Do not edit.
 *
 * Each function gives NaN on an error. Its twin for columns fills out[0] to out[n - 1], and gives
 * the number of rows that failed; out may be one of its inputs. All are thread-safe.
 * Link a static library or an object with {libraries}.
 */
#pragma once

#include <stddef.h>

#ifdef __cplusplus
extern \"C\" {{
#endif
{declarations}
#ifdef __cplusplus
}}
#endif
"
    )
}
