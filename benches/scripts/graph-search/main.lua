-- Breadth-first searches from N starts in a random graph of 20,000 nodes.
local N = 100

local nodes, seed, links = 20000, 1, {}

local function pick(n)
  seed = seed * 16807 % 2147483647
  return seed % n + 1
end

local function total_hops(start)
  local hops = {}
  for i = 1, nodes do hops[i] = -1 end
  hops[start] = 0
  local queue, head, size, sum = { start }, 1, 1, 0
  while head <= size do
    local node = queue[head]
    head = head + 1
    sum = sum + hops[node]
    local near = links[node]
    for k = 1, #near do
      local other = near[k]
      if hops[other] < 0 then
        hops[other] = hops[node] + 1
        size = size + 1
        queue[size] = other
      end
    end
  end
  return sum
end

for i = 1, nodes do links[i] = {} end
for _ = 1, 2 * nodes do
  local a, b = pick(nodes), pick(nodes)
  table.insert(links[a], b)
  table.insert(links[b], a)
end
local total = 0
for _ = 1, N do total = total + total_hops(pick(nodes)) end
print(total)
