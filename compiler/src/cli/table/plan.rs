//! Compiles the formulas for a header, and puts them in the order in which they run.

use exprc::{Engine, Error, ErrorKind, Formula, Result, Usage, UsedAs};

use super::assignment::Assignment;
use super::binding::{Claims, find, missing};
use super::names::{self, Likeness};

/// The two sides of an option such as `--column NAME=HEADER`.
pub type Pair = (String, String);

pub struct Plan {
    /// The table's own, and then those of the new columns.
    pub headers: Vec<String>,
    pub old_width: usize,
    pub steps: Vec<Step>,
    /// The constants that no formula reads.
    pub unread: Vec<String>,
}

pub struct Step {
    pub formula: Formula,
    /// One for each variable; none for one that is never read.
    pub inputs: Vec<Option<Input>>,
    /// The column that it fills; none for a condition of `--where`.
    pub output: Option<usize>,
}

/// A column as one formula reads it.
pub struct Input {
    pub column: usize,
    pub usage: Usage,
    /// What `--fill` puts in the place of an empty cell.
    pub fill: Option<String>,
}

/// What is needed to make a plan, once the header is known.
pub struct Request {
    pub engine: Engine,
    /// The conditions come last, since they see every column that is made.
    pub assignments: Vec<Assignment>,
    pub aliases: Vec<Pair>,
    pub texts: Vec<String>,
    pub fills: Vec<Pair>,
    /// The names that `--set` supplies.
    pub constants: Vec<String>,
}

/// A name that the table's own header should have.
pub struct Expected {
    pub name: String,
    pub is_text: bool,
}

struct Planner<'a> {
    request: &'a Request,
    plan: Plan,
    claims: Claims,
    /// The header's row, for messages.
    place: &'a str,
}

impl Request {
    pub fn expected_names(&self) -> Result<Vec<Expected>> {
        let mut expected = Vec::new();
        for (index, assignment) in self.assignments.iter().enumerate() {
            let earlier = &self.assignments[..index];
            let free: Vec<_> = assignment.free.iter().map(String::as_str).collect();
            let usage = self.engine.usage(&assignment.source, &free, &[])?;
            for (variable, usage) in free.into_iter().zip(usage) {
                let name = self.header_for(assignment, variable);
                if !earlier.iter().any(|it| it.target.as_deref() == Some(name)) {
                    expected.push(Expected {
                        name: name.into(),
                        is_text: matches!(usage.used_as, UsedAs::Text | UsedAs::Joined)
                            || self.texts.iter().any(|it| it == name || it == variable),
                    });
                }
            }
        }
        Ok(expected)
    }

    fn header_for<'a>(&'a self, assignment: &'a Assignment, variable: &'a str) -> &'a str {
        let mut pairs = assignment.quoted.iter().chain(&self.aliases);
        let found = pairs.rfind(|(it, _)| it == variable);
        found.map_or(variable, |(_, header)| header)
    }

    /// `place` names the header's row, for messages.
    pub fn plan(&self, headers: Vec<String>, place: &str) -> Result<Plan> {
        let mut planner = Planner {
            request: self,
            plan: Plan {
                old_width: headers.len(),
                headers,
                steps: Vec::new(),
                unread: self.constants.clone(),
            },
            claims: Claims::default(),
            place,
        };
        for (index, assignment) in self.assignments.iter().enumerate() {
            let step = planner.step(assignment, index)?;
            let ignored = assignment.ignored(&self.constants, &self.engine);
            (planner.plan.unread)
                .retain(|name| step.formula.variables().contains(name) || ignored.contains(&name));
            planner.plan.schedule(step);
        }
        planner.check_options()?;
        Ok(planner.plan)
    }
}

impl Plan {
    /// A condition runs as soon as its columns are made, which spares the rest the rows it drops.
    fn schedule(&mut self, step: Step) {
        let is_read = |column| step.inputs.iter().flatten().any(|it| it.column == column);
        let must_precede =
            |earlier: &Step| step.output.is_some() || earlier.output.is_some_and(is_read);
        let first = (self.steps.iter().rposition(must_precede)).map_or(0, |last| last + 1);
        let conditions = self.steps[first..].iter();
        let position = first + conditions.take_while(|it| it.output.is_none()).count();
        self.steps.insert(position, step);
    }
}

