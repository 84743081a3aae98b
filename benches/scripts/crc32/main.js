// The CRC-32 of N packets of 10,000 bytes, by a table that it first works out.
const N = 6000;

const table = [], packet = [];
for (let i = 0; i < 256; i++) {
  let entry = i;
  for (let bit = 0; bit < 8; bit++) entry = entry & 1 ? 0xEDB88320 ^ entry >>> 1 : entry >>> 1;
  table.push(entry);
}
for (let i = 0; i < 10000; i++) packet.push(i * i % 251);
let total = 0;
for (let number = 0; number < N; number++) {
  packet[number % 10000] = number & 255;
  let crc = -1;
  for (let i = 0; i < packet.length; i++) crc = table[(crc ^ packet[i]) & 255] ^ crc >>> 8;
  total += ~crc >>> 0;
}
console.log(total);
