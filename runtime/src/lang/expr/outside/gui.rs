//! The machine and the GUI, which only a host application can supply. What a host registers under
//! these names takes the place of the rows here.

use super::global;
use crate::{Error, Native, Own, Result, Runtime};

const HOST_HINT: &str = "an application that embeds exprc can supply it";

/// The error for any member of `controller` but `is_connected`.
pub(in crate::lang::expr) fn no_machine(member: &str) -> Error {
    let message = format!("`controller.{member}` needs a machine, and there is no controller");
    Error::new(message).with_hint(HOST_HINT)
}

fn no_gui(name: &str) -> Error {
    let message = format!("`{name}` is a GUI object, and there is no host application to show it");
    Error::new(message).with_hint(HOST_HINT)
}

macro_rules! host_objects {
    ($($name:ident)*) => {
        builtins!(
            /// The machine's controller, which a host application supplies.
            #[builtin(reads, published("controller"))]
            fn controller(rt: &Runtime) -> Own<Native> {
                global(rt, "controller")
            }

            /// Whether a machine is connected: without a host application, 0.
            #[builtin(acts, own("controller.is_connected()"))]
            fn controller_is_connected(_rt: &Runtime, _controller: &Native) -> bool {
                false
            }

            $(
                /// A GUI object. It is an error unless a host application supplies it.
                #[builtin(acts, published(concat!(stringify!($name), "()")))]
                fn $name(_rt: &Runtime) -> Result<Own<Native>> {
                    Err(no_gui(stringify!($name)))
                }
            )*
        );
    };
}

host_objects! {
    window panel group splitpanel label textbutton drawablebutton togglebutton togglegroup
    textinput textedit numinput slider combobox listbox progressbar led separator menu image snake
}
