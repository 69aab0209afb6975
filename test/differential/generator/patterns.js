// What the transforms look for, with room for hazards. writer.js describes the notation.
import { OBJECT_TYPES, TYPES } from "./values.js";

const hoistInvariant = [
  `%threaten
   %loop
     %any
     «emit($num + $v:costly); ¦ const @value:num = $v:costly;\nemit(@value); ¦ if ($cheap) emit($v:costly); ¦ emit($cheap ? $v:costly : 0);»
     %any
   }`,
  `%threaten
   %loop
     %any
     %loop
       emit($v:costly + $num);
       %any
     }
     %any
   }`,
  `%threaten
   %loop
     %any
     const @made:it«¦: $T» = $v:make;
     %use @made
     %any
   }`,
  `%threaten
   %loop
     «keep($v:make); ¦ emit([$v:make].length); ¦ const @later = () => $v:costly;\n%any\nemit(@later());»
     %any
   }`,
  "%threaten\nemit(«¦$effect + »$xs:nums.«map ¦ filter ¦ findIndex»((@n::num) => «¦¦$effect + »@n + $v:costly > 3).toString().length);",
  "%threaten\nemit(<ul>{$xs:nums.map((@n::num) => <li «¦title={$effect} ¦ »key={@n}>{@n + $v:costly}«¦{$effect}»</li>)}</ul>);",
  "%threaten\nfor (let @i = «0 ¦ 0 ¦ $effect»; @i < $v:costly % 5; @i++) {\nemit(@i);\n%any\n}",
  `%threaten
   %loop
     «%guard !$m:maybe\n ¦ if ($m:maybe !== undefined)  ¦ $m:maybe && »emit($m.«tags.indexOf($digit) ¦ key.toUpperCase()»);
     %any
   }`,
  `«const @first = $unproven; ¦ let @first = blank();\n@first = $unproven; ¦ const [@first] = $rows;»
   %loop
     emit(@first.tags.indexOf($digit));
   }`,
  `%threaten
   %each @n $xs:nums nums
     «emit((@n / 3).toLocaleString("en-US", { maximumFractionDigits: «1 ¦ $d:num» })); ¦ emit(String(@n).localeCompare($s:str, "en", { numeric: true }));»
     %any
   }`,
];

const indexSearch = [
  `%threaten
   %each @id $xs:nums nums
     %any
     emit(«$ys:nums.«includes(@id) ¦ indexOf(@id) ¦ indexOf(@id) >= 0 ¦ some((@y) => @y === @id) ¦ includes(@id, 1)» ¦ $rs:rows.map((@r) => @r.id).includes(@id)»);
     %any
   }`,
  `%threaten
   %each @id $xs:nums nums
     %any
     «const @hit:maybe = $ys:rows.«find ¦ find ¦ findLast» ¦ const @hit:rows = $ys:rows.filter ¦ const @hit:num = $ys:rows.findIndex»((@r) => «@r.id === @id ¦ @id === @r.id ¦ @r.tags.length === @id ¦ @r.tags[0] == @id»«¦¦¦ && $cheap»);
     %use @hit
     %any
   }`,
  "%threaten\nemit($xs:rows.«filter ¦ map»((@r) => «¦¦$effect > 0 && »«$ys:strs.includes(@r.key) ¦ !$ys:rows.some((@o) => @o.key === @r.key) ¦ $ys:str.includes(@r.key)»));",
  "%threaten\nemit($xs:nums.«toSorted ¦ sort»((@a, @b) => $ys:nums.indexOf(@a) - $ys.indexOf(@b)));",
  `const @seen:nums: number[] = «[] ¦ [] ¦ [...$nums] ¦ $nums»;
   %threaten @seen
   %each @id $xs:nums nums
     %any
     «if (!@seen.includes(@id)) @seen.push(@id«¦¦ + 1»); ¦ %guard @seen.includes(@id)\n%any\n@seen.push(@id);»
     %any
   }
   emit(@seen);`,
  `%threaten
   const @lookUp = (@id: number) => $ys:rows.«find ¦ some ¦ filter»((@r) => @r.id === @id);
   %any
   %each @n $xs:nums nums
     %any
     keep(@lookUp(@n));
     %any
   }
   %any
   «¦¦keep(@lookUp(1));»`,
];

const GROWN =
  "«[...@all, @n] ¦ [...@all, @n, $small] ¦ @all.concat(«@n ¦ [@n]») ¦ [...@all, ...$nums.slice(0, 2)] ¦ [@n, ...@all] ¦ [...@all, @all.length] ¦ [...@all, $effect]»";
