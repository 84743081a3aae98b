//! What is plotted, and where to. All of it is checked before anything is timed.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use exprc::{Error, Result};
use exprc_runtime::atomic_file::AtomicFile;

use crate::bench::variables::{Variable, bare_name};
use crate::report::{cannot, remark, usage};

#[derive(Args)]
pub struct Plotting {
    /// Draw the formulas, their difference and their times
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,

    /// The variable to draw along [default: the first that has a range]
    #[arg(long, value_name = "NAME", requires = "plot")]
    plot_var: Option<String>,

    /// Hold another variable here in the picture [default: the middle of its range]
    #[arg(long, value_name = "NAME=NUMBER", requires = "plot")]
    plot_at: Vec<Variable>,
}

/// The line through the variables' ranges that is drawn.
pub struct View {
    /// The one that moves, if any can.
    pub variable: Option<usize>,
    /// A number for every variable.
    pub held: Vec<f64>,
}

/// A picture that is yet to be drawn.
pub struct Plot<'a> {
    pub view: View,
    path: &'a Path,
    file: AtomicFile,
}

impl Plotting {
    pub fn is_wanted(&self) -> bool {
        self.plot.is_some()
    }

    pub fn prepare(&self, variables: &[Variable]) -> Result<Option<Plot<'_>>> {
        let Some(path) = &self.plot else {
            return Ok(None);
        };
        if !path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("svg"))
        {
            let path = path.display();
            return Err(usage(format!(
                "`--plot` writes SVG, so `{path}` must end in `.svg`"
            )));
        }
        let view = self.view(variables)?;
        let file = AtomicFile::create(path).map_err(|error| failed(path, error))?;
        if view.variable.is_none() {
            remark("no variable has a range, so the plot shows only the times");
        }
        Ok(Some(Plot { view, path, file }))
    }

    fn view(&self, variables: &[Variable]) -> Result<View> {
        let mut held: Vec<_> = variables.iter().map(Variable::middle).collect();
        let mut is_held = vec![false; variables.len()];
        for setting in &self.plot_at {
            let (index, name) = (find(variables, &setting.name, "--plot-at")?, &setting.name);
            if setting.ranges() || is_held[index] {
                return Err(usage(format!("`--plot-at` takes one number for `{name}`")));
            }
            (held[index], is_held[index]) = (setting.low, true);
        }
        let can_move = |&index: &usize| variables[index].ranges() && !is_held[index];
        let Some(name) = self.plot_var.as_deref().map(bare_name) else {
            let variable = (0..variables.len()).find(can_move);
            if variable.is_none() && !self.plot_at.is_empty() {
                return Err(usage(
                    "`--plot-at` leaves no variable with a range to draw along",
                ));
            }
            return Ok(View { variable, held });
        };
        match find(variables, name, "--plot-var")? {
            index if can_move(&index) => Ok(View {
                variable: Some(index),
                held,
            }),
            _ => Err(usage(format!(
                "`--plot-var` needs a variable with a range, but `{name}` is held at one number"
            ))),
        }
    }
}

impl Plot<'_> {
    pub fn save(mut self, picture: &str) -> Result<()> {
        let written = self.file.write_all(picture.as_bytes());
        written
            .and_then(|()| self.file.commit())
            .map_err(|error| failed(self.path, error))
    }
}

fn find(variables: &[Variable], name: &str, option: &str) -> Result<usize> {
    variables
        .iter()
        .position(|it| it.name == name)
        .ok_or_else(|| {
            let names: Vec<_> = variables.iter().map(|it| it.name.as_str()).collect();
            let known = match names.is_empty() {
                true => "there are none".into(),
                false => format!("the variables are {}", names.join(", ")),
            };
            usage(format!(
                "`{option}` names `{name}`, which is no variable; {known}"
            ))
        })
}

fn failed(path: &Path, error: io::Error) -> Error {
    cannot(format!("write {}", path.display()), error)
}