impl Planner<'_> {
    fn step(&mut self, assignment: &Assignment, index: usize) -> Result<Step> {
        let (engine, source) = (&self.request.engine, &assignment.source);
        let bound = self
            .bind(assignment, index)
            .map_err(|it| self.refusal(&it))?;
        let variables: Vec<_> = bound.iter().map(|&(variable, _)| variable).collect();
        let formula = engine.formula(source, &variables)?;
        let is_text = |column| (self.request.texts.iter()).any(|it| self.names(it, column));
        let texts = bound.iter().filter(|&&(_, column)| is_text(column));
        let texts: Vec<_> = texts.map(|&(variable, _)| variable).collect();
        let input = |(&(variable, column), usage)| {
            let mut fills = self.request.fills.iter();
            let fill = fills.rfind(|(name, _)| self.names(name, column));
            formula.reads().any(|it| it == variable).then(|| Input {
                column,
                usage,
                fill: fill.map(|(_, text)| text.clone()),
            })
        };
        let usage = engine.usage(source, &variables, &texts)?;
        let inputs = bound.iter().zip(usage).map(input).collect();
        let output = self.output(assignment, index, &bound);
        Ok(Step {
            formula,
            inputs,
            output: output.map_err(|it| self.refusal(&it))?,
        })
    }

    /// The formula's variables, each with its column.
    fn bind<'a>(
        &mut self,
        assignment: &'a Assignment,
        index: usize,
    ) -> Result<Vec<(&'a str, usize)>, String> {
        let (mut bound, headers) = (Vec::new(), &self.plan.headers);
        for variable in assignment.free.iter().chain(&assignment.words) {
            if bound.iter().any(|(known, _)| known == variable) {
                continue;
            }
            let name = self.request.header_for(assignment, variable);
            let is_spelt_out = name != variable || assignment.is_quoted(variable);
            let is_needed = assignment.free.contains(variable);
            let least = if is_needed {
                Likeness::WithoutUnit
            } else {
                Likeness::Identifier
            };
            match find(name, is_spelt_out, headers, least)? {
                Some(column) => {
                    (self.claims).add(name, is_spelt_out, column, index, headers)?;
                    bound.push((variable.as_str(), column));
                }
                None if is_needed => {
                    let hint = assignment.hint(variable, &self.request.engine);
                    let hint = hint.as_deref().filter(|_| !is_spelt_out);
                    return Err(missing(name, headers, hint, self.is_header_doubtful()));
                }
                None => {}
            }
        }
        Ok(bound)
    }

    /// Only a name that is plainly a column's may overwrite it: `V` does not replace `v`.
    fn output(
        &mut self,
        assignment: &Assignment,
        index: usize,
        bound: &[(&str, usize)],
    ) -> Result<Option<usize>, String> {
        let (Some(target), headers) = (&assignment.target, &mut self.plan.headers) else {
            return Ok(None);
        };
        if let Some(&(_, column)) = bound.iter().find(|(variable, _)| variable == target) {
            return Ok(Some(column));
        }
        let name = self.request.header_for(assignment, target);
        let is_spelt_out = name != target;
        let Some(column) = find(name, is_spelt_out, headers, Likeness::Identifier)? else {
            headers.push(target.clone());
            return Ok(Some(headers.len() - 1));
        };
        // A header that can be no variable, such as `Width (mm)`, is not a second quantity.
        if names::identifier(name) == name {
            (self.claims).add(name, is_spelt_out, column, index, headers)?;
        }
        Ok(Some(column))
    }

    /// The column that an option such as `--text` names.
    fn column_of(&self, name: &str) -> Result<Option<usize>, String> {
        let alias = self.request.aliases.iter().rfind(|(it, _)| it == name);
        let name = alias.map_or(name, |(_, header)| header);
        find(name, true, &self.plan.headers, Likeness::WithoutUnit)
    }

    fn names(&self, name: &str, column: usize) -> bool {
        self.column_of(name) == Ok(Some(column))
    }

    fn check_options(&self) -> Result<()> {
        let texts = self.request.texts.iter().map(|name| ("--text", name));
        let fills = self.request.fills.iter().map(|(name, _)| ("--fill", name));
        for (option, name) in texts.chain(fills) {
            let absent = || missing(name, &self.plan.headers, None, false);
            let found = self.column_of(name).and_then(|it| it.ok_or_else(absent));
            found.map_err(|cause| self.refusal(&format!("{option}: {cause}")))?;
        }
        Ok(())
    }

    /// Whether the table's own header has none of the names that the formulas read.
    fn is_header_doubtful(&self) -> bool {
        let headers = &self.plan.headers[..self.plan.old_width];
        let is_absent =
            |it: &Expected| find(&it.name, false, headers, Likeness::WithoutUnit) == Ok(None);
        (self.request.expected_names().iter().flatten()).all(is_absent)
    }

    fn refusal(&self, cause: &str) -> Error {
        Error::new(ErrorKind::Run, format!("{}: {cause}", self.place))
    }
}
