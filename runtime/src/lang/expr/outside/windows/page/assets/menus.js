// A bar of menus. An item is an `li`, with its button and then the list of its children.

/** @import { Context, View } from "./state.js" */

import { arrange, button, make } from "./dom.js";

/**
 * @param {Element | null | undefined} list
 * @returns {HTMLButtonElement[]}
 */
function buttonsOf(list) {
  const all = list?.querySelectorAll(":scope > li > button:enabled:not([hidden])") ?? [];
  return /** @type {HTMLButtonElement[]} */ ([...all]);
}

/**
 * The button that opens the list which `item` is in, unless that is the bar.
 * @param {HTMLButtonElement} item
 * @returns {HTMLButtonElement | undefined}
 */
function openerOf(item) {
  return item.closest("[role=menu]")?.parentElement?.querySelector("button") ?? undefined;
}

/**
 * Opens the menus that lead to `item`, and its own if `opens`, and closes all others.
 * @param {Element} bar
 * @param {HTMLButtonElement | undefined} item
 * @param {boolean} opens
 * @returns {void}
 */
function reveal(bar, item, opens = false) {
  for (const other of bar.querySelectorAll("[aria-haspopup]")) {
    const isOpen = other === item ? opens : other.parentElement?.contains(item ?? null);
    other.ariaExpanded = String(isOpen);
  }
  item?.focus();
}

/**
 * @param {Element} bar
 * @returns {void}
 */
function leave(bar) {
  reveal(bar, undefined);
  bar.dispatchEvent(new Event("menuleft", { bubbles: true }));
}

/**
 * @param {Element} bar
 * @param {HTMLButtonElement} item
 * @returns {void}
 */
function enter(bar, item) {
  reveal(bar, buttonsOf(item.nextElementSibling)[0] ?? item, false);
}

/**
 * @param {HTMLButtonElement} item
 * @param {number} step
 * @returns {HTMLButtonElement}
 */
function neighbour(item, step) {
  const all = buttonsOf(item.closest("ul"));
  return all.at((all.indexOf(item) + step) % all.length) ?? item;
}

/**
 * Acts on a key, and tells whether it is one of a menu's.
 * @param {Element} bar
 * @param {HTMLButtonElement} item
 * @param {string} key
 * @returns {boolean}
 */
function steer(bar, item, key) {
  const opener = openerOf(item);
  const top = buttonsOf(bar).find((it) => it.parentElement?.contains(item)) ?? item;
  const step = key === "ArrowUp" || key === "ArrowLeft" ? -1 : 1;
  if (key === "Escape" && opener) {
    reveal(bar, opener);
  } else if (key === "Escape") {
    leave(bar);
  } else if (key === "Home" || key === "End") {
    reveal(bar, buttonsOf(item.closest("ul")).at(key === "Home" ? 0 : -1));
  } else if ((key === "Enter" || key === " ") && item.ariaHasPopup) {
    enter(bar, item);
  } else if ((key === "ArrowDown" || key === "ArrowUp") && opener) {
    reveal(bar, neighbour(item, step));
  } else if (key === "ArrowDown" || (key === "ArrowRight" && opener && item.ariaHasPopup)) {
    enter(bar, item);
  } else if (key === "ArrowLeft" && opener && opener !== top) {
    reveal(bar, opener);
  } else if (key === "ArrowLeft" || key === "ArrowRight") {
    (opener ? enter : reveal)(bar, neighbour(top, step));
  } else {
    return false;
  }
  return true;
}

/** @returns {View} */
export function menu() {
  const bar = make("ul", { role: "menubar" });
  bar.onkeydown = (event) => {
    if (event.target instanceof HTMLButtonElement && steer(bar, event.target, event.key)) {
      event.preventDefault();
    }
  };
  bar.onpointerover = ({ target, pointerType }) => {
    const isOpen = pointerType === "mouse" && bar.querySelector("[aria-expanded=true]");
    if (isOpen && target instanceof HTMLButtonElement && !target.disabled) {
      reveal(bar, target, true);
    }
  };
  bar.addEventListener("focusout", ({ relatedTarget }) => {
    if (!(relatedTarget instanceof Node && bar.contains(relatedTarget))) {
      reveal(bar, undefined);
    }
  });
  return {
    element: bar,
    update() {},
    hold(children) {
      arrange(bar, children);
      buttonsOf(bar).forEach((item, index) => (item.tabIndex = index ? -1 : 0));
    },
  };
}

/**
 * @param {Context} context
 * @returns {View}
 */
export function menuItem({ send }) {
  const pick = () => {
    const bar = /** @type {Element} */ (item.closest("[role=menubar]"));
    if (item.ariaHasPopup) {
      reveal(bar, item, Boolean(openerOf(item)) || item.ariaExpanded !== "true");
    } else {
      leave(bar);
      send("click");
    }
  };
  const item = button("", pick, { role: "menuitem", tabIndex: -1 });
  const list = make("ul", { role: "menu" });
  // Some browsers give a button no focus at a click, which would close the menu first.
  item.onmousedown = (event) => {
    event.preventDefault();
    item.focus();
  };
  const element = make("li", {}, item, list);
  return {
    element,
    update(state) {
      item.hidden = state.text === "---" || state.text === "\u2014";
      element.role = item.hidden ? "separator" : "none";
      item.textContent = state.text;
      item.disabled = !state.enabled;
      item.ariaHasPopup = state.children.length ? "menu" : null;
    },
    hold: (children) => arrange(list, children),
  };
}
