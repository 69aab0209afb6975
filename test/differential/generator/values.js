// The types of a program's values: how each is made, read and changed. writer.js describes the notation.
//
// `reads` are costly and give a number. `changes` stand alone, since they also go into helpers. `parts` lead to an
// object inside. No expression yields NaN, a hole, or `undefined` under a type that denies it: `safe` trusts that.
export const TYPES = {
  num: { spelled: "number", names: "count limit index total", makes: ["$digit", "$num + 1"] },
  str: { spelled: "string", names: "key text name", makes: ["$word", '$str + "b"'] },
  bool: { spelled: "boolean", names: "isOn done", makes: ["$num > $digit"] },
  nums: {
    spelled: "number[]",
    names: "ids values items idSet",
    makes: [
      "«[...$nums] ¦ $nums.slice(«¦1») ¦ Array.from($nums) ¦ $nums.concat($digit) ¦ $nums.toSorted()»",
      "«$nums.map((@n::num) => $num % 7) ¦ $nums.filter((@n::num) => $bool) ¦ [$num, $digit, $digit]»",
      "«$rows.map((@r) => @r.id) ¦ $rows.flatMap((@r) => @r.tags) ¦ [...$set] ¦ [...$map.keys()]»",
      "«Object.values($dict) ¦ $grid.flat() ¦ ($grid.find((@g) => @g.length > 1) ?? [0])»",
    ],
    reads: [
      "$it.«indexOf ¦ lastIndexOf»($num)",
      '«$it.join("") ¦ JSON.stringify($it) ¦ String($it) ¦ `${$it}`.trim()».length',
      "$it.reduce((@a, @b) => @a + @b«, 0 ¦ , 0 ¦ »)",
      "«Math.max(0, ...$it) ¦ new Set($it).size ¦ ($it.toSorted()[0] ?? 0)»",
      "«$it.filter((@n::num) => $bool).length ¦ $it.findIndex((@n::num) => @n > $num)»",
    ],
    changes: [
      "$it.«push ¦ push ¦ unshift»($digit)",
      "$it.«pop() ¦ shift() ¦ reverse() ¦ sort() ¦ fill($digit) ¦ splice(0, 1) ¦ copyWithin(0, 1)»",
      "«$it[0] = $digit ¦ $it.length = 0 ¦ [$it[0]] = [$digit] ¦ Object.assign($it, [$digit]) ¦ Reflect.set($it, 0, 9)»",
      "«$it.forEach((@n, @i, @all) => (@all[@i] = @n + 1)) ¦ Array.prototype.push.call($it, $digit)»",
    ],
    views: ["(number | string)[]", "unknown[]", "{ length: number; pop(): unknown }", 'Pick<number[], "pop">'],
    viewChange: "$it.pop()",
  },
  strs: {
    spelled: "string[]",
    names: "keys names words keySet",
    makes: ['«[...$strs] ¦ $str.split("") ¦ Object.keys($dict) ¦ $rows.map((@r) => @r.key) ¦ $nums.map(String)»'],
    reads: ["$it.indexOf($str)", '$it.join("-").length', "$it.findIndex((@s::str) => @s.includes($str))"],
    changes: ["$it.«push($word) ¦ unshift($word) ¦ pop() ¦ reverse() ¦ sort()»"],
  },
  row: {
    spelled: "Row",
    names: "row user entry item",
    makes: ["«{ id: $num, key: $str, tags: $nums } ¦ { ...$row } ¦ blank() ¦ { ...$row, tags: [$digit] }»"],
    reads: ["«JSON.stringify($it).length ¦ $it.key.toUpperCase().length ¦ $it.tags.indexOf($it.id)»"],
    changes: [
      '«$it.id++ ¦ $it.id = $digit ¦ $it["id"] += 2 ¦ $it.key += "a" ¦ $it.tags = [$digit] ¦ $it.tags.push($digit)»',
      "«Object.assign($it, { id: 11 }) ¦ { id: $it.id } = { id: 12 } ¦ [$it.id, $it.key] = [13, $word]»",
    ],
    parts: [["nums", "$it.tags"]],
    views: ["{ id: number }", 'Pick<Row, "id">', "{ id: number | string; note?: string }", "{ id: unknown }"],
    viewChange: "$it.id = 14",
  },
  rows: {
    spelled: "Row[]",
    names: "rows users entries rowById",
    makes: [
      "«[...$rows] ¦ $rows.filter((@r::row) => $bool) ¦ $rows.map((@r) => ({ ...@r })) ¦ [$row, ...$rows]»",
      "«[...$table.values()] ¦ $rows.toReversed() ¦ $nums.map((@n) => ({ id: @n, key: `k${@n}`, tags: [@n] }))»",
    ],
    reads: [
      "«($it.find((@r) => @r.id > 1)?.id ?? 0) ¦ $it.findIndex((@r) => @r.key === $str) ¦ JSON.stringify($it).length»",
      "$it.flatMap((@r) => @r.tags).length",
      "«$it.reduce((@a, @r) => @a + @r.id + @r.tags.length, 0) ¦ $it[«0¦2»].tags.indexOf($digit)»",
    ],
    changes: [
      "$it.«push({ id: $digit, key: $word, tags: [] }) ¦ pop() ¦ shift() ¦ reverse() ¦ sort((@a, @b) => @b.id - @a.id)»",
      '$it.«forEach ¦ map»((@r) => «@r.id++ ¦ (@r.key += "b") ¦ @r.tags.push(1)»)',
    ],
    parts: [["row", "(«$it[0] ¦ $it.at(-1) ¦ $it.find((@r) => @r.id > 1) ¦ $it.slice(1).pop()» ?? blank())"]],
    views: ["{ id: number }[]", "readonly { id: number; note?: string }[]"],
    viewChange: "$it.forEach((@r) => @r.id++)",
  },
  maybe: {
    spelled: "Row | undefined",
    names: "owner found",
    makes: ["«$rows.find((@r::row) => $bool) ¦ $table.get($num) ¦ $rows.at($digit)»"],
    reads: ["«($it?.tags.indexOf($digit) ?? 0) ¦ $it!.tags.indexOf($digit) ¦ JSON.stringify($it ?? null).length»"],
    changes: ["$it?.tags.unshift($digit)"],
    parts: [["row", "($it ?? blank())"]],
  },
  grid: {
    spelled: "number[][]",
    names: "grid groups",
    makes: ["«[$nums, $nums] ¦ $rows.map((@r) => @r.tags) ¦ $nums.map((@n) => [@n]) ¦ $grid.slice()»"],
    reads: ["«$it.flat().length ¦ $it.join().length ¦ $it[0].indexOf($digit) ¦ $it.findIndex((@g) => @g.length > 2)»"],
    changes: ["«$it.push([$digit]) ¦ $it.reverse() ¦ $it[0]?.push($digit) ¦ $it.forEach((@g) => @g.pop())»"],
    parts: [["nums", "($it[0] ?? [0])"]],
  },
  map: {
    spelled: "Map<number, number>",
    names: "rates prices",
    makes: ["«new Map($map) ¦ new Map($nums.map((@n, @i) => [@n, @i])) ¦ new Map<number, number>().set(1, $num)»"],
    reads: ["«($it.get($num) ?? 0) ¦ ($it.get(1) ?? 0) ¦ $it.get($num)!.toFixed().length ¦ [...$it].join().length»"],
    changes: [
      "$it.«set(1, 15) ¦ set($digit, $digit) ¦ delete(1) ¦ clear() ¦ forEach((@v, @k, @m) => @m.set(@k, @v + 1))»",
    ],
    views: ["Map<unknown, unknown>", "{ clear(): void }"],
    viewChange: "$it.clear()",
  },
  table: {
    spelled: "Map<number, Row>",
    names: "byId cache",
    makes: ["«new Map($table) ¦ new Map($rows.map((@r) => [@r.id, @r]))»"],
    reads: ["«($it.get($num)?.id ?? 0) ¦ ($it.get(1)?.tags.length ?? 0) ¦ JSON.stringify([...$it.values()]).length»"],
    changes: ["$it.«set(1, blank()) ¦ delete(1) ¦ get(1)?.tags.push(2) ¦ forEach((@r) => @r.id++)»"],
    parts: [["row", "(«$it.get(1) ¦ [...$it.values()][0] ¦ [...$it][0]?.[1] ¦ $it.values().next().value» ?? blank())"]],
  },
  set: {
    spelled: "Set<number>",
    names: "seen allowed",
    makes: ["«new Set($nums) ¦ new Set($set) ¦ new Set<number>().add($num)»"],
    reads: ["«Number($it.has($num)) ¦ [...$it].join().length ¦ Array.from($it).indexOf($digit)»"],
    changes: ["$it.«add($digit) ¦ add($digit) ¦ delete($digit) ¦ clear()»"],
  },
  dict: {
    spelled: "Record<string, number>",
    names: "counts totals",
    makes: ["«{ ...$dict } ¦ { a: $num, b: 2 } ¦ Object.fromEntries($rows.map((@r) => [@r.key, @r.id]))»"],
    reads: ["«Object.keys($it) ¦ Object.entries($it).join() ¦ JSON.stringify($it) ¦ Object.values($it).join()».length"],
    changes: ["«$it.c = 16 ¦ $it[$word] = 17 ¦ delete $it.a ¦ $it.d ??= 18 ¦ Object.assign($it, { e: 1 })»"],
    views: ["{ a?: number }", "Record<string, unknown>"],
    viewChange: "$it.a = 190",
  },
  stock: {
    spelled: "Stock",
    names: "stock store",
    makes: ["new Stock($nums)«¦.add($digit)»"],
    reads: ["«$it.position($num) ¦ $it.total ¦ JSON.stringify($it).length ¦ $it.items.indexOf($it.ticket)»"],
    changes: ["«$it.add($digit) ¦ $it.ticket ¦ $it.count++ ¦ $it.items = [$digit]»"],
    parts: [["nums", "$it«¦.add(1)».items"]],
    views: ["{ add(item: number): unknown }"],
    viewChange: "$it.add(2)",
  },
  regex: {
    spelled: "RegExp",
    names: "pattern regex",
    makes: ['«/a/«¦g¦y» ¦ new RegExp($str«¦, "g"¦, "y"») ¦ new RegExp("[ab]"«¦, "g"»)»'],
    reads: [
      '«Number($it.test($str)) ¦ ($it.exec("abab")?.index ?? 9) ¦ "abab".«replace($it, "") ¦ split($it)».length»',
    ],
    changes: ['«$it.test("aab") ¦ $it.lastIndex = 1 ¦ "ab".match($it) ¦ "ab".replace($it, "")»'],
  },
  date: {
    spelled: "Date",
    names: "day since",
    makes: ["new Date(«$num * 1e9 ¦ $date»)"],
    reads: ["«$it.toISOString().indexOf('1') ¦ $it.toUTCString().indexOf('1') ¦ JSON.stringify($it).indexOf('2')»"],
    changes: ["$it.«setUTCFullYear(2011) ¦ setTime(1e12) ¦ setUTCMonth(10)»"],
  },
  log: { spelled: "Log", names: "log logger", makes: ["new Log($num)"], changes: ["$it.level = $digit"] },
  book: {
    spelled: "Book",
    names: "book",
    makes: ["bookOf($digit)"],
    reads: ["$it.copies", "JSON.stringify($it)"],
    changes: ["«$it.copies++ ¦ $it.id++ ¦ $it.title += 'x'»"],
  },
  shelf: {
    spelled: "Book[]",
    names: "shelf",
    makes: ["[bookOf($digit)]"],
    reads: ["JSON.stringify($it)"],
    changes: ["$it.«pop() ¦ reverse() ¦ forEach((@b) => @b.copies++)»"],
    parts: [["book", "($it[0] ?? bookOf(0))"]],
  },
  books: { spelled: "Books", names: "books" },
  source: { spelled: "Source", names: "source" },
  db: { spelled: "Drizzle", names: "db" },
  poke: { spelled: "() => number", names: "notify" },
};

