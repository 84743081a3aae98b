//! Numbers as spreadsheets write them.

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

/// What is known of how a table writes its numbers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Notation {
    pub mark: Option<Mark>,
    /// Whether the other mark is known to group thousands.
    pub groups: bool,
}

/// Why a cell has no value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unreadable {
    NoNumber,
    /// Its values with a decimal point and with a decimal comma.
    TwoWays(f64, f64),
    /// It is a number only with this mark, which is not the table's.
    OtherMark(Mark),
}

const CURRENCIES: [char; 5] = ['$', '€', '£', '¥', '₹'];
/// What groups thousands whichever the decimal mark is.
const SPACERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

impl Mark {
    pub fn character(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    pub fn other(self) -> Self {
        match self {
            Self::Point => Self::Comma,
            Self::Comma => Self::Point,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Point => "point",
            Self::Comma => "comma",
        }
    }
}

impl Notation {
    /// What a cell proves about its table: nothing, unless it is a number in just one way.
    pub fn shown_by(cell: &str) -> Option<Self> {
        let mark = match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
            (Some(_), None) => Mark::Point,
            (None, Some(_)) => Mark::Comma,
            _ => return None,
        };
        Some(Self {
            mark: Some(mark),
            groups: cell.contains(mark.other().character()),
        })
    }

    pub fn read(self, cell: &str) -> Result<f64, Unreadable> {
        if let Some(mark) = self.mark
            && (self.groups || !cell.contains(mark.other().character()))
            && let Some(number) = parse(cell, mark)
        {
            return Ok(number);
        }
        let only = |mark: Mark, number| match self.mark == Some(mark.other()) {
            true => Err(Unreadable::OtherMark(mark)),
            false => Ok(number),
        };
        match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
            (Some(point), Some(comma)) if point != comma => Err(Unreadable::TwoWays(point, comma)),
            (Some(number), Some(_)) => Ok(number),
            (Some(number), None) => only(Mark::Point, number),
            (None, Some(number)) => only(Mark::Comma, number),
            (None, None) => Err(Unreadable::NoNumber),
        }
    }
}

pub fn is_number(cell: &str) -> bool {
    Notation::default().read(cell) != Err(Unreadable::NoNumber)
}

fn parse(cell: &str, mark: Mark) -> Option<f64> {
    let plain = cell.parse().ok().filter(|_| mark == Mark::Point);
    plain
        .or_else(|| parse_formatted(cell, mark))
        .filter(|number| number.is_finite())
}

fn parse_formatted(cell: &str, mark: Mark) -> Option<f64> {
    let (sign, rest) = split_sign(without_currency(cell));
    let rest = without_currency(rest);
    let (digits, exponent) = match rest.strip_suffix('%') {
        Some(hundredths) => (hundredths.trim_end(), "-2"),
        None => rest.split_once(['e', 'E']).unwrap_or((rest, "0")),
    };
    let (whole, fraction) = digits.split_once(mark.character()).unwrap_or((digits, ""));
    let whole = ungrouped(whole, mark)?;
    is_digits(fraction).then(|| format!("{sign}{whole}.{fraction}e{exponent}").parse().ok())?
}

fn without_currency(text: &str) -> &str {
    let bare = text
        .strip_prefix(CURRENCIES)
        .or_else(|| text.strip_suffix(CURRENCIES));
    bare.map_or(text, str::trim)
}

/// Accountants put a negative number in brackets, or its minus last.
fn split_sign(text: &str) -> (&str, &str) {
    let bracketed = text
        .strip_prefix('(')
        .and_then(|rest| rest.strip_suffix(')'));
    match bracketed
        .or(text.strip_prefix(['-', '−']))
        .or(text.strip_suffix('-'))
    {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    }
}

/// The digits of a whole number, which may be grouped as `1,234,567` or, in India, `12,34,567`.
fn ungrouped(whole: &str, mark: Mark) -> Option<String> {
    let Some(separator) = whole.chars().find(|it| !it.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let groups: Vec<_> = whole.split(separator).collect();
    let [first, middle @ .., last] = &groups[..] else {
        return None;
    };
    let middle_has = |length| middle.iter().all(|group| group.len() == length);
    let is_grouped = (separator == mark.other().character() || SPACERS.contains(&separator))
        && groups.iter().all(|group| is_digits(group))
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && (middle_has(3) || middle_has(2) && first.len() < 3 && separator == ',')
        && last.len() == 3;
    is_grouped.then(|| groups.concat())
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}
