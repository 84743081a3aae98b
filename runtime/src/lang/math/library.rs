//! The names of `math`'s library. The compiler's prelude defines them all.

use crate::builtin::Builtin;

const fn row(usage: &'static str, doc: &'static str) -> Builtin {
    Builtin::described(usage, 0, doc).own(usage)
}

pub(super) static ROWS: &[Builtin] = &[
    row(
        "pi",
        "The ratio of a circle's circumference to its diameter. Also `π` and `_pi`.",
    ),
    row("tau", "A whole turn, `2 pi`."),
    row("e", "The base of the natural logarithm. Also `_e`."),
    row("inf", "Infinity."),
    row("nan", "Not a number."),
    row("sqrt(x)", "The square root."),
    row("cbrt(x)", "The cube root."),
    row("exp(x)", "`e` to the power `x`."),
    row("exp2(x)", "2 to the power `x`."),
    row("expm1(x)", "`exp(x) - 1`, which stays exact near zero."),
    row("ln(x)", "The natural logarithm."),
    row(
        "log(x[, base])",
        "The logarithm, which is natural unless a base is given.",
    ),
    row("log10(x)", "The logarithm to base 10."),
    row("log2(x)", "The logarithm to base 2."),
    row("log1p(x)", "`log(1 + x)`, which stays exact near zero."),
    row("pow(x, y)", "`x^y`."),
    row("hypot(x, y)", "The length of the vector `(x, y)`."),
    row("sin(x)", "The sine of an angle in radians."),
    row("cos(x)", "The cosine."),
    row("tan(x)", "The tangent."),
    row("cot(x)", "`1 / tan(x)`."),
    row("sec(x)", "`1 / cos(x)`."),
    row("csc(x)", "`1 / sin(x)`."),
    row("asin(x)", "The inverse sine, in radians. Also `arcsin`."),
    row("acos(x)", "The inverse cosine. Also `arccos`."),
    row("atan(x)", "The inverse tangent. Also `arctan`."),
    row(
        "atan2(y, x)",
        "The angle of the point `(x, y)`, from `-pi` to `pi`. Also `arctan2`.",
    ),
    row("sinh(x)", "The hyperbolic sine."),
    row("cosh(x)", "The hyperbolic cosine."),
    row("tanh(x)", "The hyperbolic tangent."),
    row("asinh(x)", "The inverse of `sinh`. Also `arcsinh`."),
    row("acosh(x)", "The inverse of `cosh`. Also `arccosh`."),
    row("atanh(x)", "The inverse of `tanh`. Also `arctanh`."),
    row("degrees(x)", "Converts radians to degrees. Also `rad2deg`."),
    row("radians(x)", "Converts degrees to radians. Also `deg2rad`."),
    row("abs(x)", "The magnitude. Also `fabs`."),
    row("sign(x)", "-1, 0 or 1, or NaN for NaN. Also `sgn`."),
    row("floor(x)", "Rounds down."),
    row("ceil(x)", "Rounds up."),
    row("trunc(x)", "Rounds toward zero."),
    row("rint(x)", "The nearest whole number, with halves to even."),
    row(
        "round(x[, digits])",
        "Rounds to so many decimals, or none, with halves away from zero.",
    ),
    row(
        "min(a, b, ...)",
        "The least, or NaN if any is. Also `minimum`.",
    ),
    row(
        "max(a, b, ...)",
        "The greatest, or NaN if any is. Also `maximum`.",
    ),
    row("sum(a, b, ...)", "Adds from left to right."),
    row("mean(a, b, ...)", "The sum over the count. Also `avg`."),
    row("clip(x, low, high)", "`min(max(x, low), high)`."),
    row("mod(x, y)", "`x % y`: the remainder with the sign of `y`."),
    row("fmod(x, y)", "The remainder with the sign of `x`."),
    row(
        "copysign(x, y)",
        "`x` with the sign of `y`. A NaN counts as positive.",
    ),
    row("nextafter(x, y)", "The double next to `x`, toward `y`."),
    row("erf(x)", "The error function."),
    row(
        "erfc(x)",
        "`1 - erf(x)`, which stays exact for a large `x`.",
    ),
    row(
        "gamma(x)",
        "The gamma function: `gamma(n + 1)` is the factorial of `n`.",
    ),
    row("lgamma(x)", "The logarithm of the magnitude of `gamma(x)`."),
    row("isnan(x)", "Whether it is NaN."),
    row("isinf(x)", "Whether it is infinite."),
    row("isfinite(x)", "Whether it is neither NaN nor infinite."),
    row(
        "signbit(x)",
        "Whether it is negative, or negative zero. A NaN is neither.",
    ),
    row("where(c, a, b)", "`c ? a : b`. Also `if`."),
];
