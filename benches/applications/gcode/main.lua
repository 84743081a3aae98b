-- Writes a G-code program of N blocks, parses it, plans its speeds and estimates each tool's time.
local N = 100000

local ACCELERATION, RAPID, ARC_STEP = 400, 6000, 0.2
local seed = 2024
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function word(letter, microns) return string.format(" %s%.3f", letter, microns / 1000) end

local function writeProgram(count)
  local lines, x, y = {}, 0, 0
  for n = 0, count - 1 do
    local kind, line = rand(100), "N" .. n
    if n % 2000 == 0 then
      line = line .. " T" .. 1 + rand(6) .. " M6 (change the tool)"
    elseif kind < 8 then
      x = rand(300000); y = rand(200000)
      line = line .. " G0" .. word("X", x) .. word("Y", y) .. word("Z", 5000)
    elseif kind < 16 then
      line = line .. " G1" .. word("Z", -1 - rand(3000)) .. " F300 ; plunge"
    elseif kind < 30 then
      local i, j, turn = 500 + rand(8000), rand(8000) - 4000, kind % 2 == 0 and 1 or -1
      x, y = x + i + turn * j, y + j - turn * i
      line = line .. (turn > 0 and " G3" or " G2") .. word("X", x) .. word("Y", y) .. word("I", i) .. word("J", j)
    else
      x = x + rand(4001) - 2000; y = y + rand(4001) - 2000
      line = line .. " G1" .. word("X", x) .. word("Y", y)
      if kind < 45 then line = line .. " F" .. 600 + 100 * rand(20) end
    end
    lines[#lines + 1] = line
  end
  return table.concat(lines, "\n")
end

local function parseBlock(line)
  local words = {}
  for letter, number in line:gsub("%b()", ""):gsub(";.*", ""):gmatch("(%u)([-+.%d]+)") do words[letter] = tonumber(number) end
  return words
end

local function reach(move, speed) return math.sqrt(speed * speed + 2 * ACCELERATION * move.length) end
local function seconds(move, exit)
  local ends = move.entry * move.entry + exit * exit
  local peak = math.min(move.speed, math.sqrt(ACCELERATION * move.length + ends / 2))
  local ramps = (2 * peak * peak - ends) / (2 * ACCELERATION)
  return (2 * peak - move.entry - exit) / ACCELERATION + (move.length - ramps) / peak
end

local machine = {x = 0, y = 0, z = 0, feed = 600, mode = 0, tool = 0, moves = {}}
function machine:lineTo(x, y, z, feed)
  local dx, dy, dz = x - self.x, y - self.y, z - self.z
  local length = math.sqrt(dx * dx + dy * dy + dz * dz)
  if length > 0 then
    self.moves[#self.moves + 1] = {length = length, ux = dx / length, uy = dy / length, uz = dz / length,
      speed = feed / 60, tool = self.tool, entry = 0}
  end
  self.x, self.y, self.z = x, y, z
end
function machine:arcTo(x, y, i, j)
  local cx, cy, radius, start = self.x + i, self.y + j, math.sqrt(i * i + j * j), math.atan2(-j, -i)
  local sweep = math.atan2(y - cy, x - cx) - start
  if self.mode == 3 and sweep < 0 then sweep = sweep + 2 * math.pi end
  if self.mode == 2 and sweep > 0 then sweep = sweep - 2 * math.pi end
  local steps = math.ceil(math.abs(sweep) / ARC_STEP)
  for s = 1, steps - 1 do
    local angle = start + sweep * s / steps
    self:lineTo(cx + radius * math.cos(angle), cy + radius * math.sin(angle), self.z, self.feed)
  end
  self:lineTo(x, y, self.z, self.feed)
end
function machine:execute(words)
  self.mode, self.feed, self.tool = words.G or self.mode, words.F or self.feed, words.T or self.tool
  local x, y = words.X or self.x, words.Y or self.y
  if words.I then self:arcTo(x, y, words.I, words.J)
  else self:lineTo(x, y, words.Z or self.z, self.mode == 0 and RAPID or self.feed) end
end

local function plan(moves)
  for i = 2, #moves do
    local a, b = moves[i - 1], moves[i]
    b.entry = math.min(a.speed, b.speed) * math.max(0, a.ux * b.ux + a.uy * b.uy + a.uz * b.uz)
  end
  local exit = 0
  for i = #moves, 1, -1 do
    exit = math.min(moves[i].entry, reach(moves[i], exit))
    moves[i].entry = exit
  end
  for i = 2, #moves do moves[i].entry = math.min(moves[i].entry, reach(moves[i - 1], moves[i - 1].entry)) end
end

local program = writeProgram(N)
for block in program:gmatch("[^\n]+") do machine:execute(parseBlock(block)) end
local path = machine.moves
plan(path)

local lengths, times = {0, 0, 0, 0, 0, 0}, {0, 0, 0, 0, 0, 0}
for m, move in ipairs(path) do
  lengths[move.tool] = lengths[move.tool] + move.length
  times[move.tool] = times[move.tool] + seconds(move, path[m + 1] and path[m + 1].entry or 0)
end
print(#program .. " characters, " .. #path .. " moves")
for t = 1, 6 do print(string.format("T%d: %d mm in %d s", t, math.floor(lengths[t]), math.floor(times[t]))) end
