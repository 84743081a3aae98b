// Keeps the page the same as the program's windows, and sends back what the user does.

/** @import { Action, Maker, State, Update, View } from "./state.js" */

import { CONTROLS } from "./controls.js";
import { dialog } from "./dialogs.js";
import { arrange, notice } from "./dom.js";
import { menu, menuItem } from "./menus.js";
import { frame, stack } from "./windows.js";

/** @type {Record<string, Maker>} */
const MAKERS = { ...CONTROLS, dialog, menu, menu_item: menuItem, window: frame };

const desktop = /** @type {HTMLElement} */ (document.querySelector("main"));

/** @type {Map<number, { state: State, view: View }>} */
const nodes = new Map();

/**
 * Events are sent one at a time, so that they keep their order. The first is on its way.
 * @type {{ id: number, action: Action, value: unknown }[]}
 */
const outbox = [];

/**
 * For a node, the number of its last event, until the program has applied that. An update from
 * before then would undo what the user has typed.
 * @type {Map<number, number>}
 */
const awaited = new Map();
let handled = 0;
let isConnected = false;

/**
 * @param {number} id
 * @returns {void}
 */
function showValue(id) {
  if ((awaited.get(id) ?? 0) <= handled && !outbox.some((event) => event.id === id)) {
    awaited.delete(id);
    const node = nodes.get(id);
    node?.view.showValue?.(node.state);
  }
}

/** @returns {Promise<void>} */
async function sendOutbox() {
  for (let event = outbox[0]; event; event = outbox[0]) {
    try {
      const response = await fetch("event", { method: "POST", body: JSON.stringify(event) });
      if (response.ok) {
        awaited.set(event.id, await response.json());
      } else {
        notice(response.status === 413 ? "That text is too long." : "The program is busy.");
      }
    } catch {
      // The program may have ended at this very event, which the stream of updates tells.
      if (isConnected && event.action !== "ok" && event.action !== "close") {
        notice("That did not reach the program.");
      }
    }
    outbox.shift();
    showValue(event.id);
  }
}

/**
 * @param {number} id
 * @param {Action} action
 * @param {unknown} value
 * @returns {void}
 */
function send(id, action, value) {
  const last = outbox.length > 1 ? outbox.at(-1) : undefined;
  if (last?.id === id && last.action === action && (action === "change" || action === "move")) {
    last.value = value;
  } else if (outbox.push({ id, action, value }) === 1) {
    void sendOutbox();
  }
}

/**
 * @param {number} id
 * @param {State} state
 * @returns {void}
 */
function show(id, state) {
  const view = nodes.get(id)?.view ?? MAKERS[state.kind]({
    id,
    state: () => nodes.get(id)?.state ?? state,
    send: (action, value) => send(id, action, value),
  });
  nodes.set(id, { state, view });
  view.update(state);
  showValue(id);
}

/**
 * @param {(number | null)[]} ids
 * @returns {HTMLElement[]}
 */
function elements(ids) {
  return ids.flatMap((id) => (id === null ? [] : (nodes.get(id)?.view.element ?? [])));
}

/**
 * @param {Update} update
 * @returns {void}
 */
function apply(update) {
  handled = update.handled;
  update.removed.forEach((id) => nodes.delete(id));
  const changed = Object.entries(update.nodes);
  changed.forEach(([id, state]) => show(Number(id), state));
  for (const [id, state] of changed) {
    nodes.get(Number(id))?.view.hold?.(elements(state.children), elements([state.menu]));
  }
  [...awaited.keys()].forEach(showValue);

  const [windows, dialogs] = [elements(update.windows), elements(update.dialogs)];
  // A dialog gives the focus back only if it is closed before it is removed.
  for (const open of [...desktop.querySelectorAll("dialog")].reverse()) {
    if (!dialogs.includes(open)) {
      open.close();
    }
  }
  arrange(desktop, [...windows, ...dialogs]);
  stack(windows);
  desktop.classList.toggle("idle", !desktop.childElementCount);
  desktop.querySelectorAll("dialog").forEach((dialog) => dialog.open || dialog.showModal());
  document.title = nodes.get(update.windows.at(-1) ?? 0)?.state.text ?? document.title;
}

const updates = new EventSource("updates");
updates.onopen = () => {
  isConnected = true;
  notice("");
};
updates.addEventListener("message", ({ data }) => apply(JSON.parse(data)));
updates.onerror = () => {
  // What is left on the page would pass for a machine's present state. A new stream has it all.
  isConnected = false;
  nodes.clear();
  desktop.replaceChildren();
  desktop.classList.remove("idle");
  const isRefused = updates.readyState === EventSource.CLOSED;
  const ended = "The program has ended, or cannot be reached. You can close this tab.";
  notice(isRefused ? "The program refused this tab. Close others, and reload." : ended, true);
};
