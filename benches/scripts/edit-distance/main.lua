-- Edit distances between N pairs of 300-letter texts, each through a table of rows.
local N = 200

local seed = 1

local function strand(length)
  local letters = {}
  for i = 1, length do
    seed = seed * 16807 % 2147483647
    letters[i] = ("ACGT"):sub(seed % 4 + 1, seed % 4 + 1)
  end
  return table.concat(letters)
end

local function distance(a, b)
  local rows = {}
  for i = 0, #a do
    local row = {}
    for j = 0, #b do row[j] = i + j end
    rows[i] = row
  end
  for i = 1, #a do
    for j = 1, #b do
      local cost = a:byte(i) == b:byte(j) and 0 or 1
      local gap = math.min(rows[i - 1][j], rows[i][j - 1]) + 1
      rows[i][j] = math.min(gap, rows[i - 1][j - 1] + cost)
    end
  end
  return rows[#a][#b]
end

local total = 0
for _ = 1, N do total = total + distance(strand(300), strand(300)) end
print(total)
