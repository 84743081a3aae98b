// Writes a G-code program of N blocks, parses it, plans its speeds and estimates each tool's time.
const N = 100000;

const ACCELERATION = 400, RAPID = 6000, ARC_STEP = 0.2;
let seed = 2024;
const rand = n => (seed = seed * 16807 % 2147483647) % n;
const word = (letter, microns) => ` ${letter}${(microns / 1000).toFixed(3)}`;

function writeProgram(count) {
  const lines = [];
  let x = 0, y = 0;
  for (let n = 0; n < count; n++) {
    const kind = rand(100);
    let line = "N" + n;
    if (n % 2000 === 0) line += ` T${1 + rand(6)} M6 (change the tool)`;
    else if (kind < 8) {
      x = rand(300000); y = rand(200000);
      line += " G0" + word("X", x) + word("Y", y) + word("Z", 5000);
    } else if (kind < 16) line += " G1" + word("Z", -1 - rand(3000)) + " F300 ; plunge";
    else if (kind < 30) {
      const i = 500 + rand(8000), j = rand(8000) - 4000, turn = kind % 2 === 0 ? 1 : -1;
      x += i + turn * j; y += j - turn * i;
      line += (turn > 0 ? " G3" : " G2") + word("X", x) + word("Y", y) + word("I", i) + word("J", j);
    } else {
      x += rand(4001) - 2000; y += rand(4001) - 2000;
      line += " G1" + word("X", x) + word("Y", y);
      if (kind < 45) line += " F" + (600 + 100 * rand(20));
    }
    lines.push(line);
  }
  return lines.join("\n");
}

function parseBlock(line) {
  const words = new Map();
  let at = 0;
  while (at < line.length) {
    const letter = line[at++];
    if (letter === ";") break;
    if (letter === "(") at = line.indexOf(")", at) + 1;
    else if (letter !== " ") {
      const start = at;
      while (at < line.length && "+-.0123456789".includes(line[at])) at++;
      words.set(letter, Number(line.slice(start, at)));
    }
  }
  return words;
}

class Move {
  constructor(dx, dy, dz, feed, tool) {
    this.length = Math.sqrt(dx * dx + dy * dy + dz * dz);
    this.ux = dx / this.length; this.uy = dy / this.length; this.uz = dz / this.length;
    this.speed = feed / 60; this.tool = tool; this.entry = 0;
  }
  reach(speed) { return Math.sqrt(speed * speed + 2 * ACCELERATION * this.length); }
  seconds(exit) {
    const ends = this.entry * this.entry + exit * exit;
    const peak = Math.min(this.speed, Math.sqrt(ACCELERATION * this.length + ends / 2));
    const ramps = (2 * peak * peak - ends) / (2 * ACCELERATION);
    return (2 * peak - this.entry - exit) / ACCELERATION + (this.length - ramps) / peak;
  }
}

class Machine {
  x = 0; y = 0; z = 0; feed = 600; mode = 0; tool = 0; moves = [];
  lineTo(x, y, z, feed) {
    if (x !== this.x || y !== this.y || z !== this.z) this.moves.push(new Move(x - this.x, y - this.y, z - this.z, feed, this.tool));
    this.x = x; this.y = y; this.z = z;
  }
  arcTo(x, y, i, j) {
    const cx = this.x + i, cy = this.y + j, radius = Math.hypot(i, j), start = Math.atan2(-j, -i);
    let sweep = Math.atan2(y - cy, x - cx) - start;
    if (this.mode === 3 && sweep < 0) sweep += 2 * Math.PI;
    if (this.mode === 2 && sweep > 0) sweep -= 2 * Math.PI;
    const steps = Math.ceil(Math.abs(sweep) / ARC_STEP);
    for (let s = 1; s < steps; s++) {
      const angle = start + sweep * s / steps;
      this.lineTo(cx + radius * Math.cos(angle), cy + radius * Math.sin(angle), this.z, this.feed);
    }
    this.lineTo(x, y, this.z, this.feed);
  }
  execute(words) {
    this.mode = words.get("G") ?? this.mode;
    this.feed = words.get("F") ?? this.feed;
    this.tool = words.get("T") ?? this.tool;
    const x = words.get("X") ?? this.x, y = words.get("Y") ?? this.y;
    if (words.has("I")) this.arcTo(x, y, words.get("I"), words.get("J"));
    else this.lineTo(x, y, words.get("Z") ?? this.z, this.mode === 0 ? RAPID : this.feed);
  }
}

function plan(moves) {
  for (let i = 1; i < moves.length; i++) {
    const a = moves[i - 1], b = moves[i];
    b.entry = Math.min(a.speed, b.speed) * Math.max(0, a.ux * b.ux + a.uy * b.uy + a.uz * b.uz);
  }
  let exit = 0;
  for (let i = moves.length - 1; i >= 0; i--) exit = moves[i].entry = Math.min(moves[i].entry, moves[i].reach(exit));
  for (let i = 1; i < moves.length; i++) moves[i].entry = Math.min(moves[i].entry, moves[i - 1].reach(moves[i - 1].entry));
}

const program = writeProgram(N), machine = new Machine();
for (const block of program.split("\n")) machine.execute(parseBlock(block));
const path = machine.moves;
plan(path);

const lengths = Array(7).fill(0), times = Array(7).fill(0);
path.forEach((move, m) => {
  lengths[move.tool] += move.length;
  times[move.tool] += move.seconds(m + 1 < path.length ? path[m + 1].entry : 0);
});
console.log(`${program.length} characters, ${path.length} moves`);
for (let t = 1; t <= 6; t++) console.log(`T${t}: ${Math.floor(lengths[t])} mm in ${Math.floor(times[t])} s`);