const SEED = "«[] ¦ [] ¦ [0] ¦ $seed:nums ¦ [...$seed:nums]»";
const accumulateInPlace = [
  `%threaten\nconst @result:nums = $xs:nums.reduce<number[]>((@all, @n::num) => «¦¦$cheap ? @all : »${GROWN}, ${SEED});\n%use @result`,
  `const @result:nums = $xs:nums.reduce<number[]>((@all::nums, @n::num) => {
     %threaten @all
     %any
     return ${GROWN};
   }, ${SEED});
   %use @result`,
  `let @all:nums: number[] = ${SEED};
   %threaten @all
   %each @n $xs:nums nums
     %any
     «¦¦if ($cheap) »@all = ${GROWN};
     %any
   }
   %use @all`,
  `const @result:dict = $xs:rows.reduce<Record<string, number>>((@all, @r) => ({ ...@all, «[@r.key] ¦ [@r.id] ¦ [@r.id] ¦ a»: «@r.id ¦ (@all.a ?? 0) + 1 ¦ $effect» }), «{} ¦ {} ¦ $seed:dict»);
   %use @result`,
  `let @all:dict: Record<string, number> = «{} ¦ { a: 1 } ¦ $seed:dict»;
   %threaten @all
   %each @r $xs:rows rows
     %any
     @all = { ...@all, «[@r.key]: @r.id ¦ [@r.id]: $small ¦ ...$dict» };
     %any
   }
   %use @all`,
  `let @all:set = «new Set<number>() ¦ new Set($seed:set) ¦ $seed:set»;
   %threaten @all
   %each @n $xs:nums nums
     %any
     @all = «new Set([...@all, @n]) ¦ new Set([...@all, ...$nums]) ¦ new Set([@n, ...@all]) ¦ new Set(@all).add($effect)»;
     %any
   }
   %use @all`,
  `%threaten
   const @result:map = $xs:rows.reduce((@all, @r) => «new Map([...@all, [@r.id, $small]]) ¦ new Map(@all).set(@r.id, @all.size + $effect)», «new Map<number, number>() ¦ $seed:map»);
   %use @result`,
];

const cheapFirst = [
  "%threaten\n«if ($dear && $cheap) emit(1); ¦ emit($dear «&& ¦ ||» $cheap); ¦ emit($dear || $dear || $cheap); ¦ emit($cheap && $dear && $cheap);»",
  "%threaten\nemit(«$costly ¦ $nums.find((@n) => @n > 1) ¦ $dear» «&& ¦ ||» «$small ¦ $cheap»);",
  "%threaten\nif («$m:maybe && $dear ¦ $m:maybe?.tags.includes($num)» && $m.id > $digit) emit($m.id);",
  "%threaten\nif ($xs:rows.some((@r::row) => «$cheap ¦ $effect + @r.id > 2») && «$xs[0].id ¦ $xs.length ¦ $small» > 1) emit(2);",
  "%threaten\nemit(JSON.stringify($a:row.tags) === JSON.stringify($b:row.tags) && $a.key === $b.key && $a.id === $b.id);",
  "%threaten\n%each @n $xs:nums nums statement\nif ($dear) continue;\n%any\nif ($cheap) «continue ¦ continue ¦ break»;\nemit(@n);\n}",
];

const MESSAGE =
  "«`at ${$costly}` ¦ `${JSON.stringify($rows)} ${$num}` ¦ 'at ' + $nums.join() ¦ `${$costly} ${$effect}` ¦ $nums.sort().join()»";
const lazyLog = [
  `%threaten\n%any\n$log.debug(${MESSAGE});`,
  `%threaten\nif ($cheap) $log.debug(${MESSAGE});\nelse emit(3);`,
  `%threaten\n%loop\n%any\n$log.debug(${MESSAGE});\n}`,
  `%threaten\n$nums.forEach((@n::num) => $log.debug(${MESSAGE}));`,
  `%threaten\ninvariant(«$cheap ¦ $dear ¦ $effect > $num», ${MESSAGE});`,
];

const deferWork = [
  "%threaten\nconst @work = $v:costly;\n%any\n%guard\n%any\nemit(@work);",
  "%threaten\nconst @work: $T = $v:make;\n%any\n%guard\n«emit ¦ keep»(@work);",
  "%threaten\nconst @work = $v:costly;\n%any\nif ($cheap) {\n%any\nemit(@work);\n}",
  "%threaten\nconst @work = $v:costly;\n%any\nemit(«$cheap && @work > 1 ¦ $cheap ? @work : 0 ¦ $cheap ? $effect + @work : 0»);",
  "%threaten\nconst @work = $v:costly;\n%any\nemit(<p>«¦{$effect}»{$cheap && <b>{@work}</b>}</p>);",
  "%threaten\nconst @work = $v:costly;\nswitch ($num % 3) {\ncase 0:\nemit($effect);\n«break;¦»\ncase 1:\nemit(@work);\n}",
];

