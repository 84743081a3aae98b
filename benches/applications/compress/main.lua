-- Packs a text of N words by LZW and by Huffman coding, unpacks both, and compares checksums.
local N = 300000

local CODE_BITS = 14
local band, bor, lshift, rshift = bit.band, bit.bor, bit.lshift, bit.rshift
local seed = 8086
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end

local function makeText(count)
  local letters, vocabulary, text = "eeeeetttaaaooiinnsshrdlcumwfgypb", {}, {}
  for w = 1, 500 do
    local word = ""
    for _ = 1, 2 + rand(7) do local at = rand(#letters) + 1; word = word .. letters:sub(at, at) end
    vocabulary[w] = word
  end
  local function add(s) for i = 1, #s do text[#text + 1] = s:byte(i) end end
  for _ = 1, count do add(vocabulary[rand(1 + rand(500)) + 1]); add(rand(12) == 0 and ".\n" or " ") end
  return text
end

local function adler32(data)
  local a, b = 1, 0
  for _, byte in ipairs(data) do a = (a + byte) % 65521; b = (b + a) % 65521 end
  return b * 65536 + a
end

local Bits = {}
Bits.__index = Bits
function Bits.new(data) return setmetatable({data = data, at = 0, pending = 0, count = 0}, Bits) end
function Bits:write(value, bits)
  self.pending, self.count = bor(self.pending, lshift(value, self.count)), self.count + bits
  while self.count >= 8 do
    self.data[#self.data + 1] = band(self.pending, 255)
    self.pending, self.count = rshift(self.pending, 8), self.count - 8
  end
end
function Bits:finish()
  if self.count > 0 then self.data[#self.data + 1] = self.pending end
  return self.data
end
function Bits:read(bits)
  while self.count < bits do
    self.at = self.at + 1
    self.pending, self.count = bor(self.pending, lshift(self.data[self.at], self.count)), self.count + 8
  end
  local value = band(self.pending, lshift(1, bits) - 1)
  self.pending, self.count = rshift(self.pending, bits), self.count - bits
  return value
end

local function lzwPack(data)
  local out, codes, nextCode, prefix = Bits.new({}), {}, 256, data[1]
  for i = 2, #data do
    local key = prefix * 256 + data[i]
    if codes[key] then prefix = codes[key] else
      out:write(prefix, CODE_BITS)
      if nextCode < 2 ^ CODE_BITS then codes[key], nextCode = nextCode, nextCode + 1 end
      prefix = data[i]
    end
  end
  out:write(prefix, CODE_BITS)
  return out:finish()
end

local function lzwUnpack(packed, size)
  local reader, out, starts, lengths = Bits.new(packed), {}, {}, {}
  while #out < size do
    local code, start = reader:read(CODE_BITS), #out
    if code < 256 then out[#out + 1] = code else
      local from = starts[code - 255]
      for i = 1, lengths[code - 255] do out[#out + 1] = out[from + i] end
    end
    if 256 + #starts < 2 ^ CODE_BITS then starts[#starts + 1], lengths[#lengths + 1] = start, #out - start + 1 end
  end
  return out
end

local function takeLightest(nodes)
  local best = 1
  for i = 2, #nodes do if nodes[i].weight < nodes[best].weight then best = i end end
  return table.remove(nodes, best)
end

local function huffmanTree(data)
  local counts, nodes = {}, {}
  for symbol = 0, 255 do counts[symbol] = 0 end
  for _, byte in ipairs(data) do counts[byte] = counts[byte] + 1 end
  for symbol = 0, 255 do
    if counts[symbol] > 0 then nodes[#nodes + 1] = {weight = counts[symbol], symbol = symbol} end
  end
  while #nodes > 1 do
    local zero = takeLightest(nodes)
    local one = takeLightest(nodes)
    nodes[#nodes + 1] = {weight = zero.weight + one.weight, zero = zero, one = one}
  end
  return nodes[1]
end

local function assignCodes(node, code, bits, codes)
  if node.zero then
    assignCodes(node.zero, code, bits + 1, codes)
    assignCodes(node.one, bor(code, lshift(1, bits)), bits + 1, codes)
  else codes[node.symbol] = {code = code, bits = bits} end
end

local function huffmanPack(data, tree)
  local codes, out = {}, Bits.new({})
  assignCodes(tree, 0, 0, codes)
  for _, byte in ipairs(data) do out:write(codes[byte].code, codes[byte].bits) end
  return out:finish()
end

local function huffmanUnpack(packed, tree, size)
  local reader, out = Bits.new(packed), {}
  for i = 1, size do
    local node = tree
    while node.zero do node = reader:read(1) == 1 and node.one or node.zero end
    out[i] = node.symbol
  end
  return out
end

local function report(name, packed, unpacked)
  print(name .. ": " .. #packed .. " bytes, checksum " .. adler32(packed) .. ", unpacked " .. adler32(unpacked))
end

local original = makeText(N)
print("text: " .. #original .. " bytes, checksum " .. adler32(original))
local lzw = lzwPack(original)
report("lzw", lzw, lzwUnpack(lzw, #original))
local root = huffmanTree(original)
local huffman = huffmanPack(original, root)
report("huffman", huffman, huffmanUnpack(huffman, root, #original))
