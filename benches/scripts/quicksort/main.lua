-- Sorts N pseudo-random numbers in place, and prints a weighted sum of the result.
local N = 1200000

local function sort(items, low, high)
  if low >= high then return end
  local pivot = items[math.floor((low + high) / 2)]
  local i, j = low, high
  while i <= j do
    while items[i] < pivot do i = i + 1 end
    while items[j] > pivot do j = j - 1 end
    if i <= j then
      items[i], items[j] = items[j], items[i]
      i, j = i + 1, j - 1
    end
  end
  sort(items, low, j)
  sort(items, i, high)
end

local values, seed = {}, 1
for k = 1, N do
  seed = seed * 16807 % 2147483647
  values[k] = seed % 1000000 / 8
end
sort(values, 1, N)
local total = 0
for k = 1, N do total = total + values[k] * ((k - 1) % 7) end
print(string.format("%.0f", math.floor(total)))