const needlessCopy = [
  "%threaten\nemit($xs:nums.filter((@n::num«¦¦, @i::num») => «$cheap ¦ $cheap ¦ $effect + @n > 2»)«[0] ¦ .at(0) ¦ .at(-1) ¦ .length > 0 ¦ .length === 0 ¦ .length > 1 ¦ .pop() ¦ .shift()»);",
  "%threaten\nconst [@first] = $xs:rows.filter((@r::row) => $cheap);\nkeep(@first);",
  "%threaten\nemit(«[...$set] ¦ Array.from($set) ¦ [...$map.keys()] ¦ [...$map.values()]».«includes($num) ¦ includes($effect) ¦ length ¦ some((@n) => @n > $effect)»);",
  "%threaten\nfor (const @n::num of «[...$s:set] ¦ Array.from($s:map.keys()) ¦ [...$s:nums] ¦ [...$s:map.values()]») {\n%any\nemit(@n);\n}",
  "%threaten\nfor (const @key::num of $m:map.keys()) {\n%any\n«emit($m.get(@key)); ¦ const @value = $m.get(@key)!;\n%any\nemit(@value);»\n%any\n}",
  "%threaten\nconst @hits = $xs:rows.filter((@r::row) => $cheap);\n%any\n«emit(@hits.length > 0); ¦ keep(@hits[0]); ¦ if (@hits.length) keep(@hits[0]);»",
  "%threaten\nconst @copy = «[...$set] ¦ Array.from($map.keys())»;\n%any\nemit(@copy.«includes($num) ¦ length»);",
  "%threaten\nemit([...$m:map.keys()].map((@key) => «¦¦$effect + »$m.get(@key)!));",
];

const bulkOperation = [
  "%threaten\nfor (let @i = «0 ¦ 0 ¦ 1»; @i «< ¦ < ¦ <=» «$digit ¦ $num ¦ $num - 2 ¦ $num / 2 ¦ $xs.length»; @i++) $xs:nums.«splice(«0 ¦ 1 ¦ -1 ¦ $num ¦ @i», 1) ¦ shift() ¦ pop()»;\nemit($xs);",
  "const @out:nums: number[] = «[] ¦ [] ¦ [1, 2] ¦ $nums»;\n%threaten @out\n%each @n $xs:nums nums\n%any\n@out.unshift(@n«¦¦, 0»);\n%any\n}\n%use @out",
  `const @queue:nums = «[...$nums] ¦ [$digit, 1] ¦ $nums»;
   %threaten @queue
   while (@queue.length«¦ > 0») {
     const @n:num = @queue.shift()!;
     %any
     if (@n > 0 && @n < 4) @queue.push(@n - 1);
     emit(«@n ¦ @n ¦ @queue.length»);
   }
   «¦¦emit(@queue);»`,
  "%threaten\nif ($xs:nums.includes($n:num)) {\n%any\n«emit($xs.indexOf($n)); ¦ $xs.splice($xs.indexOf($n), 1);»\n}",
  "%threaten\nif ($xs:rows.some((@r) => @r.id > $n:num)) {\n%any\nkeep($xs.«find ¦ findIndex»((@r) => @r.id > $n));\n}",
  "const @result:nums = $xs:nums.reduce<number[]>((@all::nums, @n::num) => {\n%threaten @all\n%any\n@all.unshift(@n);\nreturn @all;\n}, «[] ¦ [] ¦ [1, 2] ¦ $nums»);\n%use @result",
];

const signedModulo = ["emit($xs:nums[(($num * 31) «| 0 ¦ << 28 ¦ >>> 0») % $xs.length]);"];

/** Each kind as often as it stands here. */
const KINDS = [
  ...[hoistInvariant, indexSearch, accumulateInPlace].flatMap((kind) => [kind, kind]),
  hoistInvariant,
  cheapFirst,
  lazyLog,
  deferWork,
  needlessCopy,
  bulkOperation,
];

export function pattern(writer) {
  const { dice } = writer;
  const type = dice.pick(OBJECT_TYPES);
  writer.touched = [];
  writer.write(dice.pick(dice.chance(1) ? signedModulo : dice.pick(KINDS)), { T: TYPES[type].spelled }, type);
}
