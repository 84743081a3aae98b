// Simulates a workshop while N jobs pass through it: a heap of events, and a queue at each station.
const N = 150000;

let seed = 1913;
const rand = n => (seed = seed * 16807 % 2147483647) % n;

const events = [];
let now = 0, scheduled = 0;
const before = (a, b) => a.time < b.time || a.time === b.time && a.order < b.order;
function schedule(delay, action) {
  const event = {time: now + delay, order: scheduled++, action};
  let i = events.length;
  for (; i > 0 && before(event, events[i - 1 >> 1]); i = i - 1 >> 1) events[i] = events[i - 1 >> 1];
  events[i] = event;
}
function nextEvent() {
  const first = events[0], moved = events.pop();
  let i = 0;
  for (let child = 1; child < events.length; i = child, child = 2 * i + 1) {
    if (child + 1 < events.length && before(events[child + 1], events[child])) child++;
    if (before(moved, events[child])) break;
    events[i] = events[child];
  }
  if (events.length > 0) events[i] = moved;
  return first;
}

const stations = new Map([["saw", 2, 9], ["lathe", 4, 24], ["mill", 6, 28], ["drill", 2, 11], ["grinder", 3, 25], ["inspection", 2, 7]]
  .map(([name, idle, minutes]) => [name, {name, idle, minutes, queue: [], served: 0, waited: 0, longest: 0}]));
const products = [
  {name: "shaft", route: ["saw", "lathe", "grinder", "inspection"], finished: 0, leadTime: 0},
  {name: "bracket", route: ["saw", "mill", "drill", "inspection"], finished: 0, leadTime: 0},
  {name: "housing", route: ["mill", "lathe", "mill", "drill", "inspection"], finished: 0, leadTime: 0},
  {name: "gear", route: ["saw", "lathe", "mill", "grinder", "inspection"], finished: 0, leadTime: 0},
];
let arrived = 0, reworked = 0, breakdowns = 0;

function dispatch(station) {
  while (station.idle > 0 && station.queue.length > 0) {
    const job = station.queue.shift();
    station.idle--; station.served++; station.waited += now - job.queued;
    schedule(1 + rand(2 * station.minutes), () => finish(station, job));
  }
}
function release(station) { station.idle++; dispatch(station); }
function route(job) {
  const product = job.product;
  if (job.step < product.route.length) {
    const station = stations.get(product.route[job.step]);
    job.queued = now;
    station.longest = Math.max(station.longest, station.queue.push(job));
    dispatch(station);
  } else { product.finished++; product.leadTime += now - job.released; }
}
function finish(station, job) {
  if (station.name === "inspection" && rand(10) === 0) { reworked++; job.step--; } else job.step++;
  schedule(2 + rand(6), () => route(job));
  if (rand(200) === 0) { breakdowns++; schedule(30 + rand(120), () => release(station)); } else release(station);
}
function arrive() {
  route({product: products[rand(products.length)], step: 0, released: now, queued: 0});
  if (++arrived < N) schedule(1 + rand(11), arrive);
}

schedule(0, arrive);
while (events.length > 0) { const event = nextEvent(); now = event.time; event.action(); }

console.log(`${scheduled} events in ${now} minutes, ${reworked} reworked, ${breakdowns} breakdowns`);
for (const s of stations.values()) console.log(`${s.name}: served ${s.served}, waited ${s.waited}, longest queue ${s.longest}`);
for (const p of products) console.log(`${p.name}: ${p.finished} in ${Math.floor(p.leadTime / p.finished)} minutes each`);
