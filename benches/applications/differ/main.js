// Revises a document N times. Each time it wraps the text, finds the changed lines by Myers's
// algorithm, writes a patch, and applies that to the old lines.
const N = 200;

const WIDTH = 60, CONTEXT = 2;
let seed = 1986;
const rand = n => (seed = seed * 16807 % 2147483647) % n;
const vocabulary = ("the spindle must stop before a tool is changed and every axis returns to its home " +
  "position while coolant drains from table check that each clamp holds workpiece firmly").split(" ");
const randomWord = () => vocabulary[rand(vocabulary.length)];
const randomParagraph = () => Array.from({length: 20 + rand(60)}, randomWord).join(" ");

function revise(paragraph) {
  const roll = rand(100);
  if (roll < 4) return randomParagraph();
  if (roll >= 20) return paragraph;
  const words = paragraph.split(" ");
  words[rand(words.length)] = randomWord();
  return words.join(" ");
}

function wrap(paragraphs) {
  const lines = [];
  for (const paragraph of paragraphs) {
    let line = "";
    for (const word of paragraph.split(" ")) {
      if (!line) line = word;
      else if (line.length + 1 + word.length <= WIDTH) line += " " + word;
      else { lines.push(line); line = word; }
    }
    lines.push(line, "");
  }
  return lines;
}

const inserts = (above, i) => i === 0 || i < above.length && above[i - 1] < above[i];
const startOf = (above, i) => inserts(above, i) ? above[i] : above[i - 1] + 1;

function explore(old, fresh) {
  const rows = [];
  for (let d = 0; ; d++) {
    const row = [];
    rows.push(row);
    for (let i = 0; i <= d; i++) {
      let x = d === 0 ? 0 : startOf(rows[d - 1], i), y = x - (2 * i - d);
      while (x < old.length && y < fresh.length && old[x] === fresh[y]) { x++; y++; }
      row.push(x);
      if (x >= old.length && y >= fresh.length) return rows;
    }
  }
}

function diff(old, fresh) {
  const rows = explore(old, fresh), edits = [];
  let x = old.length, y = fresh.length;
  for (let d = rows.length - 1; d > 0; d--) {
    const i = (x - y + d) / 2, start = startOf(rows[d - 1], i);
    for (; x > start; y--) edits.push({mark: " ", text: old[--x]});
    edits.push(inserts(rows[d - 1], i) ? {mark: "+", text: fresh[--y]} : {mark: "-", text: old[--x]});
  }
  while (x > 0) edits.push({mark: " ", text: old[--x]});
  return edits.reverse();
}

function nearChange(edits, at) {
  for (let i = Math.max(0, at - CONTEXT); i <= Math.min(edits.length - 1, at + CONTEXT); i++) if (edits[i].mark !== " ") return true;
  return false;
}

function writePatch(edits) {
  const patch = [];
  let line = 0, inHunk = false;
  edits.forEach((edit, i) => {
    const shown = nearChange(edits, i);
    if (shown && !inHunk) patch.push("@" + line);
    if (shown) patch.push(edit.mark + edit.text);
    inHunk = shown;
    if (edit.mark !== "+") line++;
  });
  return patch;
}

function applyPatch(old, patch) {
  const out = [];
  let at = 0;
  for (const line of patch) {
    const mark = line[0], rest = line.slice(1);
    if (mark === "@") for (const start = Number(rest); at < start;) out.push(old[at++]);
    else {
      if (mark !== "-") out.push(rest);
      if (mark !== "+") at++;
    }
  }
  return out.concat(old.slice(at));
}

let document = Array.from({length: 200}, randomParagraph), current = wrap(document);
let patchLines = 0, patchSize = 0, restored = 0;
for (let n = 0; n < N; n++) {
  document = document.map(revise);
  const revised = wrap(document), changes = writePatch(diff(current, revised));
  patchLines += changes.length;
  patchSize += changes.join("\n").length;
  if (applyPatch(current, changes).join("\n") === revised.join("\n")) restored++;
  current = revised;
}
console.log(`${restored} patches applied, ${patchLines} lines, ${patchSize} characters`);
console.log(current[0]);
