//! Every pass, by name, in the order in which each first runs.

/// Declares [`Pass`]. A row is the variant, the name that users write, a summary, and, for a pass
/// that cannot be switched off, `required` and the reason.
macro_rules! passes {
    ($($variant:ident $name:literal $summary:literal $(required $reason:literal)?;)*) => {
        /// One step of the compiler that can be named on the command line.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub(crate) enum Pass {
            $(#[doc = $summary] $variant,)*
        }

        impl Pass {
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            pub fn summary(self) -> &'static str {
                [$($summary),*][self as usize]
            }

            /// Why it cannot be switched off, unless it is optional.
            pub fn required_because(self) -> Option<&'static str> {
                match self {
                    $(Self::$variant => None$(.or(Some($reason)))?,)*
                }
            }
        }
    };
}

passes! {
    FrontEnd "front-end" "Parses the source, resolves names and builds the core tree"
        required "nothing else reads the source";
    Lower "lower" "Converts closures, and turns the tree into generic IR in SSA form"
        required "it makes the IR";
    SimplifyCfg "simplify-cfg" "Removes dead code and merges blocks, after every change"
        required "every other pass relies on the order in which it leaves the blocks";
    Effects "effects" "Summarises what each function may read and write"
        required "other passes could not tell what a call changes";

    PromoteGlobals "promote-globals" "Turns globals into SSA values";
    DefiniteAssignment "definite-assignment" "Finds the globals that are assigned before any read";
    GlobalConstants "global-constants" "Propagates the globals that hold one constant";
    DeadStores "dead-stores" "Removes stores to globals that are never loaded";
    TypeTests "type-tests" "Turns a comparison with a type, or with nil, into a test of the value";
    Narrow "narrow" "Gives a value a new name on each side of a test of its type";
    Infer "infer" "Infers types, and specialises each function for its arguments"
        required "code generation needs typed IR; -O0 gives every value the widest type";

    MergeFunctions "merge-functions" "Keeps one of the specialisations that came out the same";
    SetupFunctions "setup-functions" "Finds the functions that run once, and need no fast paths";
    Inline "inline" "Inlines operators and small or hot functions";
    Simplify "simplify" "Folds constants, numbers values, and removes decided tests";
    MergedRecords "merged-records" "Passes the fields of a record, or of nil, where paths meet";
    ScalarReplace "scalar-replace" "Keeps the fields of a record that does not escape in registers";
    JumpThread "jump-thread" "Sends a jump past a branch that it decides";
    UnboxPhis "unbox-phis" "Unboxes the parameters of blocks";
    TailRecursion "tail-recursion" "Turns a function's tail calls of itself into a loop";
    InlineRecursion "inline-recursion" "Inlines a recursive function, or its base case, into itself";
    PromoteArguments "promote-arguments" "Passes a function the fields that it reads of a record";

    PromoteLoopGlobals "promote-loop-globals" "Keeps the globals of inlined code in registers";
    Hoist "hoist" "Moves loop-invariant code and guards to the preheader";
    Unroll "unroll" "Fully unrolls inner loops with a small, constant trip count";
    SmallIntegers "small-integers" "Makes the wide integers of lists a cold path";
    UsuallyDoubles "usually-doubles" "Makes two integers a cold path of mixed arithmetic";
    VersionInner "version-inner" "Gives each innermost loop a fast copy, with speculated types";
    HoistBounds "hoist-bounds" "Checks the bounds of an induction variable's indexes once";
    PromoteFields "promote-fields" "Keeps a field or length that a loop updates in a register";
    ForwardStores "forward-stores" "Carries an item that one iteration stores to the next one's load";
    ResolvePredicates "resolve-predicates" "Removes the opaque predicates that versioning adds";
    VersionOuter "version-outer" "Gives the loop around versioned loops a fast copy too";
    Safepoints "safepoints" "Removes the test for a timeout from a loop over one list";
    Vectorise "vectorise" "Computes several items of a list at once";
    Prefetch "prefetch" "Fetches the next objects of a long list into the cache";
    IfConvert "if-convert" "Turns a branch between cheap values into a select";
    Rotate "rotate" "Moves a loop's exit test to its bottom";
    TailDuplicate "tail-duplicate" "Gives each path to an error its own copy of the report";
    Rematerialise "rematerialise" "Recomputes conversions in the cold blocks that need them";
    SplitLiveRanges "split-live-ranges" "Copies values into and out of loops, for the allocator";
    LateDeadStores "late-dead-stores" "Removes the stores to globals that inlining left dead";
    FastMath "fast-math" "Reassociates and fuses arithmetic; runs only with --fast-math";

    Ownership "ownership" "Inserts reference counting"
        required "memory would be freed while in use, or never";
    Codegen "codegen" "Makes machine code, with Cranelift"
        required "there would be no code to run";
    Link "link" "Links an executable, with cc"
        required "it makes the executable; --emit obj stops before it";
}
