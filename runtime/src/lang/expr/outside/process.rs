//! The program's arguments and its exit status.

use std::convert::Infallible;

use crate::lang::expr::arguments::{given, number};
use crate::lang::expr::text::NumberText;
use crate::strings::{STRINGS, string_list};
use crate::{Error, List, Own, Result, Runtime, Value};

builtins!(
    /// A new array of the words that follow the script's name on the command line.
    #[builtin(reads, reads_command_line, gives(STRINGS), own("args()"), yields)]
    fn args(rt: &Runtime) -> Result<Own<List>> {
        string_list(rt, rt.arguments.iter().skip(1))
    }

    /// Ends the program at once, with a status from 0 to 255, or else 0.
    #[builtin(acts, own("exit([status])"), yields)]
    fn exit(rt: &Runtime, status: &Value) -> Result<Infallible> {
        let status = given(status).map_or(Ok(0.0), |status| number(status, "the status"))?;
        if f64::from(status as u8) != status {
            let found = NumberText::owned(status);
            return Err(Error::new(format!(
                "the status must be a whole number from 0 to 255, not {found}"
            )));
        }
        // Output that cannot be written is a failure, whatever status the script has chosen.
        rt.output().flush()?;
        Err(Error::exit(status as u8))
    }
);
