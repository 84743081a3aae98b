-- Counts 20,000 random keys in a binary search tree and measures it, N times over.
local N = 40

local function leaf(key) return { key = key, count = 1, left = false, right = false } end

local function insert(node, key)
  while key ~= node.key do
    if key < node.key then
      if not node.left then
        node.left = leaf(key)
        return
      end
      node = node.left
    else
      if not node.right then
        node.right = leaf(key)
        return
      end
      node = node.right
    end
  end
  node.count = node.count + 1
end

local function weight(node, depth)
  if not node then return 0 end
  return node.count * depth + weight(node.left, depth + 1) + weight(node.right, depth + 1)
end

local seed, total = 1, 0
for _ = 1, N do
  local root = leaf(5000)
  for _ = 1, 20000 do
    seed = seed * 16807 % 2147483647
    insert(root, seed % 10000)
  end
  total = total + weight(root, 1)
end
print(total)
