//! Where a program tests its limits. One that has none gets no tests.
//!
//! They go in before any optimisation, as calls of built-ins, so that no pass needs to know of them
//! and none can change what they count. Whatever runs for ever passes the end of a loop, makes a
//! tail call or fills the stack; the back end looks at the alarm where it tests the stack.

use exprc_runtime::limits::{self, Limits};

use crate::ir::Role;
use crate::ir::builder::Builder;

#[derive(Clone, Copy)]
pub(super) struct Checks {
    pub limits: Limits,
    /// Whether the user wrote this function, so that entering it counts as a call.
    pub is_users: bool,
}

impl Checks {
    pub fn at_entry(self, builder: &mut Builder<'_>) {
        if self.is_users {
            call_if(builder, self.limits.steps.is_some(), "take_step");
            call_if(builder, self.limits.depth.is_some(), "enter_call");
        }
    }

    pub fn at_end_of_pass(self, builder: &mut Builder<'_>) {
        call_if(builder, self.limits.steps.is_some(), "take_step");
        call_if(builder, self.limits.need_alarm(), "poll");
    }

    pub fn before_return(self, builder: &mut Builder<'_>) {
        if self.is_users {
            call_if(builder, self.limits.depth.is_some(), "leave_call");
        }
    }

    pub fn before_tail_call(self, builder: &mut Builder<'_>) {
        // The user's functions have counted a step on entry.
        if builder.function.role == Role::Library {
            call_if(builder, self.limits.steps.is_some(), "take_step");
        }
        call_if(builder, self.limits.need_alarm(), "poll");
        self.before_return(builder);
    }
}

fn call_if(builder: &mut Builder<'_>, is_wanted: bool, name: &str) {
    if is_wanted {
        let builtin = limits::BUILTINS.iter().find(|row| row.name == name);
        builder.builtin(builtin.expect("a built-in of the limits"), &[]);
    }
}
