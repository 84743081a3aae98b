// The components. Each lies in a `fieldset`, which passes on being disabled to all that it holds.

/** @import { Context, Maker, State, View } from "./state.js" */

import { arrange, button, make, notice, onDrag, whenChanged } from "./dom.js";

/** The least height at which a `textedit` of the style `auto` has several lines. */
const TWO_LINES = 40;
/** A decimal number, with a point or a comma. */
const NUMBER = /^[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?$/i;

/**
 * A number without the noise that binary fractions leave in a sum.
 * @param {number} number
 * @returns {number}
 */
function tidy(number) {
  return Number(number.toPrecision(14));
}

/**
 * @param {number} number
 * @param {number} min
 * @param {number} max
 * @returns {number}
 */
function clamp(number, min, max) {
  return Math.min(max, Math.max(min, number));
}

/** @type {Maker} */
function panel() {
  const element = make("div", { className: "area" });
  return {
    element,
    update(state) {
      element.style.boxShadow = `inset 0 0 0 ${state.border}px var(--line)`;
    },
    hold: (children) => arrange(element, children),
  };
}

/** @type {Maker} */
function group() {
  const [title, area] = [make("legend"), make("div", { className: "area" })];
  const outline = make("fieldset", { ariaHidden: "true" }, title);
  const element = make("div", { role: "group" }, outline, area);
  return {
    element,
    update(state) {
      title.textContent = element.ariaLabel = state.text;
    },
    hold: (children) => arrange(area, children),
  };
}

/** @type {Maker} */
function splitpanel({ state, send }) {
  const sides = [0, 1].map(() => make("div", { className: "area" }));
  const divider = make("div", { className: "divider", role: "separator", tabIndex: 0 });
  const element = make("div", {}, sides[0], divider, sides[1]);
  /** @type {(share: number) => void} */
  const divide = (share) => {
    sides[0].style.flexGrow = divider.ariaValueNow = String(share);
    sides[1].style.flexGrow = String(100 - share);
  };
  /** @type {(share: number) => void} */
  const move = (share) => {
    if (!element.closest(":disabled")) {
      divide(clamp(Math.round(share * 10) / 10, 0, 100));
      send("change", Number(divider.ariaValueNow));
    }
  };
  onDrag(divider, () => (now) => {
    const { left, top, width, height } = element.getBoundingClientRect();
    move(100 * (state().vertical ? (now.clientY - top) / height : (now.clientX - left) / width));
  });
  divider.onkeydown = (event) => {
    const step = { ArrowLeft: -2, ArrowUp: -2, ArrowRight: 2, ArrowDown: 2 }[event.key];
    if (step) {
      event.preventDefault();
      move(Number(divider.ariaValueNow) + step);
    }
  };
  return {
    element,
    update(state) {
      element.classList.toggle("vertical", state.vertical);
      divider.ariaOrientation = state.vertical ? "horizontal" : "vertical";
    },
    showValue: (state) => divide(state.value),
    hold: (children) => sides.forEach((side, at) => arrange(side, children.slice(at, at + 1))),
  };
}

/** @type {Maker} */
function label() {
  const element = make("div");
  return { element, update: (state) => element.replaceChildren(state.text) };
}

/** @type {Maker} */
function textbutton({ send }) {
  const element = button("", () => send("click"));
  return { element, update: (state) => element.replaceChildren(state.text) };
}

/**
 * Draws what the server gives for a picture: three numbers of 32 bits, and the pixels.
 * @param {HTMLCanvasElement} canvas
 * @param {ArrayBuffer} data
 * @returns {void}
 */
function draw(canvas, data) {
  const [width, height, channels] = [0, 4, 8].map((at) => new DataView(data).getUint32(at, true));
  const [pixels, image] = [new Uint8Array(data, 12), new ImageData(width, height)];
  const [green, blue] = channels < 3 ? [0, 0] : [1, 2];
  for (let from = 0, to = 0; from < pixels.length; from += channels, to += 4) {
    image.data[to] = pixels[from];
    image.data[to + 1] = pixels[from + green];
    image.data[to + 2] = pixels[from + blue];
    image.data[to + 3] = channels % 2 ? 255 : pixels[from + channels - 1];
  }
  [canvas.width, canvas.height] = [width, height];
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

/** @type {Maker} */
function image({ id, state }) {
  const element = make("canvas", { role: "img", width: 0, height: 0 });
  let [shown, isFetching] = [0, false];
  // One fetch at a time, so a slow connection drops frames and never falls behind.
  const catchUp = async () => {
    isFetching = true;
    for (let serial; (serial = state().picture?.serial ?? shown) !== shown; shown = serial) {
      const response = await fetch(`picture/${id}`).catch(() => null);
      const data = response?.ok && (await response.arrayBuffer().catch(() => null));
      if (data) {
        draw(element, data);
      }
    }
    isFetching = false;
  };
  return {
    element,
    update(state) {
      element.hidden = !state.picture;
      if (!isFetching) {
        void catchUp();
      }
    },
  };
}

/** @type {Maker} */
function drawablebutton(context) {
  const [picture, text] = [image(context), make("span")];
  const element = button("", () => context.send("click"));
  element.append(picture.element, text);
  return {
    element,
    update(state) {
      picture.update(state);
      text.textContent = state.text;
    },
  };
}

/** @type {Maker} */
function togglebutton({ send }) {
  const box = make("input", { type: "checkbox", onchange: () => send("change", box.checked) });
  const text = make("span");
  return {
    element: make("label", {}, box, text),
    update: (state) => text.replaceChildren(state.text),
    showValue: (state) => void (box.checked = state.checked),
  };
}

/** @type {Maker} */
function togglegroup({ id, send }) {
  const element = make("div", { role: "radiogroup" });
  const list = whenChanged((/** @type {string[]} */ items) => {
    const labels = items.map((text, index) => {
      const onchange = () => send("change", index + 1);
      const radio = make("input", { type: "radio", name: String(id), onchange });
      return make("label", {}, radio, make("span", {}, text));
    });
    arrange(element, labels);
  });
  return {
    element,
    update: (state) => list(state.items),
    showValue(state) {
      element.querySelectorAll("input").forEach((it, at) => (it.checked = at + 1 === state.item));
    },
  };
}

/**
 * @param {HTMLInputElement | HTMLTextAreaElement} element
 * @param {Context} context
 * @returns {View}
 */
function textField(element, { send }) {
  element.spellcheck = false;
  element.oninput = () => send("change", element.value);
  return {
    element,
    update(state) {
      element.placeholder = state.ghost;
      element.readOnly = state.readonly;
    },
    showValue({ text }) {
      // Assigning moves the caret, even if the text is the same.
      if (element.value !== text) {
        element.value = text;
      }
    },
  };
}

/** @type {Maker} */
function textedit(context) {
  const element = make("textarea");
  const field = textField(element, context);
  element.onbeforeinput = (event) => {
    const isPlain = !/[\r\n]/.test(event.data ?? "") && event.inputType !== "insertLineBreak";
    if (element.wrap === "off" && !isPlain) {
      event.preventDefault();
      document.execCommand("insertText", false, event.data?.replace(/[\r\n]+/g, " ") ?? "");
    }
  };
  return {
    ...field,
    update(state) {
      const isSingle = state.style === "auto" ? state.height < TWO_LINES : state.style === "single";
      element.wrap = isSingle ? "off" : "soft";
      field.update(state);
    },
  };
}

/** @type {Maker} */
function numinput({ state, send }) {
  const field = make("input", { role: "spinbutton", inputMode: "decimal", spellcheck: false });
  let isEdited = false;
  /** @type {(number: number) => void} */
  const display = (number) => {
    const { decimals } = state();
    field.value = decimals === null ? String(tidy(number)) : number.toFixed(decimals);
    field.ariaValueNow = field.value;
    isEdited = false;
  };
  /** @type {(steps: number) => void} */
  const commit = (steps) => {
    const { value, min, max, step } = state();
    const text = field.value.trim();
    const typed = NUMBER.test(text) ? Number(text.replace(",", ".")) : NaN;
    if (!Number.isFinite(typed)) {
      notice(`\u201c${text}\u201d is not a number.`);
      display(value);
      return;
    }
    if (isEdited && (typed < min || typed > max)) {
      notice(`The number must be from ${min} to ${max}.`);
    }
    const number = clamp(steps ? tidy(typed + steps * step) : typed, min, max);
    display(number);
    send("change", number);
  };
  field.oninput = () => (isEdited = true);
  field.onblur = () => isEdited && commit(0);
  field.onkeydown = (event) => {
    const steps = { ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (steps || (event.key === "Enter" && isEdited)) {
      commit(steps ?? 0);
    } else if (event.key === "Escape" && isEdited) {
      display(state().value);
    } else {
      return;
    }
    event.preventDefault();
  };
  const buttons = [
    button("\u2212", () => commit(-1), { ariaLabel: "Less", tabIndex: -1 }),
    button("+", () => commit(1), { ariaLabel: "More", tabIndex: -1 }),
  ];
  return {
    element: make("div", {}, field, ...buttons),
    update(state) {
      [field.ariaValueMin, field.ariaValueMax] = [String(state.min), String(state.max)];
      buttons.forEach((it) => (it.hidden = !state.buttons));
    },
    showValue: (state) => void (isEdited || display(state.value)),
  };
}

/** @type {Maker} */
function slider({ send }) {
  const [range, readout] = [make("input", { type: "range" }), make("span")];
  /** @type {(number: number) => void} */
  const read = (number) => readout.replaceChildren(String(Number(number.toPrecision(6))));
  range.oninput = () => {
    read(range.valueAsNumber);
    send("change", range.valueAsNumber);
  };
  return {
    element: make("div", {}, range, readout),
    update({ min, max, step, width, height }) {
      // One that moves freely takes about a thousand round steps.
      const fine = 10 ** Math.floor(Math.log10((max - min) / 100 || 1) - 0.5);
      [range.min, range.max, range.step] = [min, max, step || fine].map(String);
      range.parentElement?.classList.toggle("vertical", height > width);
    },
    showValue(state) {
      range.valueAsNumber = state.value;
      read(state.value);
    },
  };
}

/**
 * @param {number} size Above 1 for a list that stays open.
 * @param {Context} context
 * @returns {View}
 */
function choice(size, { send }) {
  const element = make("select", { size, onchange: () => send("change", Number(element.value)) });
  const list = whenChanged((/** @type {[string[], number[]]} */ [items, separators]) => {
    /** @type {HTMLElement[]} */
    const rows = items.map((text, index) => new Option(text, String(index + 1)));
    separators.toReversed().forEach((at) => rows.splice(at, 0, make("hr")));
    arrange(element, rows);
  });
  return {
    element,
    update: (state) => list([state.items, state.separators]),
    showValue: (state) => void (element.selectedIndex = state.item - 1),
  };
}

/** @type {Maker} */
function progressbar() {
  const element = make("progress", { max: 100 });
  return { element, update: (state) => void (element.value = state.value) };
}

/** @type {Maker} */
function led() {
  const element = make("div", { role: "img" });
  return {
    element,
    update({ checked, style, width, height }) {
      element.className = checked ? `${style} lit` : style;
      element.ariaLabel = `${style} lamp, ${checked ? "on" : "off"}`;
      element.style.width = element.style.height = `${Math.min(width, height)}px`;
    },
  };
}

/** @type {Maker} */
function separator() {
  const element = make("div", { role: "separator" });
  return {
    element,
    update(state) {
      element.ariaOrientation = state.height > state.width ? "vertical" : "horizontal";
    },
  };
}

/** @type {Maker} */
function snake() {
  return { element: make("div", { role: "progressbar", ariaLabel: "Working" }), update() {} };
}

/**
 * Gives a control what all components have.
 * @param {Maker} maker
 * @returns {Maker}
 */
function component(maker) {
  return (context) => {
    const view = maker(context);
    const className = `component ${context.state().kind}${view.hold ? "" : " leaf"}`;
    const element = make("fieldset", { className, role: "none" }, view.element);
    /** @type {(state: State) => void} */
    const update = (state) => {
      const box = [state.x, state.y, state.width, state.height].map((pixels) => `${pixels}px`);
      const [left, top, width, height] = state.fit_parent ? ["0", "0", "100%", "100%"] : box;
      Object.assign(element.style, { left, top, width, height });
      element.hidden = !state.visible;
      element.disabled = !state.enabled;
      view.update(state);
    };
    return { ...view, element, update };
  };
}

/** @type {Record<string, Maker>} */
const BARE = {
  panel,
  group,
  splitpanel,
  label,
  textbutton,
  drawablebutton,
  togglebutton,
  togglegroup,
  textinput: (context) => textField(make("input"), context),
  textedit,
  numinput,
  slider,
  combobox: (context) => choice(1, context),
  listbox: (context) => choice(2, context),
  progressbar,
  led,
  separator,
  image,
  snake,
};

export const CONTROLS = Object.fromEntries(
  Object.entries(BARE).map(([kind, maker]) => [kind, component(maker)]),
);
