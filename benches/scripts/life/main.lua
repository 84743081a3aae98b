-- N generations of Conway's Life on a 120 x 120 grid whose edges wrap round.
local N = 500

local side = 120

local function neighbours(cells, x, y)
  local count = 0
  for dy = -1, 1 do
    for dx = -1, 1 do
      if dx ~= 0 or dy ~= 0 then
        count = count + cells[(y + dy + side) % side * side + (x + dx + side) % side + 1]
      end
    end
  end
  return count
end

local grid, seed, lived = {}, 1, 0
for i = 1, side * side do
  seed = seed * 16807 % 2147483647
  grid[i] = seed % 3 == 0 and 1 or 0
end
for _ = 1, N do
  local next = {}
  for y = 0, side - 1 do
    for x = 0, side - 1 do
      local near = neighbours(grid, x, y)
      local alive = (near == 3 or (near == 2 and grid[y * side + x + 1] == 1)) and 1 or 0
      next[y * side + x + 1] = alive
      lived = lived + alive
    end
  end
  grid = next
end
print(lived)
