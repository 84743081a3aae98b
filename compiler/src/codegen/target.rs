//! The processor to compile for, and Cranelift's settings.

use cranelift_codegen::isa::{self, OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use target_lexicon::{Architecture, BinaryFormat, Endianness, PointerWidth, Triple};

/// A system and a processor.
pub(crate) struct Target {
    builder: isa::Builder,
}

impl Target {
    /// The given system, or this one. With no `cpu`, the code runs on any processor of that system.
    pub fn new(triple: Option<&str>, cpu: Option<&str>) -> Result<Self, String> {
        let triple = match triple {
            Some(name) => name
                .parse()
                .map_err(|error| format!("unknown target `{name}`: {error}"))?,
            None => Triple::host(),
        };
        let refusal = |reason| format!("cannot compile for `{triple}`: {reason}");
        let mut builder = supported(&triple).map_err(refusal)?;
        match cpu {
            None => {}
            Some("native") if triple.architecture == Triple::host().architecture => {
                cranelift_native::infer_native_flags(&mut builder)?;
            }
            Some(name) => builder
                .enable(name)
                .map_err(|_| unknown_cpu(name, &builder))?,
        }
        Ok(Self { builder })
    }

    /// This very machine.
    pub fn native() -> Result<Self, String> {
        Self::new(None, Some("native"))
    }

    pub(super) fn isa(&self, optimise: bool, is_pic: bool) -> Result<OwnedTargetIsa, String> {
        finish(
            &self.builder,
            if optimise {
                "backtracking"
            } else {
                "single_pass"
            },
            is_pic,
        )
    }
}

/// Cranelift's back end for a system. It panics on some that it does not support.
fn supported(triple: &Triple) -> Result<isa::Builder, &'static str> {
    const OTHER_PROCESSOR: &str = "only for x86-64 and aarch64";
    if triple.pointer_width() != Ok(PointerWidth::U64) {
        return Err(OTHER_PROCESSOR);
    }
    if triple.endianness() != Ok(Endianness::Little) {
        return Err("only for little-endian x86-64 and aarch64");
    }
    let builder = isa::lookup(triple.clone()).map_err(|_| OTHER_PROCESSOR)?;
    match (triple.binary_format, triple.architecture) {
        (BinaryFormat::Elf | BinaryFormat::Macho, _) => Ok(builder),
        (BinaryFormat::Coff, Architecture::X86_64) => Ok(builder),
        _ => Err("only for systems with ELF or Mach-O object files, and for Windows on x86-64"),
    }
}

/// The same back end, for threads that cannot borrow it from a module.
pub(super) fn copy(isa: &dyn TargetIsa) -> Result<OwnedTargetIsa, String> {
    let copy = isa::Builder::from_target_isa(isa).finish(isa.flags().clone());
    copy.map_err(|error| error.to_string())
}

/// The same, for x86-64 processors that have AVX2 and can fuse a product into a sum.
pub(super) fn with_avx2(isa: &dyn TargetIsa) -> Result<OwnedTargetIsa, String> {
    let mut builder = isa::Builder::from_target_isa(isa);
    for feature in ["sse3", "ssse3", "sse41", "sse42", "avx", "avx2", "fma"] {
        (builder.enable(&format!("has_{feature}"))).map_err(|error| error.to_string())?;
    }
    builder
        .finish(isa.flags().clone())
        .map_err(|error| error.to_string())
}

/// The same, with the register allocator whose time is linear and whose code is slower.
pub(super) fn with_quick_allocator(isa: &dyn TargetIsa) -> Result<OwnedTargetIsa, String> {
    finish(
        &isa::Builder::from_target_isa(isa),
        "single_pass",
        isa.flags().is_pic(),
    )
}

fn finish(builder: &isa::Builder, allocator: &str, is_pic: bool) -> Result<OwnedTargetIsa, String> {
    let yes_or_no = |yes| if yes { "true" } else { "false" };
    let mut flags = settings::builder();
    for (name, value) in [
        // Our passes have numbered values and hoisted. Cranelift's would do both again, and
        // in placing instructions anew it moves invariant arithmetic back into loops.
        ("opt_level", "none"),
        ("regalloc_algorithm", allocator),
        ("enable_verifier", yes_or_no(cfg!(debug_assertions))),
        ("is_pic", yes_or_no(is_pic)),
        // Tail calls need frame pointers, and profilers like them.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        // A large frame must not step over the guard page, and there is no probe to call.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    builder
        .finish(settings::Flags::new(flags))
        .map_err(|error| error.to_string())
}

fn unknown_cpu(name: &str, builder: &isa::Builder) -> String {
    let presets = builder
        .iter()
        .filter(|setting| setting.kind == settings::SettingKind::Preset);
    let mut known: Vec<_> = presets.map(|setting| setting.name).collect();
    if builder.triple().architecture == Triple::host().architecture {
        known.insert(0, "native");
    }
    match known.is_empty() {
        true => format!("`--cpu {name}` does not apply to `{}`", builder.triple()),
        false => format!("unknown processor `{name}`; there are {}", known.join(", ")),
    }
}
