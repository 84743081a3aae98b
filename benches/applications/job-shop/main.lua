-- Simulates a workshop while N jobs pass through it: a heap of events, and a queue at each station.
local N = 150000

local seed = 1913
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end

local events, now, scheduled = {}, 0, 0
local function before(a, b) return a.time < b.time or a.time == b.time and a.order < b.order end
local function schedule(delay, action)
  local event, i = {time = now + delay, order = scheduled, action = action}, #events + 1
  scheduled = scheduled + 1
  while i > 1 and before(event, events[math.floor(i / 2)]) do
    events[i] = events[math.floor(i / 2)]
    i = math.floor(i / 2)
  end
  events[i] = event
end
local function nextEvent()
  local first, i = events[1], 1
  local moved = table.remove(events)
  while 2 * i <= #events do
    local child = 2 * i
    if child < #events and before(events[child + 1], events[child]) then child = child + 1 end
    if before(moved, events[child]) then break end
    events[i] = events[child]
    i = child
  end
  if #events > 0 then events[i] = moved end
  return first
end

local all, stations = {}, {}
for i, s in ipairs({{"saw", 2, 9}, {"lathe", 4, 24}, {"mill", 6, 28}, {"drill", 2, 11}, {"grinder", 3, 25}, {"inspection", 2, 7}}) do
  all[i] = {name = s[1], idle = s[2], minutes = s[3], queue = {}, served = 0, waited = 0, longest = 0}
  stations[s[1]] = all[i]
end
local products = {
  {name = "shaft", route = {"saw", "lathe", "grinder", "inspection"}, finished = 0, leadTime = 0},
  {name = "bracket", route = {"saw", "mill", "drill", "inspection"}, finished = 0, leadTime = 0},
  {name = "housing", route = {"mill", "lathe", "mill", "drill", "inspection"}, finished = 0, leadTime = 0},
  {name = "gear", route = {"saw", "lathe", "mill", "grinder", "inspection"}, finished = 0, leadTime = 0},
}
local arrived, reworked, breakdowns = 0, 0, 0

local finish
local function dispatch(station)
  while station.idle > 0 and #station.queue > 0 do
    local job = table.remove(station.queue, 1)
    station.idle, station.served, station.waited = station.idle - 1, station.served + 1, station.waited + now - job.queued
    schedule(1 + rand(2 * station.minutes), function() finish(station, job) end)
  end
end
local function release(station) station.idle = station.idle + 1; dispatch(station) end
local function route(job)
  local product = job.product
  if job.step <= #product.route then
    local station = stations[product.route[job.step]]
    job.queued = now
    table.insert(station.queue, job)
    station.longest = math.max(station.longest, #station.queue)
    dispatch(station)
  else
    product.finished, product.leadTime = product.finished + 1, product.leadTime + now - job.released
  end
end
function finish(station, job)
  if station.name == "inspection" and rand(10) == 0 then reworked, job.step = reworked + 1, job.step - 1
  else job.step = job.step + 1 end
  schedule(2 + rand(6), function() route(job) end)
  if rand(200) == 0 then
    breakdowns = breakdowns + 1
    schedule(30 + rand(120), function() release(station) end)
  else release(station) end
end
local function arrive()
  route({product = products[rand(#products) + 1], step = 1, released = now, queued = 0})
  arrived = arrived + 1
  if arrived < N then schedule(1 + rand(11), arrive) end
end

schedule(0, arrive)
while #events > 0 do
  local event = nextEvent()
  now = event.time
  event.action()
end

print(scheduled .. " events in " .. now .. " minutes, " .. reworked .. " reworked, " .. breakdowns .. " breakdowns")
for _, s in ipairs(all) do print(s.name .. ": served " .. s.served .. ", waited " .. s.waited .. ", longest queue " .. s.longest) end
for _, p in ipairs(products) do print(p.name .. ": " .. p.finished .. " in " .. math.floor(p.leadTime / p.finished) .. " minutes each") end
