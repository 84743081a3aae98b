//! Bounds on what a run may take.

use std::time::Duration;

use super::{Engine, Interrupt};

/// Limits hold for each run of a script, and for each evaluation or call in a session. Reaching one
/// is an error of the kind [`Limit`](super::ErrorKind::Limit), after which a session is still
/// usable. Code tests only the limits that are set, so the others cost nothing.
///
/// ```
/// use exprc::{Engine, ErrorKind, Language, Source};
///
/// let endless = Source::new(Language::Expr, "while(1) {};");
/// let script = Engine::new().max_steps(1000).compile(&endless)?;
/// assert_eq!(script.run().finish().unwrap_err().kind(), ErrorKind::Limit);
/// # Ok::<(), exprc::Error>(())
/// ```
impl Engine {
    /// Limits the time of a run, waiting included and compiling left out.
    #[must_use]
    pub fn timeout(mut self, time: Duration) -> Self {
        self.limits.time = Some(time);
        self
    }

    /// Limits the bytes that a script's values take.
    #[must_use]
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = Some(bytes);
        self
    }

    /// Limits the steps of a run: passes of loops, calls, and the work of long built-ins. Unlike a
    /// timeout it stops a program at the same place each time.
    #[must_use]
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = Some(steps);
        self
    }

    /// Limits how many calls of the script's own functions may be under way at once.
    #[must_use]
    pub fn max_call_depth(mut self, depth: u64) -> Self {
        self.limits.depth = Some(depth);
        self
    }

    /// Lets `handle` stop runs from another thread, with an error of the kind
    /// [`Interrupted`](super::ErrorKind::Interrupted).
    ///
    /// ```
    /// use exprc::{Engine, ErrorKind, Interrupt, Language, Value};
    ///
    /// let handle = Interrupt::new();
    /// let mut session = Engine::new().interrupt(&handle).session(Language::Expr);
    /// let other = handle.clone();
    /// std::thread::spawn(move || other.interrupt());
    /// assert_eq!(session.eval("while(1) {}").unwrap_err().kind(), ErrorKind::Interrupted);
    /// handle.reset();
    /// assert_eq!(session.eval("6 * 7")?, Value::Float(42.0));
    /// # Ok::<(), exprc::Error>(())
    /// ```
    #[must_use]
    pub fn interrupt(mut self, handle: &Interrupt) -> Self {
        self.limits.interruptible = true;
        self.interrupt = Some(handle.clone());
        self
    }
}
