-- Prices N orders: makes a record for each line, keeps those in stock, and sums them.
local N = 400000

local function part(kind, price, stock) return { kind = kind, price = price, stock = stock } end

local catalogue = {
  part("bolt", 25, 900), part("plate", 840, 40), part("bolt", 35, 0), part("tool", 4150, 12),
  part("plate", 1260, 25), part("bolt", 15, 500), part("tool", 2990, 30), part("sheet", 615, 60),
}

local function discount(kind, count)
  if kind == "bolt" and count >= 20 then return 0.75 end
  return count >= 10 and 0.875 or 1
end

local function invoice(order)
  local lines = {}
  for i, item in ipairs(catalogue) do
    local count = (order + (i - 1) * 17) % 47
    if count <= item.stock then
      lines[#lines + 1] = { count = count, net = count * item.price * discount(item.kind, count) }
    end
  end
  local sum = 0
  for _, line in ipairs(lines) do sum = sum + line.net + line.count * 2 end
  return math.floor(sum)
end

local total = 0
for order = 0, N - 1 do total = total + invoice(order) end
print(string.format("%.0f", total))
