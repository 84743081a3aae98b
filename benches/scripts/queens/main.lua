-- Counts the ways to place N queens by backtracking, checking each against those above it.
local N = 12

local placed = {}

local function is_safe(row, column)
  for above = 1, row - 1 do
    local other = placed[above]
    if other == column or math.abs(other - column) == row - above then return false end
  end
  return true
end

local function solve(row)
  if row > N then return 1 end
  local ways = 0
  for column = 1, N do
    if is_safe(row, column) then
      placed[row] = column
      ways = ways + solve(row + 1)
    end
  end
  return ways
end

print(solve(1))
