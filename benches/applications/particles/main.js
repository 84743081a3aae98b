// Pours grains over pegs for N steps. A grid of cells finds the grains that touch.
const N = 1500;

const WIDTH = 60, HEIGHT = 40, DT = 0.02, GRAVITY = 9.8, STIFFNESS = 600, DAMPING = 4;
let seed = 1827;
const rand = n => (seed = seed * 16807 % 2147483647) % n;

class Grain {
  constructor(x, y, vx, radius, life) {
    this.x = x; this.y = y; this.vx = vx; this.vy = 0; this.fx = 0; this.fy = 0; this.radius = radius; this.life = life;
  }
  repel(from, force) { this.fx += force * (this.x - from.x); this.fy += force * (this.y - from.y); }
  advance() {
    this.vx += this.fx * DT; this.vy += (this.fy - GRAVITY) * DT;
    this.x += this.vx * DT; this.y += this.vy * DT;
    this.fx = this.fy = 0;
    if (this.x < this.radius) { this.x = this.radius; this.vx *= -0.5; }
    if (this.x > WIDTH - this.radius) { this.x = WIDTH - this.radius; this.vx *= -0.5; }
    if (this.y < this.radius) { this.y = this.radius; this.vy *= -0.5; }
    if (this.y > HEIGHT - this.radius) { this.y = HEIGHT - this.radius; this.vy *= -0.5; }
    this.life--;
  }
}

let contacts = 0;
function repulsion(a, b) {
  const dx = a.x - b.x, dy = a.y - b.y, reach = a.radius + b.radius, square = dx * dx + dy * dy;
  if (square >= reach * reach || square === 0) return 0;
  contacts++;
  const distance = Math.sqrt(square), parting = ((a.vx - b.vx) * dx + (a.vy - b.vy) * dy) / distance;
  return (STIFFNESS * (reach - distance) - DAMPING * parting) / distance;
}

const cells = Array.from({length: WIDTH * HEIGHT}, () => []);
function near(column, row) {
  const found = [];
  for (let r = Math.max(0, row - 1); r <= Math.min(HEIGHT - 1, row + 1); r++)
    for (let c = Math.max(0, column - 1); c <= Math.min(WIDTH - 1, column + 1); c++)
      for (const grain of cells[r * WIDTH + c]) found.push(grain);
  return found;
}

const pegs = [[30, 26, 3], [22, 17, 2.5], [38, 17, 2.5], [30, 9, 2]].map(([x, y, radius]) => ({x, y, vx: 0, vy: 0, radius}));
let grains = [];

function step() {
  for (let i = 0; i < 3; i++) grains.push(new Grain(20 + rand(2000) / 100, 38, (rand(200) - 100) / 50, 0.35 + rand(15) / 100, 300 + rand(300)));
  for (const cell of cells) while (cell.length > 0) cell.pop();
  for (const grain of grains) {
    const column = Math.floor(grain.x), row = Math.floor(grain.y);
    for (const other of near(column, row)) {
      const force = repulsion(grain, other);
      if (force !== 0) { grain.repel(other, force); other.repel(grain, force); }
    }
    for (const peg of pegs) grain.repel(peg, repulsion(grain, peg));
    cells[row * WIDTH + column].push(grain);
  }
  for (const grain of grains) grain.advance();
  grains = grains.filter(grain => grain.life > 0);
}

for (let n = 0; n < N; n++) step();

let energy = 0;
const bins = Array(10).fill(0);
for (const g of grains) { energy += (g.vx * g.vx + g.vy * g.vy) / 2 + GRAVITY * g.y; bins[Math.floor(g.x / 6)]++; }
console.log(`${grains.length} grains, ${contacts} contacts, energy ${Math.floor(energy)}`);
console.log(bins.join(" "));
