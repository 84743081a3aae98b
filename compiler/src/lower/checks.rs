//! Where a program tests its limits. One that has none gets no tests.
//!
//! They go in before any optimisation, as calls of built-ins, so that no pass needs to know of them
//! and none can change what they count. Whatever runs for ever passes the end of a loop, makes a
//! tail call or fills the stack; the back end looks at the alarm where it tests the stack.

use exprc_runtime::builtin::{Intrinsic, LimitCheck};
use exprc_runtime::limits::Limits;

use crate::ir::Role;
use crate::ir::builder::{Builder, intrinsic};

#[derive(Clone, Copy)]
pub(super) struct Checks {
    pub limits: Limits,
    /// Whether the user wrote this function, so that entering it counts as a call.
    pub is_users: bool,
}

impl Checks {
    pub fn at_entry(self, builder: &mut Builder<'_>) {
        if self.is_users {
            call_if(builder, self.limits.steps.is_some(), LimitCheck::Step);
            call_if(builder, self.limits.depth.is_some(), LimitCheck::EnterCall);
        }
    }

    pub fn at_back_edge(self, builder: &mut Builder<'_>) {
        call_if(builder, self.limits.steps.is_some(), LimitCheck::Step);
        call_if(builder, self.limits.need_alarm(), LimitCheck::Safepoint);
    }

    pub fn before_return(self, builder: &mut Builder<'_>) {
        if self.is_users {
            call_if(builder, self.limits.depth.is_some(), LimitCheck::LeaveCall);
        }
    }

    pub fn before_tail_call(self, builder: &mut Builder<'_>) {
        // The user's functions have counted a step on entry.
        if builder.function.role == Role::Library {
            call_if(builder, self.limits.steps.is_some(), LimitCheck::Step);
        }
        call_if(builder, self.limits.need_alarm(), LimitCheck::Safepoint);
        self.before_return(builder);
    }
}

fn call_if(builder: &mut Builder<'_>, is_wanted: bool, check: LimitCheck) {
    if is_wanted {
        builder.builtin(intrinsic(Intrinsic::Limit(check)), &[]);
    }
}
