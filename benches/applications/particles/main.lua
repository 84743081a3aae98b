-- Pours grains over pegs for N steps. A grid of cells finds the grains that touch.
local N = 1500

local WIDTH, HEIGHT, DT, GRAVITY, STIFFNESS, DAMPING = 60, 40, 0.02, 9.8, 600, 4
local seed = 1827
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end

local function newGrain()
  return {x = 20 + rand(2000) / 100, y = 38, vx = (rand(200) - 100) / 50, vy = 0, fx = 0, fy = 0,
    radius = 0.35 + rand(15) / 100, life = 300 + rand(300)}
end
local function repel(g, from, force) g.fx, g.fy = g.fx + force * (g.x - from.x), g.fy + force * (g.y - from.y) end
local function advance(g)
  g.vx, g.vy = g.vx + g.fx * DT, g.vy + (g.fy - GRAVITY) * DT
  g.x, g.y = g.x + g.vx * DT, g.y + g.vy * DT
  g.fx, g.fy = 0, 0
  if g.x < g.radius then g.x, g.vx = g.radius, g.vx * -0.5 end
  if g.x > WIDTH - g.radius then g.x, g.vx = WIDTH - g.radius, g.vx * -0.5 end
  if g.y < g.radius then g.y, g.vy = g.radius, g.vy * -0.5 end
  if g.y > HEIGHT - g.radius then g.y, g.vy = HEIGHT - g.radius, g.vy * -0.5 end
  g.life = g.life - 1
end

local contacts = 0
local function repulsion(a, b)
  local dx, dy, reach = a.x - b.x, a.y - b.y, a.radius + b.radius
  local square = dx * dx + dy * dy
  if square >= reach * reach or square == 0 then return 0 end
  contacts = contacts + 1
  local distance = math.sqrt(square)
  local parting = ((a.vx - b.vx) * dx + (a.vy - b.vy) * dy) / distance
  return (STIFFNESS * (reach - distance) - DAMPING * parting) / distance
end

local cells = {}
for i = 1, WIDTH * HEIGHT do cells[i] = {} end
local function near(column, row)
  local found = {}
  for r = math.max(0, row - 1), math.min(HEIGHT - 1, row + 1) do
    for c = math.max(0, column - 1), math.min(WIDTH - 1, column + 1) do
      for _, grain in ipairs(cells[r * WIDTH + c + 1]) do found[#found + 1] = grain end
    end
  end
  return found
end

local function newPeg(x, y, radius) return {x = x, y = y, vx = 0, vy = 0, radius = radius} end
local pegs = {newPeg(30, 26, 3), newPeg(22, 17, 2.5), newPeg(38, 17, 2.5), newPeg(30, 9, 2)}
local grains = {}

local function step()
  for _ = 1, 3 do grains[#grains + 1] = newGrain() end
  for _, cell in ipairs(cells) do
    for i = #cell, 1, -1 do cell[i] = nil end
  end
  for _, grain in ipairs(grains) do
    local column, row = math.floor(grain.x), math.floor(grain.y)
    for _, other in ipairs(near(column, row)) do
      local force = repulsion(grain, other)
      if force ~= 0 then repel(grain, other, force); repel(other, grain, force) end
    end
    for _, peg in ipairs(pegs) do repel(grain, peg, repulsion(grain, peg)) end
    table.insert(cells[row * WIDTH + column + 1], grain)
  end
  local alive = {}
  for _, grain in ipairs(grains) do
    advance(grain)
    if grain.life > 0 then alive[#alive + 1] = grain end
  end
  grains = alive
end

for _ = 1, N do step() end

local energy, bins = 0, {0, 0, 0, 0, 0, 0, 0, 0, 0, 0}
for _, g in ipairs(grains) do
  local slot = math.floor(g.x / 6) + 1
  energy, bins[slot] = energy + ((g.vx * g.vx + g.vy * g.vy) / 2 + GRAVITY * g.y), bins[slot] + 1
end
print(#grains .. " grains, " .. contacts .. " contacts, energy " .. math.floor(energy))
print(table.concat(bins, " "))
