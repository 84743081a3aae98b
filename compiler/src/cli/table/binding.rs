//! Binds the variables of formulas to the columns of a header.

use exprc_runtime::diagnostic::{nearest, pasted};

use super::names::{self, Likeness};
use super::records::excerpt;

/// The most headers that a message lists.
const MAX_LISTED: usize = 12;

/// A name's hold on a column.
struct Claim {
    name: String,
    column: usize,
    /// Whether the name matches only with its case, `_` or unit aside.
    is_loose: bool,
    /// The position of the formula that has the name.
    formula: usize,
}

/// The names that have found a column so far.
#[derive(Default)]
pub struct Claims(Vec<Claim>);

impl Claims {
    /// Refuses a second name for a column, since `D` and `d` are more likely two quantities than
    /// one. Different formulas may still spell a header in ways that differ in more than case.
    pub fn add(
        &mut self,
        name: &str,
        is_spelt_out: bool,
        column: usize,
        formula: usize,
        headers: &[String],
    ) -> Result<(), String> {
        let header = &headers[column];
        let new = Claim {
            name: name.into(),
            column,
            is_loose: !is_spelt_out && names::likeness(name, header) > Some(Likeness::Identifier),
            formula,
        };
        let clashes = |old: &&Claim| {
            old.column == column
                && old.name != name
                && (old.is_loose || new.is_loose)
                && (old.formula == formula || old.name.to_lowercase() == name.to_lowercase())
        };
        if let Some(old) = self.0.iter().find(clashes) {
            let loose = if new.is_loose { name } else { &old.name };
            return Err(format!(
                "`{}` and `{name}` would both be column {} ({}); if `{loose}` is that column too, \
                 say so with --column '{loose}=#{1}'",
                old.name,
                column + 1,
                excerpt(header),
            ));
        }
        self.0.push(new);
        Ok(())
    }
}

/// A name that `is_spelt_out`, in backticks or an option, may also be a position, such as `#3`.
pub fn find(
    name: &str,
    is_spelt_out: bool,
    headers: &[String],
    least: Likeness,
) -> Result<Option<usize>, String> {
    let position = names::position(name);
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

/// The message for a name that is no column. `hint` is what the front end says of that name. The
/// header `is_doubtful` if it has none of the names that were looked for.
pub fn missing(name: &str, headers: &[String], hint: Option<&str>, is_doubtful: bool) -> String {
    let absent = format!("there is no column `{name}`");
    if let Some(hint) = pasted::hint(name, 0..name.len(), pasted::Suspect::Word) {
        return format!("{absent}: {hint}");
    }
    let spellings = |header: &String| {
        [
            names::identifier(header),
            names::identifier(names::without_unit(header)).to_lowercase(),
        ]
    };
    let identifiers: Vec<_> = headers.iter().flat_map(spellings).collect();
    let guess = nearest(name, identifiers.iter().map(String::as_str));
    // A guess at a column beats a guess at another name, but not what is known of this very name.
    let is_guess = |hint: &str| hint.starts_with("did you mean");
    match (hint, guess) {
        (Some(hint), _) if !is_guess(hint) => return format!("{absent}; {hint}"),
        (_, Some(guess)) => return format!("{absent}; did you mean `{guess}`?"),
        (Some(hint), None) if !is_doubtful => return format!("{absent}; {hint}"),
        _ => {}
    }
    let listed: Vec<_> = (headers.iter().take(MAX_LISTED))
        .map(|header| excerpt(header))
        .collect();
    let more = if headers.len() > MAX_LISTED {
        " and more"
    } else {
        ""
    };
    let advice = match is_doubtful {
        true => "; if that is not the header, give --header-row or --delimiter",
        false => "",
    };
    format!("{absent}, only {}{more}{advice}", listed.join(", "))
}
