-- The standard library, on ordinary and extreme arguments.
math.randomseed(11)
local function show(...)
  local parts = table.pack(...)
  for i = 1, parts.n do parts[i] = tostring(parts[i]):gsub("0x%x+", "address"):gsub("%-nan", "nan") end
  print(table.concat(parts, " "))
end
local function try(...) show(pcall(...)) end
local function any(list) return list[math.random(#list)] end

-- Every pure function on random arguments.
local values = {0, 1, 2, -1, -5, 7, 255, 300, math.maxinteger, math.mininteger, 0.5, -2.0, 1e100, 1 / 0, "", "a", "10", "0x1p-2",
  " 12 ", "hello world", "%d%s", "é€😀", "\xff\x80", "a\0b", true, false}
for _, library in ipairs {"string", "math", "utf8"} do
  local names = {}
  for name, value in pairs(_G[library]) do
    if type(value) == "function" and name ~= "rep" and name ~= "randomseed" then names[#names + 1] = name end
  end
  table.sort(names)
  for _, name in ipairs(names) do
    for _ = 1, 60 do try(_G[library][name], table.unpack({any(values), any(values), any(values), any(values)}, 1, math.random(4))) end
  end
end
for _, value in ipairs(values) do
  for _, convert in ipairs {tonumber, tostring, type, rawlen, select, assert, error, getmetatable} do try(convert, value) end
  for _, base in ipairs {2, 16, 36, 99} do try(tonumber, value, base) end
  for form in ("%5d %-+8i %x %#o %c %5.2f %g %a %e %q %10.3s %% %y %099d %0123d"):gmatch("%S+") do try(string.format, form, value) end
  for form in ("b B <h >H i3 I7 l j J T f d n i16 s1 z c3 !4xi4 Xi8 !3i4 i17"):gmatch("%S+") do
    try(function() return string.packsize("i" .. #form), string.unpack(form, string.pack(form, value)) end)
  end
end
show(("ab"):rep(900, ", "):upper():reverse():len(), pcall(string.rep, "ab", math.maxinteger))

-- Random patterns.
local items = {"%a", "%d", "%s", "%w", "%p", "%U", "%x", ".", "[a-f]", "[^%s]", "(", ")", "()", "(%w+)", "*", "+", "-", "?", "^", "$",
  "%b()", "%f[%w]", "%1", "o", "[", "%"}
local text = "The (quick (brown)) fox, 42 times; foo = 0x1F!"
for _ = 1, 700 do
  local pattern = ""
  for _ = 1, math.random(5) do pattern = pattern .. any(items) end
  try(string.find, text, pattern, math.random(-50, 50))
  try(string.gsub, text, pattern, any {"<%0>", "%1%%", "%2", string.upper, {fox = 1}}, math.random(9))
  try(function() local count = 0 for _ in text:gmatch(pattern) do count = count + 1 end return count end)
end
for position, code in utf8.codes(utf8.char(65, 0x7ff, 0xffff, 0x10ffff, 0x7fffffff), true) do show(position, code) end

-- Tables.
for _, size in ipairs {0, 1, 2, 3, 10, 99} do
  local list = {}
  for i = 1, size do table.insert(list, math.random(i), math.random(50)) end
  table.sort(list, function(a, b) return a > b end)
  try(table.concat, table.move(list, 1, size, 3), ",", 3)
  try(table.remove, list, size // 2)
  try(table.unpack, list, -1, 4)
  try(table.sort, list, function() return true end)
end
try(table.unpack, {}, 1, 1e8)
local long = {}
for i = 1, 1500 do long[i] = tostring(math.random(1e6)) end
table.sort(long)
show(long[1], long[750], rawequal(long, long), rawget(rawset(long, 1, 2), 1))

-- Files and dates.
local name = "scratch.lua"
local file = assert(io.open(name, "w+"))
file:setvbuf("full", 100)
file:write("#!first\nreturn ", 12, ", ", 1.5, "\n--[[ 0x1F -3e2 .5 nothing\n", ("x"):rep(3000), "]]"):flush()
show(file:seek("set"), file:read("l", "L", 4, "n", "n", "n", "n"))
show(#file:read("a"), file:read(0), file:seek("cur", -5), io.type(file), file:close(), io.type(file), pcall(file.read, file))
for line in io.lines(name, 1000) do show(#line) end
show(dofile(name))
package.path, package.cpath = "./?.lua", "./?.so"
show(require("scratch"), pcall(require, "no.such.module"))
io.input(name)
show(io.read(), io.close(io.input()), os.rename(name, "renamed.lua"), os.remove("renamed.lua"), io.open(name))
try(io.open, name, "bad")
show(os.date("!%Y-%m-%d %H:%M:%S %Ey %%", 86400 * 365), os.date("!*t", 1e9).yday, pcall(os.date, "%Q"))
show(os.difftime(os.time {year = 2001, month = 14, day = -3}, os.time {year = 2001, month = 1, day = 1}), os.setlocale())
try(os.time, {year = 1 << 40, month = 1, day = 1})

-- Reflection and hooks.
local captured, events = 1, 0
local function inspected(first, ...)
  local info = debug.getinfo(1, "nSlutfrL")
  debug.setlocal(1, 1, captured)
  return info.name, info.nparams, info.currentline, first, debug.getlocal(1, -1), debug.getlocal(1, 2)
end
debug.sethook(function() events = events + 1 end, "crl", 5)
show(inspected(5, 6))
debug.sethook()
show(events, debug.getupvalue(inspected, 2), debug.setupvalue(inspected, 2, 9), debug.getlocal(inspected, 1), debug.gethook())
debug.upvaluejoin(inspected, 2, try, 1)
show(debug.upvalueid(inspected, 2) == debug.upvalueid(try, 1), debug.getuservalue(io.stdout, 1), pcall(debug.getinfo, 1, "?"))
local function deep(n) if n == 0 then return debug.traceback("deep") end return (deep(n - 1)) end
show(select(2, deep(40):gsub("\n", "")))
warn("@off")
