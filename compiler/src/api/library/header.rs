//! The C header of a library.

use std::io::Read;

use super::names::{self, symbols};
use crate::codegen::kernel::library::GRADIENT_SUFFIX;

/// How every header that we write begins.
const MARK: &str = "/* Made by exprc";

/// A function as C sees it.
pub(in crate::api) struct Prototype {
    pub name: String,
    parameters: Vec<String>,
    pub has_gradient: bool,
}

impl Prototype {
    /// The function's names in C, or the reason why it can have none beside `earlier`.
    pub fn new<'a>(
        name: &str,
        parameters: impl Iterator<Item = &'a str>,
        earlier: &[Self],
        has_gradient: bool,
    ) -> Result<Self, String> {
        let mut spelt = Vec::new();
        for parameter in parameters {
            spelt.push(names::of_parameter(parameter, &spelt));
        }
        let new = Self {
            name: names::of_function(name)?,
            parameters: spelt,
            has_gradient,
        };
        let (own, mut taken) = (new.symbols(), earlier.iter().flat_map(Self::symbols));
        match taken.find(|symbol| own.contains(symbol)) {
            Some(symbol) => Err(format!("the library already has a `{symbol}`")),
            None => Ok(new),
        }
    }

    pub fn symbols(&self) -> Vec<String> {
        let gradient = self.has_gradient.then(|| self.gradient_symbols());
        [symbols(&self.name)]
            .into_iter()
            .chain(gradient)
            .flatten()
            .collect()
    }

    fn gradient_symbols(&self) -> [String; 2] {
        symbols(&format!("{}{GRADIENT_SUFFIX}", self.name))
    }

    fn declarations(&self) -> String {
        let [name, for_columns] = symbols(&self.name);
        let numbers = Vec::from_iter(self.parameters.iter().map(|it| format!("double {it}")));
        let numbers = match numbers.is_empty() {
            true => "void".into(),
            false => numbers.join(", "),
        };
        let mut one = format!("double {name}({numbers});\n");
        if names::may_be_macro(&name) {
            one = format!(
                "#pragma push_macro(\"{name}\")\n#undef {name}\n{one}#pragma pop_macro(\"{name}\")\n"
            );
        }
        if names::is_taken_in_cpp(&name) {
            one = format!("#ifndef __cplusplus /* which has taken this name */\n{one}#endif\n");
        }
        let column = |name| format!("const double *{name}, ");
        let columns: String = self.parameters.iter().map(column).collect();
        let plain = format!("\n{one}size_t {for_columns}({columns}double *out, size_t n);\n");
        if !self.has_gradient {
            return plain;
        }
        let [name, for_columns] = self.gradient_symbols();
        let numbers = String::from_iter(self.parameters.iter().map(|it| format!("double {it}, ")));
        format!(
            "{plain}double {name}({numbers}double *partials);\n\
             size_t {for_columns}({columns}double *out, double *const *partials, size_t n);\n"
        )
    }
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
    let declarations: String = prototypes.iter().map(Prototype::declarations).collect();
    let gradients = match prototypes.iter().any(|it| it.has_gradient) {
        true => {
            "\n * A gradient also gives the derivative by parameter i, in partials[i]: a number, or a column."
        }
        false => "",
    };
    format!(
        "{MARK} from {source}. Do not edit.
 *
 * Each function gives NaN on an error. Its twin for columns fills out[0] to out[n - 1], and gives
 * the number of rows that failed; out may be one of its inputs. All are thread-safe.{gradients}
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
