//! Takes a table from its reader, through the formulas, to its destination.

use exprc::{Diagnostic, Error, ErrorKind, Result};

use super::evaluate::{CellFormat, Fault, Sheet};
use super::plan::{Plan, Request};
use super::reader::Reader;
use super::records::{Row, excerpt};
use super::writer::{Cell, Writer};
use crate::report::remark;

/// The most faults that `--keep-going` describes. It only counts the others.
const MAX_WARNINGS: usize = 10;

pub struct Transfer<'a> {
    /// The table's name, for messages.
    pub name: &'a str,
    pub request: &'a Request,
    pub missing: &'a [String],
    pub keep_going: bool,
    pub remarks: Remarks,
}

/// What must wait to be said until the progress bar is gone.
#[derive(Default)]
pub struct Remarks {
    /// The first of the faults that were passed over.
    warnings: Vec<String>,
    faults: usize,
    /// The error of the formula that stopped the transfer.
    error: Option<Error>,
}

impl Transfer<'_> {
    pub fn run(
        &mut self,
        mut reader: Reader,
        mut write: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let dialect = reader.dialect;
        let format = CellFormat {
            notation: dialect.notation,
            missing: self.missing,
        };
        let (mut writer, mut plan) = (Writer::new(&dialect), None);
        while let Some(batch) = reader.next_batch()? {
            let above = dialect
                .header
                .saturating_sub(batch.offset)
                .min(batch.rows.len());
            let (titles, mut rows) = batch.rows.split_at(above);
            titles.iter().for_each(|title| writer.copy(*title));
            if let (None, [header, below @ ..]) = (&plan, rows) {
                plan = Some(self.start(*header, dialect.header + 1, &mut writer)?);
                rows = below;
            }
            if let Some(plan) = &plan {
                let sheet = Sheet::evaluate(plan, rows, &format)?;
                let first_row = batch.offset + batch.rows.len() - rows.len() + 1;
                for fault in &sheet.faults {
                    self.report(fault, first_row, plan)?;
                }
                write_rows(&mut writer, plan, rows, &sheet);
            }
            let bytes = writer.take(batch.encoding).map_err(|lacking| {
                let encoding = batch.encoding.name();
                self.error(format!(
                    " is {encoding}, which has no `{lacking}`; save it as UTF-8"
                ))
            })?;
            write(&bytes)?;
        }
        let no_header = || self.error(format!(" has no row {}", dialect.header + 1));
        plan.map(drop).ok_or_else(no_header)
    }

    /// Makes the plan, and writes the new header.
    fn start(&self, header: Row<'_>, number: usize, writer: &mut Writer) -> Result<Plan> {
        let headers = header.contents().map(Into::into).collect();
        let plan = self
            .request
            .plan(headers, &format!("{}, row {number}", self.name))?;
        let added: Vec<_> = plan.headers[plan.old_width..]
            .iter()
            .cloned()
            .map(Cell::Text)
            .collect();
        let widths = [plan.old_width, plan.headers.len()];
        writer.row(header, widths, |column| {
            added.get(column.checked_sub(plan.old_width)?)
        });
        Ok(plan)
    }

    fn report(&mut self, fault: &Fault, first_row: usize, plan: &Plan) -> Result<()> {
        let column = |it: usize| format!(", column {} ({})", it + 1, excerpt(&plan.headers[it]));
        let column = fault.column.map(column).unwrap_or_default();
        let place = format!(", row {}{column}", first_row + fault.row);
        if self.keep_going {
            self.remarks.faults += 1;
            if self.remarks.faults <= MAX_WARNINGS {
                self.remarks
                    .warnings
                    .push(format!("{}{place}: {}", self.name, fault.cause));
            }
            return Ok(());
        }
        self.remarks.error.clone_from(&fault.error);
        Err(self.error(format!(
            "{place}: {} (--keep-going leaves such results empty)",
            fault.cause
        )))
    }

    fn error(&self, after_name: String) -> Error {
        Error::new(ErrorKind::Run, format!("{}{after_name}", self.name))
    }
}

fn write_rows(writer: &mut Writer, plan: &Plan, rows: &[Row<'_>], sheet: &Sheet<'_>) {
    for (index, &row) in rows.iter().enumerate() {
        if sheet.is_overfull(index) || row.width() == 1 && row.is_blank() {
            writer.copy(row);
        } else {
            let widths = [plan.old_width, plan.headers.len()];
            writer.row(row, widths, |column| sheet.result(index, column));
        }
    }
}

impl Remarks {
    pub fn report(self) {
        let rest = self.faults - self.warnings.len();
        let summary = (rest > 0).then(|| format!("{rest} more faults are not shown"));
        for warning in self.warnings.into_iter().chain(summary) {
            remark(&format!("warning: {warning}"));
        }
        self.error
            .iter()
            .flat_map(Error::diagnostics)
            .for_each(Diagnostic::report);
    }
}
