//! Binds each formula's variables to columns, and compiles it.

use exprc::{Engine, Error, ErrorKind, Formula, Result};
use exprc_runtime::diagnostic::{nearest, pasted};

use super::assignment::Assignment;
use super::names::{self, Likeness};
use super::records::excerpt;

/// The most headers that a message lists.
const MAX_LISTED: usize = 12;

/// `--column NAME=HEADER`
pub type Alias = (String, String);

pub struct Plan {
    /// The table's own, and then those of the new columns.
    pub headers: Vec<String>,
    pub old_width: usize,
    pub steps: Vec<Step>,
}

pub struct Step {
    pub formula: Formula,
    /// The column of each variable, if it is read.
    pub inputs: Vec<Option<usize>>,
    pub output: usize,
}

/// What is needed to make a plan, once the header is known.
pub struct Request {
    pub engine: Engine,
    pub assignments: Vec<Assignment>,
    pub aliases: Vec<Alias>,
}

impl Request {
    /// The names that the table's own header should have.
    pub fn expected_names(&self) -> Vec<String> {
        let mut expected = Vec::new();
        for (index, assignment) in self.assignments.iter().enumerate() {
            let earlier = &self.assignments[..index];
            let names = assignment
                .free
                .iter()
                .map(|it| self.header_for(assignment, it));
            let is_made = |name: &&str| earlier.iter().any(|made| made.target == *name);
            expected.extend(names.filter(|name| !is_made(name)).map(String::from));
        }
        expected
    }

    fn header_for<'a>(&'a self, assignment: &'a Assignment, variable: &'a str) -> &'a str {
        let found = assignment
            .quoted
            .iter()
            .chain(&self.aliases)
            .rfind(|(it, _)| it == variable);
        found.map_or(variable, |(_, header)| header)
    }

    /// `place` names the header's row, for messages.
    pub fn plan(&self, headers: Vec<String>, place: &str) -> Result<Plan> {
        let mut plan = Plan {
            old_width: headers.len(),
            headers,
            steps: Vec::new(),
        };
        for assignment in &self.assignments {
            let refusal = |cause| Error::new(ErrorKind::Run, format!("{place}: {cause}"));
            let (variables, columns) = self.bind(assignment, &plan.headers).map_err(refusal)?;
            let formula = self.engine.formula(&assignment.source, &variables)?;
            let is_read = |variable: &str| formula.reads().any(|read| read == variable);
            let bound = || variables.iter().copied().zip(columns.iter().copied());
            let inputs = bound()
                .map(|(name, column)| is_read(name).then_some(column))
                .collect();
            // Only a name that is plainly the column's may overwrite it: `V` does not replace `v`.
            let target = &assignment.target;
            let output = match bound().find(|(variable, _)| variable == target) {
                Some((_, column)) => Some(column),
                None => {
                    let header = self.header_for(assignment, target);
                    find(
                        header,
                        header != target,
                        &plan.headers,
                        Likeness::Identifier,
                    )
                    .map_err(refusal)?
                }
            };
            let output = output.unwrap_or_else(|| {
                plan.headers.push(target.clone());
                plan.headers.len() - 1
            });
            plan.steps.push(Step {
                formula,
                inputs,
                output,
            });
        }
        Ok(plan)
    }

    fn bind<'a>(
        &self,
        assignment: &'a Assignment,
        headers: &[String],
    ) -> Result<(Vec<&'a str>, Vec<usize>), String> {
        let (mut variables, mut columns) = (Vec::new(), Vec::new());
        for variable in assignment.free.iter().chain(&assignment.words) {
            if variables.contains(&variable.as_str()) {
                continue;
            }
            let header = self.header_for(assignment, variable);
            let is_needed = assignment.free.contains(variable);
            let least = if is_needed {
                Likeness::WithoutUnit
            } else {
                Likeness::Identifier
            };
            match find(header, header != variable, headers, least)? {
                Some(column) => {
                    variables.push(variable.as_str());
                    columns.push(column);
                }
                None if is_needed => return Err(missing(header, headers)),
                None => {}
            }
        }
        Ok((variables, columns))
    }
}

/// A name that `is_spelt_out`, in backticks or an option, may also be a position, such as `#3`.
fn find(
    name: &str,
    is_spelt_out: bool,
    headers: &[String],
    least: Likeness,
) -> Result<Option<usize>, String> {
    let position = name
        .strip_prefix('#')
        .and_then(|digits| digits.parse::<usize>().ok());
    if let Some(position) =
        position.filter(|_| is_spelt_out && !headers.iter().any(|it| it == name))
    {
        return Ok(position
            .checked_sub(1)
            .filter(|column| *column < headers.len()));
    }
    match names::find(name, headers, least)[..] {
        [] => Ok(None),
        [column] => Ok(Some(column)),
        [first, second, ..] => Err(format!(
            "`{name}` could be column {} (`{}`) or {} (`{}`); choose with --column '{}=#{0}'",
            first + 1,
            headers[first],
            second + 1,
            headers[second],
            names::identifier(name),
        )),
    }
}

fn missing(name: &str, headers: &[String]) -> String {
    if let Some(hint) = pasted::hint(name, 0..name.len(), pasted::Suspect::Word) {
        return format!("there is no column `{name}`: {hint}");
    }
    let spellings = |header: &String| {
        [
            names::identifier(header),
            names::identifier(names::without_unit(header)).to_lowercase(),
        ]
    };
    let identifiers: Vec<_> = headers.iter().flat_map(spellings).collect();
    if let Some(guess) = nearest(name, identifiers.iter().map(String::as_str)) {
        return format!("there is no column `{name}`; did you mean `{guess}`?");
    }
    let listed = headers
        .iter()
        .take(MAX_LISTED)
        .map(|header| excerpt(header));
    let more = if headers.len() > MAX_LISTED {
        " and more"
    } else {
        ""
    };
    format!(
        "there is no column `{name}`, only {}{more}; if that is not the header, give --header-row \
         or --delimiter",
        listed.collect::<Vec<_>>().join(", ")
    )
}
