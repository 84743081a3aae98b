//! Formulas whose variables may be text, or missing.

use exprc_runtime::Kinds;

use super::{Formula, General, Reading, Usage};
use crate::api::error::contain;
use crate::api::{Engine, Result, Source, Value};
use crate::usage;

impl Engine {
    /// How a formula uses each of `variables`, for a host whose data has no types of its own, as
    /// the cells of a CSV file have none. Those that are also in `texts` are known to be text.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source, UsedAs};
    ///
    /// let source = Source::new(Language::Expr, "kind == 'rush' ? 2 * def(fee, 0) : 0");
    /// let usage = Engine::new().usage(&source, &["kind", "fee"], &[])?;
    /// assert_eq!((usage[0].used_as, usage[1].used_as), (UsedAs::Text, UsedAs::Number));
    /// assert!(usage[1].is_optional);
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn usage(&self, source: &Source, variables: &[&str], texts: &[&str]) -> Result<Vec<Usage>> {
        let is_text = variables.iter().map(|it| texts.contains(it)).collect();
        let variables: Vec<_> = variables.iter().map(|&it| it.to_owned()).collect();
        contain(|| {
            let reading = Reading::new(self, source, &variables)?;
            let (program, top_level) = (&reading.compilation.program, &reading.top_level);
            let role_of = reading.compilation.front_end.role_of;
            Ok(usage::infer(program, top_level, role_of, is_text))
        })
    }
}

impl Formula {
    /// As [`value`](Self::value), given a value of any kind for each variable.
    ///
    /// ```
    /// use exprc::{Engine, Language, Source, Value};
    ///
    /// let source = Source::new(Language::Expr, "code + '-' + def(size, 0)");
    /// let tag = Engine::new().formula(&source, &["code", "size"])?;
    /// assert_eq!(tag.value_of(&["007".into(), Value::Nil])?, Value::from("007-0"));
    /// # Ok::<(), exprc::Error>(())
    /// ```
    pub fn value_of(&self, values: &[Value]) -> Result<Value> {
        self.check_count(values)?;
        let dynamic = self.dynamic.get_or_init(|| General::new(self, Kinds::ANY));
        dynamic.as_ref().map_err(Clone::clone)?.value(values.iter())
    }
}
