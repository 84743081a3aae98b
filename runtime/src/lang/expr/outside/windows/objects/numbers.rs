//! The components that take or show a number.

use crate::lang::expr::arguments::{count, finite, given, string};
use crate::lang::expr::operators::truth;
use crate::lang::expr::outside::windows::state::{Kind, State};
use crate::lang::expr::outside::windows::widget::{create, widget};
use crate::{Error, Native, Own, Result, Runtime, Value};

const MOST_DECIMALS: usize = 15;
const COLOURS: [&str; 4] = ["green", "yellow", "red", "blue"];

switches! {
    set_buttons buttons,
    set_lit checked,
}

pub(super) fn set_value(_: &Runtime, state: &mut State, x: &Value) -> Result<()> {
    let value = finite(x, "the value")?;
    (state.value, state.wanted) = (state.limit(value), Some(value));
    Ok(())
}

fn set_limits(_: &Runtime, state: &mut State, lo: &Value, hi: &Value) -> Result<()> {
    let (min, max) = (finite(lo, "the minimum")?, finite(hi, "the maximum")?);
    if min > max {
        return Err(Error::new("the minimum must not be above the maximum"));
    }
    (state.min, state.max) = (min, max);
    // So `value(500).minmax(0, 1000)` is not cut to the range that it had at first.
    let value = state.wanted.take().unwrap_or(state.value);
    state.value = state.limit(value);
    Ok(())
}

fn set_range(
    rt: &Runtime,
    state: &mut State,
    lo: &Value,
    hi: &Value,
    interval: &Value,
) -> Result<()> {
    let interval = given(interval).map_or(Ok(0.0), |it| finite(it, "the interval"))?;
    if interval < 0.0 {
        return Err(Error::new("the interval must not be negative"));
    }
    set_limits(rt, state, lo, hi)?;
    state.step = interval;
    Ok(())
}

fn set_step(_: &Runtime, state: &mut State, x: &Value) -> Result<()> {
    let step = Some(finite(x, "the step")?).filter(|&step| step > 0.0);
    state.step = step.ok_or_else(|| Error::new("the step must be above 0"))?;
    Ok(())
}

fn set_decimals(_: &Runtime, state: &mut State, n: &Value) -> Result<()> {
    state.decimals = Some(count(n, "the decimals")?.min(MOST_DECIMALS) as u8);
    Ok(())
}

fn set_colour(_: &Runtime, state: &mut State, name: &Value) -> Result<()> {
    let name = string(name, "the colour")?.as_str();
    let unknown = || Error::new("the colour must be `green`, `yellow`, `red` or `blue`");
    let known = COLOURS.into_iter().find(|colour| *colour == name);
    state.style = known.ok_or_else(unknown)?;
    Ok(())
}

rows! {
    constructors {
        /// A field for a number.
        numinput = NumInput;
        /// A slider for a number.
        slider = Slider;
        /// A bar that shows how far some work has come.
        progressbar = ProgressBar;
        /// A lamp.
        led = Led;
        /// A component that moves to show that work is going on.
        snake = Snake;
    }
    setters {
        /// Sets the number, limited to the range.
        published "numinput.value(x)" numinput_set_value = set_value(x);
        /// Sets the range.
        published "numinput.minmax(lo, hi)" numinput_set_minmax = set_limits(lo, hi);
        /// Sets the decimals that it shows, and rounds what the user types to. At first it has all.
        own "numinput.decimals(n)" numinput_set_decimals = set_decimals(n);
        /// Sets what its buttons and the arrow keys add.
        own "numinput.step(x)" numinput_set_step = set_step(x);
        /// Sets whether it has buttons that step.
        own "numinput.buttons(on)" numinput_set_buttons = set_buttons(on);
        /// Sets the number, limited to the range.
        published "slider.value(x)" slider_set_value = set_value(x);
        /// Sets the range, and the interval that it moves by; with 0 it moves freely.
        published "slider.range(lo, hi[, interval])"
            slider_set_range = set_range(lo, hi, interval);
        /// Sets how full it is, from 0 to 100.
        own "progressbar.value(x)" progressbar_set_value = set_value(x);
        /// Switches it on or off.
        own "led.value(on)" led_set_value = set_lit(on);
        /// Sets its colour: `green`, `yellow`, `red` or `blue`.
        own "led.color(name)" led_set_color = set_colour(name);
    }
    methods {}
    callbacks {
        /// Sets what is called when the user has changed the number.
        "numinput.on_change(callback)" numinput_on_change = Use;
        /// Sets what is called as the user moves it.
        "slider.on_change(callback)" slider_on_change = Use;
    }
    texts {
        /// Its colour; at first `green`.
        own "led.color" led_color = |state| state.style;
    }
    numbers {
        /// The number.
        published "numinput.value" numinput_value = |state| state.value;
        /// The start of the range; at first 0.
        published "numinput.min" numinput_min = |state| state.min;
        /// The end of the range; at first 100.
        published "numinput.max" numinput_max = |state| state.max;
        /// The number.
        published "slider.value" slider_value = |state| state.value;
        /// The start of the range; at first 0.
        published "slider.min" slider_min = |state| state.min;
        /// The end of the range; at first 100.
        published "slider.max" slider_max = |state| state.max;
        /// The decimals that it shows; 0 until they are set.
        published "numinput.decimals" numinput_decimals = |state| state.decimals.unwrap_or(0);
        /// The step; at first 1.
        published "numinput.step" numinput_step = |state| state.step;
        /// Whether it has buttons that step.
        published "numinput.buttons" numinput_buttons = |state| state.buttons;
        /// The interval that it moves by.
        published "slider.interval" slider_interval = |state| state.step;
        /// How full it is.
        own "progressbar.value" progressbar_value = |state| state.value;
        /// Whether it is on.
        own "led.value" led_value = |state| state.checked;
    }
}
