//! Labels, buttons, pictures and the fields for text.

use super::{copy_text, set_text};
use crate::lang::expr::operators::truth;
use crate::lang::expr::outside::windows::projector::attach;
use crate::lang::expr::outside::windows::state::{Kind, State};
use crate::lang::expr::outside::windows::widget::{create, widget};
use crate::{Native, Own, Result, Runtime, Value};

switches! {
    set_readonly readonly,
    set_checked checked,
}

fn set_ghost(rt: &Runtime, state: &mut State, text: &Value) -> Result<()> {
    state.ghost = copy_text(rt, text)?;
    Ok(())
}

fn set_single(_: &Runtime, state: &mut State) -> Result<()> {
    state.style = "single";
    Ok(())
}

fn set_multi(_: &Runtime, state: &mut State) -> Result<()> {
    state.style = "multi";
    Ok(())
}

fn set_auto(_: &Runtime, state: &mut State) -> Result<()> {
    state.style = "auto";
    Ok(())
}

rows! {
    constructors {
        /// A component that shows a text.
        label = Label;
        /// A button with a text.
        textbutton = TextButton;
        /// A button with a picture.
        drawablebutton = DrawableButton;
        /// A check box.
        togglebutton = ToggleButton;
        /// A field for one line of text.
        textinput = TextInput;
        /// A field for one line of text, or several.
        textedit = TextEdit;
        /// A component that shows an `image_data` or an `image_stream`.
        image = Image;
    }
    setters {
        /// Sets the text.
        own "label.text(s)" label_set_text = set_text(s);
        /// Sets the text.
        own "textbutton.text(s)" textbutton_set_text = set_text(s);
        /// Sets the text beside the picture.
        own "drawablebutton.text(s)" drawablebutton_set_text = set_text(s);
        /// Sets the text beside the box.
        published "togglebutton.text(s)" togglebutton_set_text = set_text(s);
        /// Checks or clears the box.
        published "togglebutton.checked(on)" togglebutton_set_checked = set_checked(on);
        /// Sets the text.
        published "textinput.text(s)" textinput_set_text = set_text(s);
        /// Sets what it shows while it is empty.
        own "textinput.ghost(s)" textinput_set_ghost = set_ghost(s);
        /// Sets whether the user is kept from changing it.
        own "textinput.readonly(on)" textinput_set_readonly = set_readonly(on);
        /// Sets the text.
        published "textedit.text(s)" textedit_set_text = set_text(s);
        /// Sets what it shows while it is empty.
        own "textedit.ghost(s)" textedit_set_ghost = set_ghost(s);
        /// Sets whether the user is kept from changing it.
        own "textedit.readonly(on)" textedit_set_readonly = set_readonly(on);
        /// Gives it one line.
        own "textedit.style_single()" textedit_style_single = set_single();
        /// Gives it several lines.
        published "textedit.style_multi()" textedit_style_multi = set_multi();
        /// Gives it several lines if it is high enough for two.
        own "textedit.style_auto()" textedit_style_auto = set_auto();
    }
    methods {
        /// Shows an `image_data` or an `image_stream` as it changes, or with none nothing.
        own "image.source(x)" image_set_source = attach(x);
        /// Sets the picture, as for an `image`.
        own "drawablebutton.source(x)" drawablebutton_set_source = attach(x);
    }
    callbacks {
        /// Sets what a click calls.
        "textbutton.on_click(callback)" textbutton_on_click = Use;
        /// Sets what a click calls.
        "drawablebutton.on_click(callback)" drawablebutton_on_click = Use;
        /// Sets what is called when the user checks or clears it.
        "togglebutton.on_change(callback)" togglebutton_on_change = Use;
        /// Sets what is called as the user types.
        "textinput.on_change(callback)" textinput_on_change = Use;
        /// Sets what is called as the user types.
        "textedit.on_change(callback)" textedit_on_change = Use;
    }
    texts {
        /// The text.
        own "label.text" label_text = |state| &state.text;
        /// The text.
        own "textbutton.text" textbutton_text = |state| &state.text;
        /// The text.
        own "drawablebutton.text" drawablebutton_text = |state| &state.text;
        /// The text.
        published "togglebutton.text" togglebutton_text = |state| &state.text;
        /// The text.
        published "textinput.text" textinput_text = |state| &state.text;
        /// What it shows while it is empty.
        published "textinput.ghost" textinput_ghost = |state| &state.ghost;
        /// The text.
        published "textedit.text" textedit_text = |state| &state.text;
        /// What it shows while it is empty.
        published "textedit.ghost" textedit_ghost = |state| &state.ghost;
        /// `single`, `multi` or, at first, `auto`.
        published "textedit.style" textedit_style = |state| state.style;
    }
    numbers {
        /// Whether it is checked.
        published "togglebutton.checked" togglebutton_checked = |state| state.checked;
        /// Whether the user is kept from changing it.
        published "textinput.readonly" textinput_readonly = |state| state.readonly;
        /// Whether the user is kept from changing it.
        published "textedit.readonly" textedit_readonly = |state| state.readonly;
    }
}
