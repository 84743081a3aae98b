//! The rows of the GUI objects. A member that PlanetCNC's manual does not name is marked as ours,
//! even where a property of the same name makes it likely.

use super::state::State;
use crate::lang::expr::arguments::{finite, string};
use crate::lang::expr::operators::truth;
use crate::{Result, Runtime, Value};

/// Declares rows, which differ in little but their names.
///
/// A setter changes the state, and a method may do anything to the object; both give the object.
/// A text or a number is a property, which the closure reads from the state.
macro_rules! rows {
    (
        constructors {$(#[doc = $c_doc:literal] $constructor:ident = $kind:ident;)*}
        setters {$(
            #[doc = $s_doc:literal]
            $s_origin:ident $s_usage:literal $setter:ident = $set:ident($($s_argument:ident),*);
        )*}
        methods {$(
            #[doc = $m_doc:literal]
            $m_origin:ident $m_usage:literal $method:ident = $act:ident($($m_argument:ident),*);
        )*}
        callbacks {$(#[doc = $l_doc:literal] $l_usage:literal $listener:ident = $signal:ident;)*}
        texts {$(
            #[doc = $t_doc:literal]
            $t_origin:ident $t_usage:literal $text:ident = |$t_state:ident| $t_value:expr;
        )*}
        numbers {$(
            #[doc = $n_doc:literal]
            $n_origin:ident $n_usage:literal $number:ident = |$n_state:ident| $n_value:expr;
        )*}
    ) => {
        builtins!(
            $(
                #[doc = $c_doc]
                #[builtin(reads, published(concat!(stringify!($constructor), "()")), yields)]
                fn $constructor(rt: &Runtime) -> Own<Native> {
                    create(rt, Kind::$kind)
                }
            )*
            $(
                #[doc = $s_doc]
                #[builtin(acts, $s_origin($s_usage))]
                fn $setter(
                    rt: &Runtime, object: &Native $(, $s_argument: &Value)*
                ) -> Result<Own<Native>> {
                    widget(object)?.change(|state| $set(rt, state $(, $s_argument)*))?;
                    Ok(Own::share(object))
                }
            )*
            $(
                #[doc = $m_doc]
                #[builtin(acts, $m_origin($m_usage))]
                fn $method(
                    rt: &Runtime, object: &Native $(, $m_argument: &Value)*
                ) -> Result<Own<Native>> {
                    $act(rt, widget(object)? $(, $m_argument)*)?;
                    Ok(Own::share(object))
                }
            )*
            $(
                #[doc = $l_doc]
                #[builtin(calls, own($l_usage))]
                fn $listener(
                    rt: &Runtime, object: &Native, callback: &Value
                ) -> Result<Own<Native>> {
                    widget(object)?.listen(rt, super::super::widget::Signal::$signal, callback)?;
                    Ok(Own::share(object))
                }
            )*
            $(
                #[doc = $t_doc]
                #[builtin(acts, $t_origin($t_usage))]
                fn $text(rt: &Runtime, object: &Native) -> Result<Own<crate::Str>> {
                    let $t_state = widget(object)?.node.read();
                    rt.string($t_value)
                }
            )*
            $(
                #[doc = $n_doc]
                #[builtin(acts, $n_origin($n_usage))]
                fn $number(_rt: &Runtime, object: &Native) -> Result<f64> {
                    let $n_state = widget(object)?.node.read();
                    Ok(Into::<f64>::into($n_value))
                }
            )*
        );
    };
}

/// Defines setters of a predicate.
macro_rules! switches {
    ($($setter:ident $field:ident,)*) => {$(
        fn $setter(rt: &Runtime, state: &mut State, on: &Value) -> Result<()> {
            state.$field = truth(rt, on);
            Ok(())
        }
    )*};
}

pub(in crate::lang::expr) mod choices;
pub(in crate::lang::expr) mod layout;
pub(in crate::lang::expr) mod menus;
pub(in crate::lang::expr) mod numbers;
pub(in crate::lang::expr) mod showing;
pub(in crate::lang::expr) mod texts;
pub(in crate::lang::expr) mod window;

switches! {
    set_visible visible,
    set_enabled enabled,
}

fn copy_text(rt: &Runtime, text: &Value) -> Result<String> {
    let text = string(text, "the text")?;
    rt.watch().memory.afford(text.len())?;
    rt.sweep(text.len())?;
    Ok(text.as_str().to_owned())
}

fn set_text(rt: &Runtime, state: &mut State, text: &Value) -> Result<()> {
    state.text = copy_text(rt, text)?;
    Ok(())
}

fn set_position(_: &Runtime, state: &mut State, x: &Value, y: &Value) -> Result<()> {
    (state.x, state.y) = (finite(x, "x")?.trunc(), finite(y, "y")?.trunc());
    Ok(())
}

fn set_size(_: &Runtime, state: &mut State, width: &Value, height: &Value) -> Result<()> {
    use super::state::Kind::{Group, Panel};
    let (width, height) = (finite(width, "the width")?, finite(height, "the height")?);
    state.fit_parent = matches!(state.kind, Panel | Group) && (width, height) == (-1.0, -1.0);
    (state.width, state.height) = (width.trunc().max(1.0), height.trunc().max(1.0));
    Ok(())
}
