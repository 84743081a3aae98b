//! Primitive operations: pure, never failing, and a few machine instructions each.

use exprc_runtime::Kinds;
use exprc_runtime::elementary::Elementary;

macro_rules! prims {
    ($(
        $(#[$doc:meta])*
        $variant:ident = $name:literal ($($operand:ident),*) -> $result:ident;
    )*) => {
        /// An operation on operands of known kinds.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Prim {
            $($(#[$doc])* $variant,)*
            /// A function of the C library, on doubles.
            Libm(Libm),
        }

        impl Prim {
            /// The operation that preludes and printed IR call `name`.
            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => Libm::named(name).map(Self::Libm),
                }
            }

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Libm(function) => function.name(),
                }
            }

            pub fn operands(self) -> &'static [Kinds] {
                match self {
                    $(Self::$variant => &[$(Kinds::$operand),*],)*
                    Self::Libm(function) => &[Kinds::FLOAT; 2][..function.arity()],
                }
            }

            pub fn result(self) -> Kinds {
                match self {
                    $(Self::$variant => Kinds::$result,)*
                    Self::Libm(_) => Kinds::FLOAT,
                }
            }
        }
    };
}

prims! {
    FAdd = "fadd" (FLOAT, FLOAT) -> FLOAT;
    FSub = "fsub" (FLOAT, FLOAT) -> FLOAT;
    FMul = "fmul" (FLOAT, FLOAT) -> FLOAT;
    FDiv = "fdiv" (FLOAT, FLOAT) -> FLOAT;
    /// `a * b + c`, rounded once where the processor can. Only fast maths makes it.
    FMulAdd = "fmuladd" (FLOAT, FLOAT, FLOAT) -> FLOAT;
    /// C's `fmod`, with fast paths for whole operands.
    FRem = "frem" (FLOAT, FLOAT) -> FLOAT;
    FNeg = "fneg" (FLOAT) -> FLOAT;
    FAbs = "fabs" (FLOAT) -> FLOAT;
    FSqrt = "fsqrt" (FLOAT) -> FLOAT;
    FFloor = "ffloor" (FLOAT) -> FLOAT;
    FCeil = "fceil" (FLOAT) -> FLOAT;
    FTrunc = "ftrunc" (FLOAT) -> FLOAT;
    /// The first operand's magnitude with the second's sign.
    FCopySign = "fcopysign" (FLOAT, FLOAT) -> FLOAT;
    FEq = "feq" (FLOAT, FLOAT) -> BOOL;
    /// True if either is NaN.
    FNe = "fne" (FLOAT, FLOAT) -> BOOL;
    FLt = "flt" (FLOAT, FLOAT) -> BOOL;
    FLe = "fle" (FLOAT, FLOAT) -> BOOL;
    /// Neither NaN nor an infinity.
    FFinite = "ffinite" (FLOAT) -> BOOL;
    /// The first operand, with the derivatives of the second. A short cut for one value of an
    /// operand, such as `x * x` for the exponent 2, would otherwise lose the derivative by that
    /// operand. Only a program that is to be differentiated keeps it.
    DerivedAs = "derived_as" (FLOAT, FLOAT) -> FLOAT;

    /// Wraps, as do `isub`, `imul` and `ishl`.
    IAdd = "iadd" (INT, INT) -> INT;
    ISub = "isub" (INT, INT) -> INT;
    IMul = "imul" (INT, INT) -> INT;
    /// Truncates. The caller rules out a zero divisor, and the least integer divided by -1.
    IDiv = "idiv" (INT, INT) -> INT;
    /// Has the dividend's sign. The caller rules out a zero divisor.
    IRem = "irem" (INT, INT) -> INT;
    /// `idiv` for operands that are not negative, which is faster.
    UDiv = "udiv" (INT, INT) -> INT;
    /// `irem` for such operands.
    URem = "urem" (INT, INT) -> INT;
    IAnd = "iand" (INT, INT) -> INT;
    IOr = "ior" (INT, INT) -> INT;
    IXor = "ixor" (INT, INT) -> INT;
    /// The count is taken modulo 64.
    IShl = "ishl" (INT, INT) -> INT;
    /// Keeps the sign. The count is taken modulo 64.
    IShr = "ishr" (INT, INT) -> INT;
    /// Reverses the order of the eight bytes.
    SwapBytes = "swap_bytes" (INT) -> INT;
    IEq = "ieq" (INT, INT) -> BOOL;
    INe = "ine" (INT, INT) -> BOOL;
    ILt = "ilt" (INT, INT) -> BOOL;
    ILe = "ile" (INT, INT) -> BOOL;
    /// `0 <= index < length` in one comparison, for a length that is not negative.
    Below = "below" (INT, INT) -> BOOL;
    AddOverflows = "add_overflows" (INT, INT) -> BOOL;
    SubOverflows = "sub_overflows" (INT, INT) -> BOOL;
    MulOverflows = "mul_overflows" (INT, INT) -> BOOL;

    Not = "not" (BOOL) -> BOOL;
    /// Evaluates both sides, unlike `&&`.
    And = "and" (BOOL, BOOL) -> BOOL;
    Or = "or" (BOOL, BOOL) -> BOOL;
    Xor = "xor" (BOOL, BOOL) -> BOOL;

    /// The nearest double.
    IntToFloat = "int_to_float" (INT) -> FLOAT;
    /// Truncates, and saturates at the limits; NaN gives 0.
    FloatToInt = "float_to_int" (FLOAT) -> INT;
    /// Truncates a number below 2^53 in magnitude. For any other, NaN too, it gives some integer
    /// whose magnitude is at least 2^53, which is out of range as an index.
    FloatToIndex = "float_to_index" (FLOAT) -> INT;
    BoolToInt = "bool_to_int" (BOOL) -> INT;
    CharToInt = "char_to_int" (CHAR) -> INT;
    /// The operand must be a scalar value.
    IntToChar = "int_to_char" (INT) -> CHAR;

    /// Whether a tagged integer has no block.
    IsSmallInt = "is_small_int" (ALL) -> BOOL;
    /// The value of such an integer.
    SmallInt = "small_int" (ALL) -> INT;
    /// The operand, which a test has shown to need no block.
    KnownSmall = "known_small" (INT) -> INT;

    /// Whether inference has shown both to be integers or doubles, and cannot tell which for at
    /// least one. Only the speed of a program may depend on the answer, which is never computed.
    AreMixed = "are_mixed" (ALL, ALL) -> BOOL;
    /// `iadd` of two integers, and `fadd` of the nearest doubles of any other two.
    MixedAdd = "mixed_add" (INT_OR_FLOAT, INT_OR_FLOAT) -> INT_OR_FLOAT;
    MixedSub = "mixed_sub" (INT_OR_FLOAT, INT_OR_FLOAT) -> INT_OR_FLOAT;
    MixedMul = "mixed_mul" (INT_OR_FLOAT, INT_OR_FLOAT) -> INT_OR_FLOAT;
    AreIntegers = "are_integers" (INT_OR_FLOAT, INT_OR_FLOAT) -> BOOL;
    /// The nearest double.
    MixedToFloat = "mixed_to_float" (INT_OR_FLOAT) -> FLOAT;

    /// The type that has this position in [`Program::types`](super::Program::types).
    TypeValue = "type_value" (INT) -> NATIVE;
    /// The position of such a type, or -1 for any other object.
    TypeNumber = "type_number" (NATIVE) -> INT;
    /// The label of a record's shape.
    ShapeLabel = "shape_label" (RECORD) -> INT;

    Complex = "complex" (FLOAT, FLOAT) -> COMPLEX;
    Real = "real" (COMPLEX) -> FLOAT;
    Imaginary = "imaginary" (COMPLEX) -> FLOAT;
    /// A fraction of exactly these parts.
    Rational = "rational" (INT, INT) -> RATIONAL;
    Numerator = "numerator" (RATIONAL) -> INT;
    Denominator = "denominator" (RATIONAL) -> INT;

    /// In characters.
    StrLength = "str_length" (STR) -> INT;
    /// In bytes. It equals the length exactly when the string is ASCII.
    StrSize = "str_size" (STR) -> INT;
    /// The byte at a position that is in range.
    StrByte = "str_byte" (STR, INT) -> INT;
    /// The first eight bytes, lowest first, with zeros for those past the end.
    StrHead = "str_head" (STR) -> INT;
    /// The one-character string for a code from 0 to 127, with no allocation.
    AsciiStr = "ascii_str" (INT) -> STR;
    /// Whether both are one block. Equal strings may be two.
    Same = "same" (POINTER, POINTER) -> BOOL;
}

