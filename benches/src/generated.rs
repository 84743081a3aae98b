//! Long programs for timing the compiler. Each repeats a part from `generated/` with other names
//! and constants, and calls every copy from its top level.

pub const SMALL: usize = 10_000;
pub const LARGE: usize = 100_000;
pub const LANGUAGES: [(&str, &str); 2] = [("expr", "expr"), ("complexpr", "cxpr")];

const EXPR: &str = include_str!("../generated/part.expr");
const COMPLEXPR: &str = include_str!("../generated/part.cxpr");
const C: &str = include_str!("../generated/part.c");
const C_HEADERS: &str = "#include <math.h>\n#include <stdio.h>\n#include <stdlib.h>\n";

/// The name under which a compilation is reported.
pub fn name(language: &str, lines: usize) -> String {
    format!("{language}-{}k", lines / 1000)
}

/// A program whose Expr form has at least `lines` lines.
pub fn program(extension: &str, lines: usize) -> String {
    let [head, part, start, call, end] = match extension {
        "c" => [
            C_HEADERS,
            C,
            "int main(void) {\n    long total = 1;\n",
            "    total = job_K(total);\n",
            "    printf(\"%ld\\n\", total);\n}\n",
        ],
        "cxpr" => [
            "",
            COMPLEXPR,
            "let total = 1;\n",
            "total = job_K(total);\n",
            "println(total);\n",
        ],
        _ => [
            "",
            EXPR,
            "total = 1;\n",
            "total = Job_K(total);\n",
            "print(total);\n",
        ],
    };
    let copies = lines.div_ceil(EXPR.lines().count() + 1);
    let repeat = |text: &str| {
        (0..copies)
            .map(|index| vary(text, index))
            .collect::<String>()
    };
    [head, &repeat(part), start, &repeat(call), end].concat()
}

/// No two copies have the same constants, so no compiler can merge them.
fn vary(part: &str, index: usize) -> String {
    part.replace("_K", &index.to_string())
        .replace("FACTOR", &(index + 3).to_string())
        .replace("LIMIT", &(index * 7 % 89 + 11).to_string())
        .replace("COUNT", &(index % 13 + 5).to_string())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn programs_have_the_stated_length() {
        for lines in [SMALL, LARGE] {
            assert!((lines..lines + 100).contains(&program("expr", lines).lines().count()));
        }
    }
}
