// Splits a text of 200 formulas into numbers, names and signs, N times, and tallies them.
const N = 1500;

const isDigit = c => c >= "0" && c <= "9";
const isLetter = c => c >= "a" && c <= "z";

function tokenize(text) {
  const tokens = [];
  let at = 0;
  while (at < text.length) {
    const c = text[at], start = at;
    if (c === " ") {
      at++;
    } else if (isDigit(c)) {
      let number = 0;
      while (at < text.length && isDigit(text[at])) {
        number = number * 10 + text.charCodeAt(at++) - 48;
      }
      tokens.push(number);
    } else if (isLetter(c)) {
      while (at < text.length && isLetter(text[at])) at++;
      tokens.push(text.slice(start, at));
    } else {
      tokens.push(c);
      at++;
    }
  }
  return tokens;
}

const names = ["feed", "x", "depth", "radius", "rpm"];
let source = "";
for (let i = 0; i < 200; i++) {
  source += `${names[i % 5]} = (${names[i % 3]} + ${i * i * 7 % 10000}) * ${i % 13}; `;
}
let total = 0, feeds = 0, letters = 0;
for (let pass = 0; pass < N; pass++) {
  for (const token of tokenize(source)) {
    if (typeof token === "number") total += token;
    else if (token === "feed") feeds++;
    else letters += token.length;
  }
}
console.log(total);
console.log(feeds);
console.log(letters);
