// Counts 20,000 random keys in a binary search tree and measures it, N times over.
const N = 40;

const leaf = key => ({ key, count: 1, left: null, right: null });

function insert(node, key) {
  while (key !== node.key) {
    if (key < node.key) {
      if (node.left === null) {
        node.left = leaf(key);
        return;
      }
      node = node.left;
    } else {
      if (node.right === null) {
        node.right = leaf(key);
        return;
      }
      node = node.right;
    }
  }
  node.count++;
}

function weight(node, depth) {
  if (node === null) return 0;
  return node.count * depth + weight(node.left, depth + 1) + weight(node.right, depth + 1);
}

let seed = 1, total = 0;
for (let round = 0; round < N; round++) {
  const root = leaf(5000);
  for (let i = 0; i < 20000; i++) {
    seed = seed * 16807 % 2147483647;
    insert(root, seed % 10000);
  }
  total += weight(root, 1);
}
console.log(total);
