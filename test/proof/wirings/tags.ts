/** The source of the tags that all cases share. */
import {
  absentKey,
  cellKeys,
  classKeys,
  functionKeys,
  listKey,
  memberOrders,
  objectKeys,
  primitiveKeys,
  qualifiedKeys,
  referenceKeys,
  tableKey,
  unset,
} from "./keys.ts"

/** The variable that holds the tag of `key`. */
export const tag = (key: string) => (primitiveKeys.includes(key) ? `_${key}` : key.replace(/\W/g, "_"))

const bracketed = (key: string) => /\[(\w+)\]/.exec(key)![1]

const declarations = [
  ...[...classKeys, absentKey].flatMap((key) => [
    `class ${key} extends Service<${key}, string>()("${key}") {}`,
    `class ${key}Twin extends Service<${key}Twin, number>()("${key}") {}`,
  ]),
  ...objectKeys.map((key) => `class ${key} extends Service<${key}, Boxed>()("${key}") {}`),
  ...functionKeys.flatMap((key) => [
    `interface ${key} { readonly is${key}: true }`,
    `const ${key} = tagOf<${key}, string>("${key}")`,
  ]),
  ...primitiveKeys.map((key) => `const ${tag(key)} = tagOf<${key}, string>("${key}")`),
  ...referenceKeys.map((key) => `const ${key} = reference("${key}", "${unset}")`),
  ...qualifiedKeys.map(
    (key) => `const ${tag(key)} = Qualifier.make(${key.split("[")[0]}, "${bracketed(key)}")`,
  ),
  `const ${listKey} = Collection.make<string>()("${listKey}")`,
  ...Object.entries(memberOrders).map(
    ([key, order]) => `const ${tag(key)} = ${listKey}.member("${key.split("#")[1]}", { order: ${order} })`,
  ),
  `const ${tableKey} = Keyed.make<Record<"a" | "b", string>>()("${tableKey}", ["a", "b"])`,
  ...cellKeys.map((key) => `const ${tag(key)} = ${tableKey}.at("${bracketed(key)}")`),
]

export const tagNames = [...new Set(declarations.map((line) => line.split(" ")[1]!))]

export const tagsSource = [
  `import { Collection, Keyed, Qualifier } from "effect-wiring"`,
  `import { reference, Service, tagOf } from "../effect.ts"`,
  `import type { Boxed } from "./kit.ts"`,
  ...declarations.map((line) => `export ${line}`),
].join("\n")
