//! What a GUI object looks like. The script's thread writes it, and the page's threads read it, so
//! a change shows even while the script computes.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::{Serialize, Serializer};

macro_rules! kinds {
    ($($kind:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
        pub(super) enum Kind {
            /// A message or file dialog on the page, which is no object of the script's.
            #[default]
            #[serde(rename = "dialog")]
            Dialog,
            $(#[serde(rename = $name)] $kind,)*
        }

        impl Kind {
            /// Those that a script can hold.
            pub const ALL: &[Self] = &[$(Self::$kind),*];

            pub fn name(self) -> &'static str {
                match self {
                    Self::Dialog => "dialog",
                    $(Self::$kind => $name,)*
                }
            }
        }
    };
}

kinds! {
    Window "window",
    Menu "menu",
    MenuItem "menu_item",
    Panel "panel",
    Group "group",
    SplitPanel "splitpanel",
    Label "label",
    TextButton "textbutton",
    DrawableButton "drawablebutton",
    ToggleButton "togglebutton",
    ToggleGroup "togglegroup",
    TextInput "textinput",
    TextEdit "textedit",
    NumInput "numinput",
    Slider "slider",
    ComboBox "combobox",
    ListBox "listbox",
    ProgressBar "progressbar",
    Led "led",
    Separator "separator",
    Image "image",
    Snake "snake",
}

impl Kind {
    /// Whether it has a place in a window.
    pub fn is_component(self) -> bool {
        !matches!(self, Self::Window | Self::Menu | Self::MenuItem)
    }
}

/// The fields of every kind; each uses a few. `assets/state.d.ts` describes them to the page.
#[derive(Default, Serialize)]
pub(super) struct State {
    pub kind: Kind,
    pub x: f64,
    pub y: f64,
    pub width: f64,
    pub height: f64,
    pub fit_parent: bool,
    pub visible: bool,
    pub enabled: bool,
    pub children: Vec<Link>,
    pub border: f64,
    pub vertical: bool,

    /// Also a window's title.
    pub text: String,
    pub ghost: String,
    pub readonly: bool,
    /// A `textedit`'s style, or an `led`'s colour.
    pub style: &'static str,
    pub checked: bool,

    pub value: f64,
    /// The value that the script gave before it gave a range that may have room for it.
    #[serde(skip)]
    pub wanted: Option<f64>,
    pub min: f64,
    pub max: f64,
    /// Also a slider's interval.
    pub step: f64,
    pub decimals: Option<u8>,
    pub buttons: bool,

    pub items: Vec<String>,
    #[serde(skip)]
    pub item_bytes: usize,
    /// For each separator, the number of items before it.
    pub separators: Vec<usize>,
    /// From 1; 0 is no selection.
    pub item: usize,

    pub modal: bool,
    pub has_apply: bool,
    pub has_ok: bool,
    pub has_close: bool,
    pub menu: Option<Link>,

    pub picture: Option<Picture>,
    pub dialog: Option<serde_json::Value>,
}

/// A copy of an image's pixels, which the page fetches when `serial` changes.
#[derive(Clone, Serialize)]
pub(super) struct Picture {
    pub serial: u64,
    #[serde(skip)]
    pub size: [u32; 3],
    #[serde(skip)]
    pub pixels: Arc<[u8]>,
}

impl State {
    pub fn new(kind: Kind) -> Self {
        let mut state = Self {
            kind,
            width: 100.0,
            height: 24.0,
            visible: true,
            enabled: true,
            max: 100.0,
            ..Self::default()
        };
        match kind {
            Kind::Window => {
                (state.x, state.y, state.width, state.height) = (-1.0, -1.0, 400.0, 300.0);
                (state.modal, state.has_close) = (true, true);
                state.text = "Window".into();
            }
            Kind::SplitPanel => state.value = 50.0,
            Kind::TextEdit => state.style = "auto",
            Kind::NumInput => state.step = 1.0,
            Kind::Led => state.style = "green",
            _ => {}
        }
        state
    }

    /// About how much memory it holds.
    pub fn bytes(&self) -> usize {
        let texts = self.text.len() + self.ghost.len() + self.item_bytes;
        let entries = self.items.len() + self.separators.len() + self.children.len();
        let pixels = self.picture.as_ref().map_or(0, |it| it.pixels.len());
        size_of::<Node>() + texts + entries * 2 * size_of::<String>() + pixels
    }

    pub fn limit(&self, value: f64) -> f64 {
        value.clamp(self.min, self.max)
    }

    /// A position out of range selects nothing.
    pub fn select(&mut self, position: usize) {
        let exists = position <= self.items.len();
        self.item = if exists { position } else { 0 };
    }

    pub fn item_text(&self) -> &str {
        self.item.checked_sub(1).map_or("", |at| &self.items[at])
    }
}

/// Counts the changes to a run's GUI objects.
#[derive(Default)]
pub(super) struct Clock(AtomicU64);

impl Clock {
    /// Advances, and gives a number that it has not given before.
    pub fn tick(&self) -> u64 {
        self.0.fetch_add(1, Ordering::SeqCst) + 1
    }

    pub fn now(&self) -> u64 {
        self.0.load(Ordering::SeqCst)
    }
}

pub(super) struct Node {
    pub id: u64,
    clock: Arc<Clock>,
    /// The time of its last change. It changes only while `state` is locked.
    revision: AtomicU64,
    state: Mutex<State>,
}

impl Node {
    pub fn new(clock: &Arc<Clock>, state: State) -> Arc<Self> {
        let id = clock.tick();
        Arc::new(Self {
            id,
            clock: clock.clone(),
            revision: id.into(),
            state: state.into(),
        })
    }

    pub fn read(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    pub fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = lock(&self.state);
        self.revision.store(self.clock.tick(), Ordering::SeqCst);
        change(&mut state)
    }

    pub fn revision(&self) -> u64 {
        self.revision.load(Ordering::SeqCst)
    }
}

/// A reference to a node, which the page gets as the node's id.
#[derive(Clone)]
pub(super) struct Link(pub Arc<Node>);

impl Serialize for Link {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_u64(self.0.id)
    }
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