impl Prim {
    /// For arithmetic on "an integer or a double": what it does to two integers, and otherwise.
    pub fn unmixed(self) -> Option<(Self, Self)> {
        match self {
            Self::MixedAdd => Some((Self::IAdd, Self::FAdd)),
            Self::MixedSub => Some((Self::ISub, Self::FSub)),
            Self::MixedMul => Some((Self::IMul, Self::FMul)),
            _ => None,
        }
    }

    /// Whether it is safe only behind the test that guards it, and so must not be moved.
    pub fn needs_guard(self) -> bool {
        matches!(
            self,
            Self::IDiv | Self::IRem | Self::UDiv | Self::URem | Self::StrByte | Self::AsciiStr
        )
    }
}

macro_rules! libm {
    (
        $($variant:ident = $name:ident($($operand:ident),*);)*
        [$($wide:ident = $wide_name:ident;)*]
    ) => {
        /// A function of the C library. Generated code calls it directly.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum Libm {
            $($variant,)*
            /// Our own stand-in for one, which has the same bits in scalar and in vector code. A
            /// whole power has its exponent as an operand too.
            Wide(Elementary),
        }

        impl Libm {
            /// Preludes write `c_sin` or `wide_sin`, to leave them the plain name.
            fn named(name: &str) -> Option<Self> {
                match name.split_once('_')? {
                    $(("c", stringify!($name)) => Some(Self::$variant),)*
                    $(("wide", stringify!($wide_name)) => Some(Self::Wide(Elementary::$wide)),)*
                    _ => None,
                }
            }

            fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => concat!("c_", stringify!($name)),)*
                    $(Self::Wide(Elementary::$wide) => concat!("wide_", stringify!($wide_name)),)*
                    Self::Wide(Elementary::WholePow(_)) => "wide_whole_pow",
                }
            }

            pub fn symbol(self) -> &'static str {
                match self {
                    $(Self::$variant => stringify!($name),)*
                    Self::Wide(_) => self.name(),
                }
            }

            /// The C library's own function.
            pub fn in_c(self) -> Self {
                match self {
                    $(Self::Wide(Elementary::$wide) => Self::$wide,)*
                    Self::Wide(Elementary::WholePow(_)) => Self::Pow,
                    _ => self,
                }
            }

            /// Our stand-in for it, if there is one.
            pub fn elementary(self) -> Option<Elementary> {
                match self {
                    $(Self::$wide => Some(Elementary::$wide),)*
                    Self::Wide(function) => Some(function),
                    _ => None,
                }
            }

            pub fn arity(self) -> usize {
                match self {
                    $(Self::$variant => [$(stringify!($operand)),*].len(),)*
                    Self::Wide(_) => self.in_c().arity(),
                }
            }

            /// Its value for the first [`arity`](Self::arity) of `operands`.
            pub fn apply(self, operands: &[f64; 2]) -> f64 {
                match self {
                    $(Self::$variant => {
                        let [$($operand,)* ..] = *operands;
                        exprc_runtime::libm::$name($($operand),*)
                    })*
                    Self::Wide(function) => function.apply(operands[0], operands[1]),
                }
            }

            /// Where this process has it, if it does.
            pub fn address(self) -> Option<*const u8> {
                match self {
                    $(Self::$variant => Some(exprc_runtime::libm::$name as *const u8),)*
                    Self::Wide(function) => function.address(),
                }
            }
        }
    };
}

libm! {
    Sin = sin(x); Cos = cos(x); Tan = tan(x);
    Asin = asin(x); Acos = acos(x); Atan = atan(x); Atan2 = atan2(y, x);
    Sinh = sinh(x); Cosh = cosh(x); Tanh = tanh(x);
    Asinh = asinh(x); Acosh = acosh(x); Atanh = atanh(x);
    Exp = exp(x); Exp2 = exp2(x); Expm1 = expm1(x);
    Log = log(x); Log2 = log2(x); Log10 = log10(x); Log1p = log1p(x);
    Pow = pow(x, y); Hypot = hypot(x, y); Cbrt = cbrt(x); Fmod = fmod(x, y); Round = round(x);
    Erf = erf(x); Erfc = erfc(x); Tgamma = tgamma(x); Lgamma = lgamma(x);
    Nextafter = nextafter(x, y);
    // Those that we have a stand-in for.
    [Exp = exp; Log = log; Sin = sin; Cos = cos; Tan = tan; Pow = pow;]
}
