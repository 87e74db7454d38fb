-- The compiler, the virtual machine and the collector. Nothing printed depends on an address or on the order of a hash.
math.randomseed(7)
local function show(...)
  local parts = table.pack(...)
  for i = 1, parts.n do parts[i] = tostring(parts[i]):gsub("0x%x+", "address") end
  print(table.concat(parts, " "))
end
local function run(source, ...)
  local chunk, message = load(source, "=chunk")
  if chunk then show(pcall(chunk, ...)) else show(message) end
end

-- Every operator, with its operands in registers, constants and immediates.
local operands = {"0", "1", "-1", "63", "64", "-128", "129", "70000", "0x7fffffffffffffff", "0x8000000000000000", "0.5",
  "-3.0", "2^53", "1e308", "(1/0)", "'10'", "'x'", "nil", "{}", "M"}
local meta = {}
for name in ("add sub mul div mod pow idiv band bor bxor shl shr concat lt le eq unm bnot len call"):gmatch("%a+") do
  meta["__" .. name] = function() return name end
end
M = setmetatable({}, meta)
for operator in ("+ - * / // % ^ & | ~ << >> .. < <= > >= == ~= and or"):gmatch("%S+") do
  for _, left in ipairs(operands) do
    for _ = 1, 4 do
      local right = operands[math.random(#operands)]
      local form = ({"return (%s) OP (%s)", "local a, b = %s, %s return a OP b", "local a = %s return a OP (%s)",
        "local b = %s if (%s) OP b then return 1 end"})[math.random(4)]
      run((form:format(left, right):gsub("OP", {OP = operator})))
    end
  end
end
for _, value in ipairs(operands) do
  for _, operator in ipairs {"-", "~", "#", "not "} do run(("local a = %s return %sa, %s(%s)"):format(value, operator, operator, value)) end
  run(("local n = 0 for i = %s, 3, 2 do n = n + 1 if n > 9 then break end end return n"):format(value))
  run(("local n = 0 for i = 3, %s, -1 do n = n + 1 if n > 9 then break end end return n"):format(value))
  run(("local t = {} t[%s] = 1 return (%s).field, (%s)()"):format(value, value, value))
end

-- The limits of the compiler.
local function numbered(form, count, between)
  local parts = {}
  for i = 1, count do parts[i] = form:gsub("N", i) end
  return table.concat(parts, between)
end
run("return #{" .. numbered("N.5", 3000, ",") .. "}")
run("local t = {" .. numbered("kN = 'sN'", 600, ",") .. "} t.k599 = t.k600 .. t.k1 return t.k599, t:k600()")
run(numbered("local vN = N", 201, "\n"))
run(numbered("local vN = N", 150, "\n") .. " return (function() return " .. numbered("vN", 150, "+") .. " end)()")
run("return select('#', " .. numbered("N", 300, ",") .. ")")
run("return " .. ("("):rep(300) .. "1" .. (")"):rep(300))
run("local x = 0" .. ("\n"):rep(400) .. ("x = x + 1 "):rep(400) .. "error('late')")
run("local function f(n) return 1 + f(n + 1) end return f(1)")
run("local function f() return string.gsub('a', 'a', f) end return f()")

-- One program, then damaged copies of it, which are compiled and never run.
local program = [==[
local log <const> = {}
do local closing <close> = setmetatable({}, {__close = function() log[#log + 1] = "closed" end}) end
local function sum(...) local s = 0 for _, v in ipairs {...} do s = s + v end return s, ... end
local object = {count = 0x1p4, text = "a\tb\65\x41\u{20AC}\z
   c", [1] = [[long
string]], 'two'; sum(1, 2.5e-1)}
function object:add(n) self.count = self.count + n return self end --[[ comment ]]
for i = 1, 3 do if i == 2 then goto next elseif not i then break else log[#log + 1] = function() return i end end ::next:: end
local a, b, c = 1, nil
repeat local d = a; a, b = a + 1, d until d >= 3 and (b or c)
while a > 0 do a = a - 1; object[a], a = a, a end
return object:add(2):add(a).count, object.text, #log, sum(b, 4)
]==]
run(program)
local pieces = {"(", ")", "end", "'", "\\", "[=[", "--[[", "0x", "1e", "..", "...", "::", "goto x", "<", "\r\n", "\0", "\\u{", "break"}
for _ = 1, 600 do
  local at = math.random(#program)
  show(select(2, load(program:sub(1, at) .. pieces[math.random(#pieces)] .. program:sub(at + math.random(5)), "=damaged")))
end
for _, strip in ipairs {false, true} do
  local binary = string.dump(load(program), strip)
  run(binary)
  for length = 1, #binary - 1, 7 do show(load(binary:sub(1, length))) end
end

-- Tables that grow, shrink and rehash.
local t = {}
for i = 1, 4000 do
  local key = ({i, math.random(300), -i, i + 0.5, "k" .. i % 500, ("long"):rep(12) .. i % 9, i % 2 == 0, {}, print})[math.random(9)]
  t[key] = math.random(4) > 1 and i or nil
end
local total = 0
for key, value in pairs(t) do total = total + value; t[key] = nil end
show(total, next(t), pcall(next, t, "absent"))
local proxy = setmetatable({}, {__index = setmetatable({}, {__index = function(_, key) return key end}), __newindex = t})
proxy.x, proxy[1] = proxy.y, proxy[2]
show(t.x, t[1])

-- Coroutines, with yields across calls, metamethods and closing.
local yielding = setmetatable({}, {__add = coroutine.yield, __lt = coroutine.yield, __concat = coroutine.yield,
  __index = coroutine.yield, __close = coroutine.yield})
local worker = coroutine.create(function(...)
  local closing <close> = yielding
  show(pcall(function() local inner <close> = yielding; error({yielding + 1, yielding < yielding, "a" .. yielding .. "b"}) end))
  for value in coroutine.wrap(function() for i = 1, 5 do coroutine.yield(i) end end) do coroutine.yield(value, yielding.x) end
  return ...
end)
repeat show(coroutine.resume(worker, 1, 2)) until coroutine.status(worker) == "dead"
show(coroutine.resume(worker), coroutine.close(worker), coroutine.isyieldable(), pcall(coroutine.wrap(error), "inside"))
show(xpcall(error, function(message) return debug.traceback(message, 1):match("[^\n]*") end, "traced"))

-- Both collectors, with weak tables and finalisers.
for _, mode in ipairs {"generational", "incremental", "generational"} do
  collectgarbage(mode)
  local keys, values, kept, finalised = setmetatable({}, {__mode = "k"}), setmetatable({}, {__mode = "v"}), {}, 0
  for i = 1, 2000 do
    local object = setmetatable({name = "n" .. i}, i % 10 == 0 and {__gc = function() finalised = finalised + 1 end} or nil)
    keys[object], values[i], kept[i % 50] = {object}, object, coroutine.wrap(function() coroutine.yield(object) end)
    kept[i % 50]()
    if i % 300 == 0 then collectgarbage("step", i // 100) end
  end
  kept = nil
  collectgarbage()
  collectgarbage()
  show(mode, finalised, next(keys), next(values))
end
