-- Splits a text of 200 formulas into numbers, names and signs, N times, and tallies them.
local N = 1500

local function is_digit(code) return code and code >= 48 and code <= 57 end
local function is_letter(code) return code and code >= 97 and code <= 122 end

local function tokenize(text)
  local tokens, at = {}, 1
  while at <= #text do
    local code, start = text:byte(at), at
    if code == 32 then
      at = at + 1
    elseif is_digit(code) then
      local number = 0
      while is_digit(text:byte(at)) do
        number = number * 10 + text:byte(at) - 48
        at = at + 1
      end
      tokens[#tokens + 1] = number
    elseif is_letter(code) then
      while is_letter(text:byte(at)) do at = at + 1 end
      tokens[#tokens + 1] = text:sub(start, at - 1)
    else
      tokens[#tokens + 1] = text:sub(at, at)
      at = at + 1
    end
  end
  return tokens
end

local names, source = { "feed", "x", "depth", "radius", "rpm" }, ""
for i = 0, 199 do
  source = source .. names[i % 5 + 1] .. " = (" .. names[i % 3 + 1] .. " + "
    .. i * i * 7 % 10000 .. ") * " .. i % 13 .. "; "
end
local total, feeds, letters = 0, 0, 0
for _ = 1, N do
  for _, token in ipairs(tokenize(source)) do
    if type(token) == "number" then
      total = total + token
    elseif token == "feed" then
      feeds = feeds + 1
    else
      letters = letters + #token
    end
  end
end
print(total)
print(feeds)
print(letters)
