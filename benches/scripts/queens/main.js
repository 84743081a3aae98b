// Counts the ways to place N queens by backtracking, checking each against those above it.
const N = 12;

const placed = [];

function isSafe(row, column) {
  for (let above = 0; above < row; above++) {
    const other = placed[above];
    if (other === column || Math.abs(other - column) === row - above) return false;
  }
  return true;
}

function solve(row) {
  if (row === N) return 1;
  let ways = 0;
  for (let column = 0; column < N; column++) {
    if (isSafe(row, column)) {
      placed[row] = column;
      ways += solve(row + 1);
    }
  }
  return ways;
}

console.log(solve(0));
