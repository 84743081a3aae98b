// N generations of Conway's Life on a 120 x 120 grid whose edges wrap round.
const N = 500;

const side = 120;

function neighbours(cells, x, y) {
  let count = 0;
  for (let dy = -1; dy <= 1; dy++) {
    for (let dx = -1; dx <= 1; dx++) {
      if (dx !== 0 || dy !== 0) {
        count += cells[(y + dy + side) % side * side + (x + dx + side) % side];
      }
    }
  }
  return count;
}

let grid = [], seed = 1, lived = 0;
for (let i = 0; i < side * side; i++) {
  seed = seed * 16807 % 2147483647;
  grid.push(seed % 3 === 0 ? 1 : 0);
}
for (let generation = 0; generation < N; generation++) {
  const next = [];
  for (let y = 0; y < side; y++) {
    for (let x = 0; x < side; x++) {
      const near = neighbours(grid, x, y);
      const alive = near === 3 || (near === 2 && grid[y * side + x] === 1) ? 1 : 0;
      next.push(alive);
      lived += alive;
    }
  }
  grid = next;
}
console.log(lived);
