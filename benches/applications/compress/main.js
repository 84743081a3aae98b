// Packs a text of N words by LZW and by Huffman coding, unpacks both, and compares checksums.
const N = 300000;

const CODE_BITS = 14;
let seed = 8086;
const rand = n => (seed = seed * 16807 % 2147483647) % n;

function makeText(count) {
  const letters = "eeeeetttaaaooiinnsshrdlcumwfgypb", vocabulary = [], text = [];
  for (let w = 0; w < 500; w++) {
    let word = "";
    for (let i = 2 + rand(7); i > 0; i--) word += letters[rand(letters.length)];
    vocabulary.push(word);
  }
  const add = s => { for (let i = 0; i < s.length; i++) text.push(s.charCodeAt(i)); };
  for (let w = 0; w < count; w++) { add(vocabulary[rand(1 + rand(500))]); add(rand(12) === 0 ? ".\n" : " "); }
  return text;
}

function adler32(data) {
  let a = 1, b = 0;
  for (const byte of data) { a = (a + byte) % 65521; b = (b + a) % 65521; }
  return b * 65536 + a;
}

class BitWriter {
  data = []; pending = 0; count = 0;
  write(value, bits) {
    this.pending |= value << this.count;
    for (this.count += bits; this.count >= 8; this.count -= 8) { this.data.push(this.pending & 255); this.pending >>= 8; }
  }
  finish() { if (this.count > 0) this.data.push(this.pending); return this.data; }
}
class BitReader {
  at = 0; pending = 0; count = 0;
  constructor(data) { this.data = data; }
  read(bits) {
    for (; this.count < bits; this.count += 8) this.pending |= this.data[this.at++] << this.count;
    const value = this.pending & (1 << bits) - 1;
    this.pending >>= bits; this.count -= bits;
    return value;
  }
}

function lzwPack(data) {
  const out = new BitWriter(), codes = new Map();
  let prefix = data[0];
  for (let i = 1; i < data.length; i++) {
    const key = prefix * 256 + data[i];
    if (codes.has(key)) prefix = codes.get(key);
    else {
      out.write(prefix, CODE_BITS);
      if (256 + codes.size < 1 << CODE_BITS) codes.set(key, 256 + codes.size);
      prefix = data[i];
    }
  }
  out.write(prefix, CODE_BITS);
  return out.finish();
}

function lzwUnpack(packed, size) {
  const reader = new BitReader(packed), out = [], starts = [], lengths = [];
  while (out.length < size) {
    const code = reader.read(CODE_BITS), start = out.length;
    if (code < 256) out.push(code);
    else for (let i = 0, from = starts[code - 256]; i < lengths[code - 256]; i++) out.push(out[from + i]);
    if (256 + starts.length < 1 << CODE_BITS) { starts.push(start); lengths.push(out.length - start + 1); }
  }
  return out;
}

function takeLightest(nodes) {
  let best = 0;
  for (let i = 1; i < nodes.length; i++) if (nodes[i].weight < nodes[best].weight) best = i;
  return nodes.splice(best, 1)[0];
}

function huffmanTree(data) {
  const counts = Array(256).fill(0);
  for (const byte of data) counts[byte]++;
  const nodes = counts.map((weight, symbol) => ({weight, symbol, zero: null, one: null})).filter(node => node.weight > 0);
  while (nodes.length > 1) {
    const zero = takeLightest(nodes), one = takeLightest(nodes);
    nodes.push({weight: zero.weight + one.weight, symbol: -1, zero, one});
  }
  return nodes[0];
}

function assignCodes(node, code, bits, table) {
  if (node.zero) {
    assignCodes(node.zero, code, bits + 1, table);
    assignCodes(node.one, code | 1 << bits, bits + 1, table);
  } else table[node.symbol] = {code, bits};
}

function huffmanPack(data, tree) {
  const table = [], out = new BitWriter();
  assignCodes(tree, 0, 0, table);
  for (const byte of data) out.write(table[byte].code, table[byte].bits);
  return out.finish();
}

function huffmanUnpack(packed, tree, size) {
  const reader = new BitReader(packed), out = [];
  while (out.length < size) {
    let node = tree;
    while (node.zero) node = reader.read(1) ? node.one : node.zero;
    out.push(node.symbol);
  }
  return out;
}

const report = (name, packed, unpacked) =>
  console.log(`${name}: ${packed.length} bytes, checksum ${adler32(packed)}, unpacked ${adler32(unpacked)}`);

const original = makeText(N);
console.log(`text: ${original.length} bytes, checksum ${adler32(original)}`);
const lzw = lzwPack(original);
report("lzw", lzw, lzwUnpack(lzw, original.length));
const root = huffmanTree(original), huffman = huffmanPack(original, root);
report("huffman", huffman, huffmanUnpack(huffman, root, original.length));
