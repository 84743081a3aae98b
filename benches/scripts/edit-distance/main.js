// Edit distances between N pairs of 300-letter texts, each through a table of rows.
const N = 200;

let seed = 1;

function strand(length) {
  let text = "";
  for (let i = 0; i < length; i++) {
    seed = seed * 16807 % 2147483647;
    text += "ACGT"[seed % 4];
  }
  return text;
}

function distance(a, b) {
  const table = [];
  for (let i = 0; i <= a.length; i++) {
    const row = [];
    for (let j = 0; j <= b.length; j++) row.push(i + j);
    table.push(row);
  }
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const cost = a[i - 1] === b[j - 1] ? 0 : 1;
      const gap = Math.min(table[i - 1][j], table[i][j - 1]) + 1;
      table[i][j] = Math.min(gap, table[i - 1][j - 1] + cost);
    }
  }
  return table[a.length][b.length];
}

let total = 0;
for (let pair = 0; pair < N; pair++) total += distance(strand(300), strand(300));
console.log(total);
