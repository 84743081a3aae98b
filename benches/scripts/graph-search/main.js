// Breadth-first searches from N starts in a random graph of 20,000 nodes.
const N = 100;

const nodes = 20000, links = [];
let seed = 1;

function pick(n) {
  seed = seed * 16807 % 2147483647;
  return seed % n | 0;
}

function totalHops(start) {
  const hops = new Array(nodes).fill(-1), queue = [start];
  hops[start] = 0;
  let sum = 0;
  for (let head = 0; head < queue.length; head++) {
    const node = queue[head];
    sum += hops[node];
    for (const other of links[node]) {
      if (hops[other] < 0) {
        hops[other] = hops[node] + 1;
        queue.push(other);
      }
    }
  }
  return sum;
}

for (let i = 0; i < nodes; i++) links.push([]);
for (let edge = 0; edge < 2 * nodes; edge++) {
  const a = pick(nodes), b = pick(nodes);
  links[a].push(b);
  links[b].push(a);
}
let total = 0;
for (let search = 0; search < N; search++) total += totalHops(pick(nodes));
console.log(total);
