-- The CRC-32 of N packets of 10,000 bytes, by a table that it first works out.
local N = 6000

local band, bxor, rshift = bit.band, bit.bxor, bit.rshift

local entries, packet = {}, {}
for i = 0, 255 do
  local entry = i
  for _ = 1, 8 do
    entry = band(entry, 1) == 1 and bxor(0xEDB88320, rshift(entry, 1)) or rshift(entry, 1)
  end
  entries[i] = entry
end
for i = 0, 9999 do packet[i] = i * i % 251 end
local total = 0
for number = 0, N - 1 do
  packet[number % 10000] = band(number, 255)
  local crc = -1
  for i = 0, 9999 do crc = bxor(entries[band(bxor(crc, packet[i]), 255)], rshift(crc, 8)) end
  total = total + bit.bnot(crc) % 4294967296
end
print(string.format("%.0f", total))
