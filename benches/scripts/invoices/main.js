// Prices N orders: makes a record for each line, keeps those in stock, and sums them.
const N = 400000;

const part = (kind, price, stock) => ({ kind, price, stock });

const catalogue = [
  part("bolt", 25, 900), part("plate", 840, 40), part("bolt", 35, 0), part("tool", 4150, 12),
  part("plate", 1260, 25), part("bolt", 15, 500), part("tool", 2990, 30), part("sheet", 615, 60),
];

function discount(kind, count) {
  if (kind === "bolt" && count >= 20) return 0.75;
  return count >= 10 ? 0.875 : 1;
}

function invoice(order) {
  const lines = [];
  for (let i = 0; i < catalogue.length; i++) {
    const item = catalogue[i], count = (order + i * 17) % 47;
    if (count <= item.stock) {
      lines.push({ count, net: count * item.price * discount(item.kind, count) });
    }
  }
  let sum = 0;
  for (const line of lines) sum += line.net + line.count * 2;
  return Math.floor(sum);
}

let total = 0;
for (let order = 0; order < N; order++) total += invoice(order);
console.log(total);
