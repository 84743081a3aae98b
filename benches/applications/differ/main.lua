-- Revises a document N times. Each time it wraps the text, finds the changed lines by Myers's
-- algorithm, writes a patch, and applies that to the old lines.
local N = 200

local WIDTH, CONTEXT = 60, 2
local seed = 1986
local function rand(n) seed = seed * 16807 % 2147483647; return seed % n end
local function split(text)
  local words = {}
  for word in text:gmatch("[^ ]+") do words[#words + 1] = word end
  return words
end
local vocabulary = split("the spindle must stop before a tool is changed and every axis returns to its home " ..
  "position while coolant drains from table check that each clamp holds workpiece firmly")
local function randomWord() return vocabulary[rand(#vocabulary) + 1] end
local function randomParagraph()
  local words = {}
  for i = 1, 20 + rand(60) do words[i] = randomWord() end
  return table.concat(words, " ")
end

local function revise(paragraph)
  local roll = rand(100)
  if roll < 4 then return randomParagraph() end
  if roll >= 20 then return paragraph end
  local words = split(paragraph)
  local at = rand(#words) + 1
  words[at] = randomWord()
  return table.concat(words, " ")
end

local function wrap(paragraphs)
  local lines = {}
  for _, paragraph in ipairs(paragraphs) do
    local line = ""
    for _, word in ipairs(split(paragraph)) do
      if line == "" then line = word
      elseif #line + 1 + #word <= WIDTH then line = line .. " " .. word
      else lines[#lines + 1] = line; line = word end
    end
    lines[#lines + 1] = line
    lines[#lines + 1] = ""
  end
  return lines
end

local function inserts(above, i) return i == 0 or i < #above and above[i] < above[i + 1] end
local function startOf(above, i) return inserts(above, i) and above[i + 1] or above[i] + 1 end

local function explore(old, new)
  local rows = {}
  for d = 0, #old + #new do
    local row = {}
    rows[d + 1] = row
    for i = 0, d do
      local x = d == 0 and 0 or startOf(rows[d], i)
      local y = x - (2 * i - d)
      while x < #old and y < #new and old[x + 1] == new[y + 1] do x, y = x + 1, y + 1 end
      row[i + 1] = x
      if x >= #old and y >= #new then return rows end
    end
  end
end

local function diff(old, new)
  local rows, edits, x, y = explore(old, new), {}, #old, #new
  for d = #rows - 1, 1, -1 do
    local i = (x - y + d) / 2
    local start = startOf(rows[d], i)
    while x > start do edits[#edits + 1] = {mark = " ", text = old[x]}; x, y = x - 1, y - 1 end
    if inserts(rows[d], i) then edits[#edits + 1] = {mark = "+", text = new[y]}; y = y - 1
    else edits[#edits + 1] = {mark = "-", text = old[x]}; x = x - 1 end
  end
  for i = x, 1, -1 do edits[#edits + 1] = {mark = " ", text = old[i]} end
  local reversed = {}
  for i = 1, #edits do reversed[i] = edits[#edits + 1 - i] end
  return reversed
end

local function nearChange(edits, at)
  for i = math.max(1, at - CONTEXT), math.min(#edits, at + CONTEXT) do
    if edits[i].mark ~= " " then return true end
  end
  return false
end

local function writePatch(edits)
  local patch, line, inHunk = {}, 0, false
  for i, edit in ipairs(edits) do
    local shown = nearChange(edits, i)
    if shown and not inHunk then patch[#patch + 1] = "@" .. line end
    if shown then patch[#patch + 1] = edit.mark .. edit.text end
    inHunk = shown
    if edit.mark ~= "+" then line = line + 1 end
  end
  return patch
end

local function applyPatch(old, patch)
  local out, at = {}, 0
  for _, line in ipairs(patch) do
    local mark, rest = line:sub(1, 1), line:sub(2)
    if mark == "@" then
      for i = at + 1, tonumber(rest) do out[#out + 1] = old[i]; at = i end
    else
      if mark ~= "-" then out[#out + 1] = rest end
      if mark ~= "+" then at = at + 1 end
    end
  end
  for i = at + 1, #old do out[#out + 1] = old[i] end
  return out
end

local document = {}
for p = 1, 200 do document[p] = randomParagraph() end
local current, patchLines, patchSize, restored = wrap(document), 0, 0, 0
for _ = 1, N do
  for p = 1, #document do document[p] = revise(document[p]) end
  local revised = wrap(document)
  local changes = writePatch(diff(current, revised))
  patchLines, patchSize = patchLines + #changes, patchSize + #table.concat(changes, "\n")
  if table.concat(applyPatch(current, changes), "\n") == table.concat(revised, "\n") then restored = restored + 1 end
  current = revised
end
print(restored .. " patches applied, " .. patchLines .. " lines, " .. patchSize .. " characters")
print(current[1])
