// Sorts N pseudo-random numbers in place, and prints a weighted sum of the result.
const N = 1200000;

function sort(items, low, high) {
  if (low >= high) return;
  const pivot = items[Math.floor((low + high) / 2)];
  let i = low, j = high;
  while (i <= j) {
    while (items[i] < pivot) i++;
    while (items[j] > pivot) j--;
    if (i <= j) {
      const held = items[i];
      items[i++] = items[j];
      items[j--] = held;
    }
  }
  sort(items, low, j);
  sort(items, i, high);
}

const values = [];
let seed = 1;
for (let k = 0; k < N; k++) {
  seed = seed * 16807 % 2147483647;
  values.push(seed % 1000000 / 8);
}
sort(values, 0, N - 1);
let total = 0;
for (let k = 0; k < N; k++) total += values[k] * (k % 7);
console.log(Math.floor(total));
