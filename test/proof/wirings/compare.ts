/** Holds the compiler and the run to the oracle's verdict. Each function lists what disagrees. */
import { isDeepStrictEqual } from "node:util"
import { Cause, type Exit } from "effect"
import { Wiring } from "effect-wiring"
import type { Fault, Opening, Verdict } from "../oracle/verdict.ts"

const key = String.raw`([\w#[\]]+(?: lifetime| control)?)`

/** The sentence of each kind of fault. Its groups are the services that it names. */
const sentences: Record<Fault["kind"], string> = {
  missing: `${key} has no provider; .* needs it`,
  duplicate: `${key} has more than one provider`,
  cycle: "cycle: (.* -> .*)",
  order: `needs (?:a wrapper of )?${key}, which is listed after it`,
  captive: String.raw`needs ${key} \(\w+\), which ends sooner`,
  environment: `(?:a provider|${key}) is for \\w+ only, but \\w+ lists it`,
  "override of nothing": `${key} is overridden, but (?:the wiring does not provide it|no declared provider has it)`,
  "override of a plain layer": `${key} comes from a plain layer, which would still be built`,
  "plain override with needs": `the override of ${key} is a plain layer with needs of its own`,
  "swap of nothing": "a layer is swapped, but the wiring does not list it",
  "default against a plain layer": `${key} has a default, which cannot give way to a plain layer`,
  "member in a private part": `${key} is listed in a private part, where its collection cannot reach it`,
  "member from a plain layer": `${key} is a collection's member, which cannot come from a plain layer`,
  private: `${key} is private to \\w+`,
  "exposes nothing": `${key} has no provider`,
  "two modules of one name": `two different modules are named ${key}`,
}

const tells = (sentence: string, { kind, services }: Fault, wording = kind) =>
  new RegExp(sentences[wording])
    .exec(sentence)
    ?.slice(1)
    .flatMap((names) => names?.split(" -> ") ?? [])
    .every((name) => services.includes(name)) ?? false

/** The types in a diagnostic. Over two sentences are joined into one text, which its second line has whole. */
const printedIn = (message: string) => {
  const type = /'this' of type '(.*)'\./.exec(message)?.[1] ?? message
  if (!type.startsWith("Sentences<")) return type
  const tuples = /^Sentences<(\[.*\]), "/.exec(type)?.[1]
  const texts = /Property '"(.*)"' is missing/.exec(message)![1]!.split(" | ")
  return [...texts.map((text) => `"${text}"`), ...(tuples ? [tuples] : [])].join(" | ")
}

/** The sentences in a diagnostic. One with a function-style tag is printed as a tuple, which is joined here. */
const sentencesIn = (message: string) =>
  printedIn(message)
    .replace(/\[([\w |]+), " have no provider"\]/, (_, names: string) =>
      names.replace(/\w+/g, '"$& has no provider; something needs it"'),
    )
    .split(" | ")
    .map((printed) =>
      [...printed.matchAll(/"([^"]*)"?|(\w+)/g)].map(([, text, name]) => text ?? name).join(""),
    )
    // The compiler cuts a long list short.
    .filter((sentence, index) => index === 0 || !/\.\.\.|^\d+more$|^$/.test(sentence))

export const compilerDisagrees = ({ faults, symptoms, ambiguous }: Verdict, messages: Array<string>) => {
  if (messages.length === 0) return faults.some(({ limit }) => !limit) ? ["the compiler accepts it"] : []
  if (ambiguous) return []
  // The oracle looks for nothing out of order in a cycle, but types that miss the cycle do.
  const missesCycle = faults.some(({ kind, limit }) => kind === "cycle" && limit)
  return [
    ...messages
      .flatMap(sentencesIn)
      .filter((sentence) => ![...faults, ...symptoms].some((fault) => tells(sentence, fault)))
      .filter((sentence) => !(missesCycle && new RegExp(sentences.order).test(sentence)))
      .map((sentence) => `the compiler says: ${sentence}`),
    ...(faults.length > 0 && messages.length > faults.length ? [`${messages.length} diagnostics`] : []),
  ]
}

/** What else a fault may look like at run time, when a plain layer hides its cause. */
const disguises: Partial<Record<Fault["kind"], Array<Fault["kind"]>>> = {
  missing: ["order"],
  captive: ["missing", "order"],
  private: ["missing", "order"],
  "override of a plain layer": ["override of nothing"],
  "exposes nothing": ["duplicate"],
}

const explains = (fault: Fault, { kind, message, services }: Wiring.Fault) =>
  [fault.kind, ...(disguises[fault.kind] ?? [])].some((wording) => tells(message, fault, wording)) ||
  // A plain layer fails on the first need that is not there yet, which may be only on the way to the fault.
  (["order", "missing"].includes(kind) && ["order", "cycle"].includes(fault.kind)) ||
  // A provider also waits for the service further out, in case its module's plain layers lack it.
  (kind === "cycle" && fault.kind === "order") ||
  // A run does not know that a plain layer is a rival, and may trip over the wrong provider first.
  (["order", "cycle", "captive"].includes(kind) &&
    fault.kind === "duplicate" &&
    services.some((each) => fault.services.includes(each))) ||
  (kind === "order" && ["missing", "captive", "private"].includes(fault.kind))

export const runDisagrees = (
  { faults, expected, builtFirst }: Verdict,
  exit: Exit.Exit<Opening, unknown>,
) => {
  if (exit._tag === "Failure") {
    const error = Cause.squash(exit.cause)
    if (!(error instanceof Wiring.WiringError)) return [`the run fails with ${Cause.pretty(exit.cause)}`]
    // What such a layer overrides cannot be read at run time, so any fault may follow from it.
    if (faults.some(({ kind }) => kind === "plain override with needs")) return []
    // The run keeps such a default, with its needs.
    if (faults.some(({ kind }) => kind === "default against a plain layer")) return []
    const explained = error.faults.some((reported) => faults.some((fault) => explains(fault, reported)))
    return explained ? [] : [`the run says: ${error.message}`]
  }
  if (!expected) return faults.some((fault) => fault.showsAtRunTime) ? ["the run succeeds"] : []
  const first = builtFirst.map((id) => exit.value.log.find((line) => line.startsWith(`${id} `)))
  const log = exit.value.log.filter((line, index, all) => !first.includes(line) || all.indexOf(line) < index)
  const actual = { ...exit.value, log }
  return isDeepStrictEqual(actual, expected) ? [] : [`the run gives ${JSON.stringify(actual)}`]
}
