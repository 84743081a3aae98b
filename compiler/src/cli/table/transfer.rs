//! Takes a table from its reader, through the formulas, to its destination.

use exprc::{Error, ErrorKind, Result};

use super::cells::{Cell, CellFormat};
use super::evaluate::{Fault, Sheet};
use super::plan::{Plan, Request};
use super::reader::Reader;
use super::records::{Row, excerpt};
use super::remarks::Remarks;
use super::writer::Writer;

pub struct Transfer<'a> {
    /// The table's name, for messages.
    pub name: &'a str,
    pub request: &'a Request,
    pub missing: &'a [String],
    pub has_integers: bool,
    pub keep_going: bool,
    pub remarks: Remarks<'a>,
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
            has_integers: self.has_integers,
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
                self.report_losses(&sheet, first_row, plan)?;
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
        self.remarks.formulas(&plan)?;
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

    fn report_losses(&mut self, sheet: &Sheet<'_>, first_row: usize, plan: &Plan) -> Result<()> {
        for cell in &sheet.lossy {
            let place = self.place(first_row + cell.row, Some(cell.column), plan);
            self.remarks.loss(cell, &place)?;
        }
        Ok(())
    }

    fn report(&mut self, fault: &Fault, first_row: usize, plan: &Plan) -> Result<()> {
        let place = self.place(first_row + fault.row, fault.column, plan);
        let message = format!("{place}: {}", fault.cause);
        if self.keep_going {
            return self.remarks.fault(message);
        }
        if let Some(error) = &fault.error {
            self.remarks.formula_error(error);
        }
        let remedy = match plan.steps.iter().all(|step| step.output.is_some()) {
            true => "leaves such results empty",
            false => "passes over such faults",
        };
        Err(Error::new(
            ErrorKind::Run,
            format!("{message} (--keep-going {remedy})"),
        ))
    }

    fn place(&self, row: usize, column: Option<usize>, plan: &Plan) -> String {
        let named = |it: usize| format!(", column {} ({})", it + 1, excerpt(&plan.headers[it]));
        format!(
            "{}, row {row}{}",
            self.name,
            column.map(named).unwrap_or_default()
        )
    }

    fn error(&self, after_name: String) -> Error {
        Error::new(ErrorKind::Run, format!("{}{after_name}", self.name))
    }
}

fn write_rows(writer: &mut Writer, plan: &Plan, rows: &[Row<'_>], sheet: &Sheet<'_>) {
    for (index, &row) in rows.iter().enumerate() {
        if !sheet.is_kept(index) {
            continue;
        }
        if sheet.is_overfull(index) || row.width() == 1 && row.is_blank() {
            writer.copy(row);
        } else {
            let widths = [plan.old_width, plan.headers.len()];
            writer.row(row, widths, |column| sheet.result(index, column));
        }
    }
}
