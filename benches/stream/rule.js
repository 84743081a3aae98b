// It takes the input in chunks and writes once for each, which is faster than `readline`.
const rule = ({ id, price, quantity, status, discount }) => ({
  id,
  total: price * quantity * (status === "paid" ? 1 - discount : 1),
});

let rest = "";
process.stdin.setEncoding("utf8");
process.stdin.on("data", (chunk) => {
  const lines = (rest + chunk).split("\n");
  rest = lines.pop();
  let output = "";
  for (const line of lines) output += JSON.stringify(rule(JSON.parse(line))) + "\n";
  process.stdout.write(output);
});
