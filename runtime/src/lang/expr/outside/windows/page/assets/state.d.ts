// What the server sends, which `state.rs`, `updates.rs` and `dialogs.rs` define, and what the
// page's modules ask of each other.

export interface State {
  kind: string;
  x: number;
  y: number;
  width: number;
  height: number;
  fit_parent: boolean;
  visible: boolean;
  enabled: boolean;
  children: number[];
  border: number;
  vertical: boolean;
  text: string;
  ghost: string;
  readonly: boolean;
  style: string;
  checked: boolean;
  value: number;
  min: number;
  max: number;
  step: number;
  decimals: number | null;
  buttons: boolean;
  items: string[];
  separators: number[];
  item: number;
  modal: boolean;
  has_apply: boolean;
  has_ok: boolean;
  has_close: boolean;
  menu: number | null;
  picture: { serial: number } | null;
  dialog: Dialog | null;
}

export interface Dialog {
  form: "open" | "save" | "ok" | "ok_cancel" | "yes_no" | "password";
  title: string;
  message: string;
  has_buttons: boolean;
  password_label: string;
  has_preset: boolean;
  file: string;
  filters: [name: string, patterns: string][];
  multi_select: boolean;
  folder?: Folder;
}

export interface Folder {
  path: string;
  is_listed: boolean;
  folders: string[];
  files: string[];
  problem: string;
}

export interface Update {
  windows: number[];
  dialogs: number[];
  /** The number of the last event that has been applied. */
  handled: number;
  nodes: Record<string, State>;
  removed: number[];
}

export type Action = "click" | "change" | "move" | "browse" | "apply" | "ok" | "close";

/** What a view has of its node. */
export interface Context {
  id: number;
  /** The latest state. */
  state(): State;
  send(action: Action, value?: unknown): void;
}

/** The elements that show one node. */
export interface View {
  element: HTMLElement;
  /** Shows all that the user cannot change. */
  update(state: State): void;
  /** Shows what the user can change. It is not called while a change of theirs is on its way. */
  showValue?(state: State): void;
  /** Takes the elements of its children, and of its menu. */
  hold?(children: HTMLElement[], menu: HTMLElement[]): void;
}

export type Maker = (context: Context) => View;
