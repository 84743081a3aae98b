//! Keeps each picture in an open window the same as the `image_data` or `image_stream` behind it.

use std::cell::{Cell, RefCell};
use std::rc::{Rc, Weak};
use std::time::{Duration, Instant};

use super::desktop::Desktop;
use super::state::{Kind, Picture};
use super::widget::{Widget, clock, widget};
use crate::lang::expr::arguments::wrong_type;
use crate::lang::expr::outside::events::{self, Source, Trigger};
use crate::lang::expr::outside::image::Image;
use crate::lang::expr::outside::stream::{self, Frame};
use crate::{Native, Own, Result, Runtime, Value, View};

/// Half of a frame's time, so that none is missed.
const PERIOD: Duration = Duration::from_millis(20);

struct Projector {
    desktop: Weak<Desktop>,
    due: Cell<Instant>,
}

impl Source for Projector {
    fn awaits(&self) -> Option<Trigger> {
        let is_seen = self.desktop.upgrade()?.has_windows();
        is_seen.then(|| Trigger::Time(self.due.get()))
    }

    fn fire(&self, rt: &Runtime) -> Result<()> {
        refresh_all(rt, &Desktop::of(rt).windows.borrow())?;
        self.due.set(Instant::now() + PERIOD);
        Ok(())
    }
}

fn refresh_all(rt: &Runtime, objects: &[Own<Native>]) -> Result<()> {
    for object in objects {
        let widget = widget(object)?;
        match widget.kind {
            Kind::Image | Kind::DrawableButton => refresh(rt, widget)?,
            _ => refresh_all(rt, &widget.children.borrow())?,
        }
    }
    Ok(())
}

fn refresh(rt: &Runtime, widget: &Widget) -> Result<()> {
    let frame = match widget.attached.borrow().as_ref() {
        None => None,
        Some(source) => match source.downcast::<RefCell<Image>>() {
            Some(image) => Some(Frame::Pushed(image.borrow().clone())),
            None => stream::showing(source)?,
        },
    };
    let is_current = match (&frame, &*widget.frame.borrow()) {
        (Some(new), Some(shown)) => new.is(shown),
        (new, shown) => new.is_none() && shown.is_none(),
    };
    if is_current {
        return Ok(());
    }
    let image = frame.as_ref().map(|frame| frame.image(rt)).transpose()?;
    let image = image.filter(Image::is_valid);
    let pixels = image.as_ref().map(Image::pixels);
    rt.sweep(pixels.map_or(0, |pixels| pixels.data.len()))?;
    let picture = pixels.map(|pixels| Picture {
        serial: clock(rt).tick(),
        size: [pixels.width, pixels.height, pixels.channels.into()],
        pixels: pixels.data.as_slice().into(),
    });
    widget.frame.replace(frame);
    widget.change(|state| {
        state.picture = picture;
        Ok(())
    })
}

/// Has `widget` show `source` from now on, or nothing if that is none.
pub(super) fn attach(rt: &Runtime, widget: &Widget, source: &Value) -> Result<()> {
    let is_source = |it: &Native| it.downcast::<RefCell<Image>>().is_some() || stream::is_one(it);
    widget.attached.replace(match source.view() {
        View::Nil => None,
        View::Native(object) if is_source(object) => Some(Own::share(object)),
        _ => {
            let wanted = "an `image_data` or an `image_stream`";
            return Err(wrong_type(source, "the source", wanted));
        }
    });
    let desktop = Desktop::of(rt);
    let mut projector = desktop.projector.borrow_mut();
    let projector = projector.get_or_insert_with(|| {
        Rc::new(Projector {
            desktop: Rc::downgrade(&desktop),
            due: Instant::now().into(),
        })
    });
    events::watch(rt, projector.clone());
    refresh(rt, widget)
}
