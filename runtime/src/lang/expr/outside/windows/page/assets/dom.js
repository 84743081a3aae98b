// Making and changing elements. A script's text only ever becomes a text node or a property.

/** How long a passing notice stays, in milliseconds. */
const NOTICE_TIME = 5000;
let noticeTimer = 0;

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function make(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} text
 * @param {() => void} onclick
 * @param {Partial<HTMLButtonElement>} properties
 * @returns {HTMLButtonElement}
 */
export function button(text, onclick, properties = {}) {
  return make("button", { type: "button", onclick, ...properties }, text);
}

/**
 * Gives `parent` these children. Those that are in place are not moved, so they keep the focus.
 * @param {Element} parent
 * @param {Element[]} children
 * @returns {void}
 */
export function arrange(parent, children) {
  const wanted = new Set(children);
  for (const child of [...parent.children].filter((child) => !wanted.has(child))) {
    child.remove();
  }
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) {
      next = child.nextElementSibling;
    } else if (!child.contains(parent)) {
      parent.insertBefore(child, next);
    }
  }
}

/**
 * Gives a function that calls `show` only for data that differ from the last.
 * @template Data
 * @param {(data: Data) => void} show
 * @returns {(data: Data) => void}
 */
export function whenChanged(show) {
  let shown = "";
  return (data) => {
    const text = JSON.stringify(data);
    if (text !== shown) {
      shown = text;
      show(data);
    }
  };
}

/**
 * Follows a drag that starts on `handle`. `start` may decline it by giving null.
 * @param {HTMLElement} handle
 * @param {(start: PointerEvent) => ((now: PointerEvent) => void) | null} start
 * @returns {void}
 */
export function onDrag(handle, start) {
  handle.onpointerdown = (event) => {
    handle.onpointermove = event.button === 0 ? start(event) : null;
    if (handle.onpointermove) {
      handle.setPointerCapture(event.pointerId);
    }
  };
  handle.onlostpointercapture = () => (handle.onpointermove = null);
}

/**
 * Shows a line at the foot of the page, or with an empty text none.
 * @param {string} text
 * @param {boolean} lasts
 * @returns {void}
 */
export function notice(text, lasts = false) {
  document.getElementById("notice")?.replaceChildren(text);
  clearTimeout(noticeTimer);
  noticeTimer = lasts || !text ? 0 : setTimeout(() => notice(""), NOTICE_TIME);
}
