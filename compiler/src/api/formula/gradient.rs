//! Formulas with their partial derivatives.

use super::columns::{Code, Columns};
use super::{Formula, Reading};
use crate::api::error::contain;
use crate::api::{Error, ErrorKind, Result};
use crate::codegen::kernel::native::Rows;

impl Formula {
    /// Its value, and its partial derivative by each of its [variables](Self::variables) in order.
    ///
    /// The derivatives come from automatic differentiation, so they are as exact as the value. They
    /// follow the branches and loops that these numbers take. A formula that works on text or
    /// collections, recurses, or calls the host has none, and gives an error that says why.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source};
    ///
    /// let formula = Engine::new().formula(&Source::new(Language::Math, "y x^2"), &["x", "y"])?;
    /// assert_eq!(formula.gradient(&[3.0, 2.0])?, (18.0, vec![12.0, 9.0]));
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn gradient(&self, numbers: &[f64]) -> Result<(f64, Vec<f64>)> {
        self.check_count(numbers)?;
        let (mut results, mut failed) = (vec![0.0; 1 + numbers.len()], Vec::new());
        let mut outputs: Vec<_> = results.chunks_mut(1).collect();
        (self.gradient_rows()?).run(numbers.chunks(1), &mut outputs, &mut failed);
        if !failed.is_empty() {
            self.general()?.number(numbers)?;
        }
        Ok((results.remove(0), results))
    }

    fn gradient_rows(&self) -> Result<&Rows> {
        let compile = || {
            let reading = Reading::differentiated(&self.engine, &self.source, &self.variables)?;
            let kernel = reading.kernel().map_err(|need| {
                let message = format!(
                    "the formula cannot be differentiated, because it {}",
                    need.0
                );
                Error::new(ErrorKind::Compile, message)
            })?;
            Rows::compile(&kernel).map_err(Error::system)
        };
        let rows = self.gradient_rows.get_or_init(|| contain(compile));
        rows.as_ref().map_err(Error::clone)
    }
}

impl Columns<'_> {
    /// As [`evaluate`](Self::evaluate), and in the same pass fills `partials` with the
    /// [derivative](Formula::gradient) by each of the formula's variables, in their order.
    ///
    /// ```
    /// use exprc::{Columns, Engine, Language, Source};
    ///
    /// let line = Engine::new().formula(&Source::new(Language::Math, "a x"), &["a", "x"])?;
    /// let [mut out, mut by_a, mut by_x] = [[0.0; 2]; 3];
    /// let columns = Columns::new().scalar("a", 5.0).column("x", &[1.0, 2.0]);
    /// columns.gradient(&line, &mut out, &mut [&mut by_a, &mut by_x])?;
    /// assert_eq!([out, by_a, by_x], [[5.0, 10.0], [1.0, 2.0], [5.0, 5.0]]);
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn gradient(
        &self,
        formula: &Formula,
        out: &mut [f64],
        partials: &mut [&mut [f64]],
    ) -> Result<Vec<usize>> {
        if partials.len() != formula.variables.len() {
            return Err(Error::usage(format!(
                "the formula has a partial derivative for each of ({}), but there are {} columns \
                 for them",
                formula.variables.join(", "),
                partials.len()
            )));
        }
        let job = self.job(formula, Code::Kernel(formula.gradient_rows()?), out.len())?;
        let outputs = [out]
            .into_iter()
            .chain(partials.iter_mut().map(|it| &mut **it));
        Ok(self.fill(&[job], vec![outputs.collect()])?.concat())
    }
}
