//! Tells a script's author what keeps it slow.

use exprc_runtime::diagnostic::{self, lint::Level};

use super::driver::Compilation;
use super::error::contain;
use super::{Diagnostic, Engine, Result, Source};
use crate::tree::Detail;
use crate::{explain, pipeline};

impl Engine {
    /// A warning for each cause that keeps a loop or a recursion dynamic, or makes it allocate
    /// temporaries, with the places and a remedy. Those that are estimated to cost most come first.
    /// Nothing is run.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let text = "x = 'start'; for(i = 0; i < 99; i++) { if(x == i) { print(i); }; x = i; };";
    /// let findings = Engine::new().explain(&Source::new(Language::Expr, text))?;
    /// assert_eq!(findings[0].message(), "`x` may be a number or a string");
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn explain(&self, source: &Source) -> Result<Vec<Diagnostic>> {
        let engine = self.clone().optimise(true);
        let lower = |detail| -> Result<_> {
            let mut compilation = Compilation::of(&engine, source)?;
            compilation.program.detail = detail;
            Ok((compilation.lower(source)?, compilation))
        };
        contain(|| {
            // The marks that name variables would get in the optimiser's way, so it has a copy.
            let (top_level, mut compilation) = lower(Detail::Names)?;
            let typed = pipeline::typed(&mut compilation.program, top_level, Default::default());
            let (top_level, mut compilation) = lower(Detail::Places)?;
            let optimised = compilation.module(top_level);
            let terms = &source.language.front_end().terms;
            let findings = explain::explain(&typed, &optimised, terms);
            let is_wanted = |finding: &diagnostic::Diagnostic| {
                finding
                    .lint
                    .is_none_or(|lint| self.levels.of(lint) != Level::Allow)
            };
            let findings: Vec<_> = findings.into_iter().filter(is_wanted).collect();
            Ok(Diagnostic::all(&findings, &compilation.sources))
        })
    }
}
