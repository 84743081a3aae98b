// Message and file dialogs.

/** @import { Context, Dialog, Folder, View } from "./state.js" */

import { arrange, button, make, whenChanged } from "./dom.js";

/**
 * For each form, its usual title, and the words on the buttons that agree and that decline.
 * @type {Record<Dialog["form"], [string, string, string]>}
 */
const WORDS = {
  open: ["Open", "Open", "Cancel"],
  save: ["Save", "Save", "Cancel"],
  ok: ["Message", "OK", ""],
  ok_cancel: ["Question", "OK", "Cancel"],
  yes_no: ["Question", "Yes", "No"],
  password: ["Password", "OK", "Cancel"],
};

/**
 * The middle of a dialog.
 * @typedef {object} Body
 * @property {HTMLElement[]} parts
 * @property {() => unknown} answer
 * @property {(folder: Folder) => void} [showFolder]
 */

/**
 * Whether a name fits one of the patterns between semicolons.
 * @param {string} patterns
 * @returns {(name: string) => boolean}
 */
function matcher(patterns) {
  const sources = patterns.split(";").map((pattern) => {
    const plain = pattern.trim().replace(/^\*\.\*$/, "*").replace(/[.+^${}()|[\]\\]/g, "\\$&");
    return plain.replace(/\*+/g, ".*").replaceAll("?", ".");
  });
  const expression = new RegExp(`^(${sources.join("|")})$`, "i");
  return (name) => expression.test(name);
}

/**
 * @param {Dialog} asked
 * @returns {Body}
 */
function messageBody(asked) {
  const message = make("p", { hidden: !asked.message }, asked.message);
  const field = make("input", { type: "password", autofocus: true, autocomplete: "off" });
  field.placeholder = asked.has_preset ? "Leave empty for the preset one" : "";
  const label = make("label", {}, asked.password_label || "Password:", field);
  const hasField = asked.form === "password" && asked.has_buttons;
  return { parts: hasField ? [message, label] : [message], answer: () => field.value };
}

/**
 * @param {Dialog} asked
 * @param {Context["send"]} send
 * @returns {Body}
 */
function fileBody(asked, send) {
  const path = make("span");
  const up = button("Up", () => send("browse", [".."]));
  const list = make("select", { size: 10, multiple: asked.multi_select, ariaLabel: "Files" });
  const name = make("input", { value: asked.file, autofocus: true, spellcheck: false });
  const kinds = asked.filters.map(([kind, patterns]) => new Option(`${kind} (${patterns})`));
  const filter = make("select", {}, ...kinds);
  const problem = make("p", { className: "problem", role: "alert" });
  /** @type {Folder | undefined} */
  let shown;
  /**
   * What is selected in the list, until the user types.
   * @type {string[]}
   */
  let picked = [];
  /** What has been typed, which a folder's name is not to replace. */
  let typed = asked.file;

  const answer = () => (picked.length ? picked : [name.value].filter(Boolean));
  const fill = whenChanged((/** @type {[string, string[], string[], string]} */ listing) => {
    const [, folders, files, patterns] = listing;
    const { compare } = new Intl.Collator(undefined, { numeric: true });
    const entries = [
      ...folders.toSorted(compare).map((it) => new Option(`${it}/`, `${it}/`)),
      ...files.filter(matcher(patterns)).sort(compare).map((it) => new Option(it, it)),
    ];
    arrange(list, entries);
    picked = [];
    name.value = typed;
  });
  const refill = () => {
    const patterns = asked.filters[filter.selectedIndex]?.[1] ?? "*";
    fill([shown?.path ?? "", shown?.folders ?? [], shown?.files ?? [], patterns]);
  };
  filter.onchange = refill;
  name.oninput = () => {
    [picked, typed] = [[], name.value];
    list.selectedIndex = -1;
    problem.textContent = "";
  };
  list.onchange = () => {
    picked = [...list.selectedOptions].map((option) => option.value);
    name.value = picked.join(", ");
    problem.textContent = "";
  };
  list.ondblclick = () => picked.length && send("ok", picked);
  list.onkeydown = (event) => {
    if (event.key === "Enter") {
      event.preventDefault();
      send("ok", answer());
    }
  };

  return {
    parts: [
      make("div", { className: "path" }, path, up),
      list,
      make("label", {}, "Name:", name),
      make("label", { hidden: !kinds.length }, "Kind:", filter),
      problem,
    ],
    answer,
    showFolder(folder) {
      // A name that was typed, and has led to another folder, was that folder's.
      const last = typed.replace(/\/+$/, "").split("/").at(-1);
      const wasFolder = last === ".." || folder.path.split("/").at(-1) === last;
      if (shown && shown.path !== folder.path && wasFolder) {
        typed = asked.file;
      }
      shown = folder;
      path.textContent = folder.path;
      problem.textContent = folder.problem;
      list.hidden = up.hidden = !folder.is_listed;
      refill();
    },
  };
}

/**
 * @param {Context} context
 * @returns {View}
 */
export function dialog({ state, send }) {
  const asked = /** @type {Dialog} */ (state().dialog);
  const [usualTitle, agree, decline] = WORDS[asked.form];
  const title = asked.title || usualTitle;
  const isForFiles = asked.form === "open" || asked.form === "save";
  const body = isForFiles ? fileBody(asked, send) : messageBody(asked);
  const ok = make("button", { className: "primary" }, agree);
  const cancel = button(decline, () => send("close"), { hidden: !decline });
  // A key that was meant for the form must not agree to a question that has just come up.
  cancel.autofocus = asked.form === "ok_cancel" || asked.form === "yes_no";
  const form = make(
    "form",
    {},
    make("header", {}, make("h1", {}, title)),
    make("div", { className: "body" }, ...body.parts),
    make("footer", { hidden: !asked.has_buttons }, ok, cancel),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    send("ok", body.answer());
  };
  const element = make("dialog", { className: isForFiles ? "files" : "", ariaLabel: title }, form);
  element.onkeydown = (event) => {
    if (event.key === "Escape") {
      event.preventDefault();
      send(decline ? "close" : "ok");
    }
  };
  element.oncancel = (event) => event.preventDefault();
  return {
    element,
    update({ dialog }) {
      if (dialog?.folder) {
        body.showFolder?.(dialog.folder);
      }
    },
  };
}
