// A window: its title, its menu, its components and its own buttons.

/** @import { Context, View } from "./state.js" */

import { arrange, button, make, onDrag } from "./dom.js";

const FOCUSABLE = "input, textarea, select, button";

/** @type {HTMLElement | undefined} */
let front;
let topLayer = 0;

/**
 * Where the focus last was in each window.
 * @type {WeakMap<HTMLElement, HTMLElement>}
 */
const focused = new WeakMap();

/**
 * @param {HTMLElement} element
 * @returns {void}
 */
function raise(element) {
  element.style.zIndex = String(++topLayer);
}

/**
 * Shuts off the windows behind a modal one, and gives the focus to one that has come to the front.
 * @param {HTMLElement[]} windows
 * @returns {void}
 */
export function stack(windows) {
  const modal = windows.findLastIndex((element) => element.classList.contains("modal"));
  windows.forEach((element, index) => (element.inert = index < modal));
  if (windows.at(-1) !== front && (front = windows.at(-1))) {
    raise(front);
    /** @type {NodeListOf<HTMLElement>} */
    const controls = front.querySelectorAll(`:is(.area, footer) :is(${FOCUSABLE}):enabled`);
    const first = [...controls].find((control) => control.offsetParent);
    (focused.get(front) ?? first ?? front).focus({ preventScroll: true });
  }
}

/**
 * @param {Context} context
 * @returns {View}
 */
export function frame({ state, send }) {
  const title = make("h1");
  const cross = button("", () => send("close"), {
    className: "cross",
    ariaLabel: "Close window",
    tabIndex: -1,
  });
  const header = make("header", {}, title, cross);
  const [bar, area] = [make("nav"), make("div", { className: "area" })];
  const apply = button("Apply", () => send("apply"));
  const ok = button("OK", () => send("ok"), { className: "primary" });
  const close = button("Close", () => send("close"));
  const footer = make("footer", {}, apply, ok, close);
  const properties = { className: "window", tabIndex: -1 };
  const element = make("section", properties, header, bar, area, footer);

  /** @type {(x: number, y: number) => void} */
  const place = (x, y) => {
    element.style.marginLeft = x < 0 ? "auto" : `${x}px`;
    element.style.marginTop = y < 0 ? "auto" : `${y}px`;
  };
  onDrag(header, (start) => {
    const [left, top] = [element.offsetLeft - start.pageX, element.offsetTop - start.pageY];
    return start.target === cross ? null : (now) => {
      const [x, y] = [left + now.pageX, top + now.pageY].map((at) => Math.max(0, Math.round(at)));
      place(x, y);
      send("move", [x, y]);
    };
  });
  element.onpointerdown = () => raise(element);
  element.addEventListener("focusin", ({ target }) => {
    raise(element);
    if (target instanceof HTMLElement && !bar.contains(target)) {
      focused.set(element, target);
    }
  });
  element.addEventListener("menuleft", () => (focused.get(element) ?? element).focus());
  element.onkeydown = (event) => {
    if (event.defaultPrevented) {
      return;
    }
    if (event.key === "Escape" && state().has_close && !event.repeat) {
      send("close");
    } else if (event.key === "F10" && bar.childElementCount) {
      event.preventDefault();
      bar.querySelector("button")?.focus();
    }
  };

  return {
    element,
    update(state) {
      title.textContent = element.ariaLabel = state.text;
      element.classList.toggle("modal", state.modal);
      area.style.width = `${state.width}px`;
      area.style.height = `${state.height}px`;
      apply.hidden = !state.has_apply;
      ok.hidden = !state.has_ok;
      close.hidden = cross.hidden = !state.has_close;
      footer.hidden = apply.hidden && ok.hidden && close.hidden;
    },
    showValue: (state) => place(state.x, state.y),
    hold(children, menu) {
      arrange(area, children);
      arrange(bar, menu);
    },
  };
}