/** The types that a hole of no fixed type takes; the commonest stand twice. */
export const OBJECT_TYPES =
  "nums nums nums rows rows row row strs maybe grid map map table set dict stock regex date".split(" ");

/** Holes that stand for an expression. The first of each is the simplest. */
export const EXPRESSIONS = {
  digit: ["«1¦1¦2¦2¦3¦0¦4¦5»"],
  word: ['"«a¦a¦b¦ab¦B¦»"'],
  small: ["$digit", "«$nums.length ¦ $row.id ¦ $set.size ¦ ($nums[0] ?? 0) ¦ $stock.count ¦ ($dict.a ?? 0)»"],
  cheap: [
    "$num «> ¦ < ¦ >=» $digit",
    "«$num % 2 === 0 ¦ $small > $num ¦ $str.length > 1 ¦ $str.startsWith($word) ¦ $row.key > $str»",
    "«$nums.length > $digit ¦ $rows[0].id > 1 ¦ $maybe!.id > 1 ¦ $row.id > $num ¦ $effect > 0»",
  ],
  dear: ["$costly «> ¦ <» $digit", "«$nums.includes($num) ¦ $rows.some((@r::row) => $cheap) ¦ $regex.test($str)»"],
  /** What may be missing, under a type that does not say so. */
  unproven: ["$rows[«0¦2»]", "$maybe!", "$table.get($num)!", "($maybe as Row)"],
  looseWork: [
    "$str.«toUpperCase() ¦ trim() ¦ split('') ¦ repeat($num % 4 - 1)».length",
    "^function @rank(@of: Row): number { return @of.tags.indexOf(1); }\n@rank($unproven)",
    "«JSON.stringify(JSON.parse($str)).length ¦ $str.search(new RegExp($str)) ¦ $str.indexOf($str)»",
  ],
};
