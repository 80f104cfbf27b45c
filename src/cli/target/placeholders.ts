/**
 * Makes a wiring of placeholder entries in the shape that the source shows, so that it can be planned although none
 * of the project has run. That works for layers, and for providers that are written with nothing but tags.
 * Lifetimes, collections and the like cannot be rebuilt from their source.
 */
import * as Layer from "effect/Layer"
import type { Expression, Node as Syntax } from "typescript/ast"
import type { SourceLookup } from "../../inspect/source/lookup.ts"
import { coreOf } from "../../inspect/source/walk.ts"
import { ambientNode } from "../../internal/features/ambient/pass.ts"
import { defaultNode } from "../../internal/features/defaults.ts"
import { makeModule } from "../../internal/features/modules/module.ts"
import { override } from "../../internal/features/overrides/override.ts"
import { swapInWiring } from "../../internal/features/overrides/swap.ts"
import { make as makeEnvironments } from "../../internal/features/environment.ts"
import {
  makeNeed,
  makeNode,
  noBody,
  type Node,
  NodeId,
  nodeOf,
  type UntypedLayer,
} from "../../internal/model/node.ts"
import { toWiring } from "../../internal/model/wiring.ts"
import { declaredListsOf } from "../analysis/declaredLists.ts"
import type {
  Project,
  Source,
  SourceEntry,
  SourceLayer,
  SourceService,
  SourceWiring,
} from "../source/index.ts"
import { library } from "../source/names.ts"
import { displayPlace } from "../source/paths.ts"
import { cached } from "../source/program.ts"

export class Placeholders {
  private readonly project: Project
  private readonly values = new Map<Source, unknown>()
  private readonly entries = new Map<SourceLayer, UntypedLayer | undefined>()
  private readonly layers = new Map<unknown, SourceLayer>()
  readonly lookup: SourceLookup = {
    layerOf: (value) => this.layers.get(value),
    identityOf: (value) => (this.layers.has(value) ? coreOf(this.layers.get(value)!) : value),
    displayPlace,
  }

  constructor(project: Project) {
    this.project = project
  }

  /** Undefined if only running the source can tell what it is. */
  of(source: Source): unknown {
    return cached(this.values, source, () => {
      if (source.kind === "wiring") return this.wiring(source)
      if (source.kind === "environments") {
        const values = this.all([...source.wirings.values()])
        const entries = Object.fromEntries([...source.wirings.keys()].map((name, at) => [name, values?.[at]]))
        return values?.length ? makeEnvironments(entries, { needs: source.needs }) : undefined
      }
      return this.entry(source)
    })
  }

  /** Whether the call that makes `source` has a list of tags, as `option`, that the reader could not make out. */
  hides(source: Source, option: string): boolean {
    const { calls, program } = this.project.reader
    const [, options] = this.argumentsOf(source)
    if (options && !program.ast.isObjectLiteralExpression(calls.valueOf(options))) return true
    const list = calls.fieldsOf(options).get(option)
    return list !== undefined && !calls.elementsOf(list)?.every((tag) => this.keyAt(tag) !== undefined)
  }

  private argumentsOf(source: Source): ReadonlyArray<Expression> {
    const { reader } = this.project
    const { node, pipe } = reader.originOf(source)
    const call = pipe?.steps.at(-1) ?? node
    return reader.program.ast.isCallExpression(call) ? [...call.arguments] : []
  }

  /** A reference is in no type, and a tag that is made of another has a key that no type shows. */
  private keyAt(node: Syntax): string | undefined {
    const tag = this.project.reader.services.tagAt(node)
    return tag && !tag.isOptional && tag.service.hasTag ? tag.service.key : undefined
  }

  private all(entries: ReadonlyArray<SourceEntry>): Array<unknown> | undefined {
    const values: Array<unknown> = []
    for (const entry of entries) {
      const value = this.of(entry)
      if (!value) return undefined
      values.push(value)
    }
    return values
  }

  private wiring(source: SourceWiring): unknown {
    const values = source.form === "opaque" ? undefined : this.all(source.listed)
    if (!values) return undefined
    const [self, ...rest] = values
    if (source.form === "make") return toWiring({ entries: values })
    if (source.form === "override") return override(self, ...rest)
    if (source.form === "swap") return swapInWiring(self, rest[0], rest[1])
    if (source.module === undefined || this.hides(source, "exposes")) return undefined
    return makeModule(source.module, { wiring: self, exposes: source.exposes })
  }

  private entry(source: SourceLayer): UntypedLayer | undefined {
    return cached(this.entries, source, () => {
      const value = this.make(source)
      if (value) this.layers.set(value, source)
      return value
    })
  }

  private make(source: SourceLayer): UntypedLayer | undefined {
    const { form, isProvider, isTyped } = source
    if (!isTyped) return undefined
    const { callee } = this.project.reader.originOf(source)
    const isOurs = form.kind !== "built" && callee?.package === library && callee.name !== "Wiring.swap"
    if (!isOurs && !isProvider) return this.isChosenAtRunTime(source) ? undefined : emptyLayer()
    const node = this.node(source)
    return node && Object.assign(emptyLayer(), { [NodeId]: node })
  }

  /** The type of `flag ? A : B` does not tell a provider from a plain layer, nor which of them a swap takes. */
  private isChosenAtRunTime(source: SourceLayer): boolean {
    const { reader } = this.project
    return reader.program.ast.isConditionalExpression(reader.originOf(source).node)
  }

  private node(source: SourceLayer): Node | undefined {
    const { form, provides, needs } = source
    if (form.kind === "declared") {
      const layer = declaredListsOf(this.project, source)?.isPlain && this.entry(form.layer)
      return layer ? nodeFor("layer", provides, needs, layer) : undefined
    }
    if (form.kind === "ambient") {
      const inner = this.entry(form.layer)
      const node = nodeOf(inner) ?? nodeFor("plain", [], [], inner)
      return inner ? ambientNode({ ...node, layer: node.layer ?? inner }) : undefined
    }
    const callee = this.project.reader.originOf(source).callee
    if (callee?.package !== library) return undefined
    return form.kind === "through"
      ? this.changed(source, form.inner[0]!, callee.name)
      : this.provider(source, callee.name)
  }

  private provider(source: SourceLayer, maker: string): Node | undefined {
    const { calls, program } = this.project.reader
    const [tag, needs] = this.argumentsOf(source)
    if (!/^Provider\.(value|sync|make)$/.test(maker) || !tag || !needs || this.keyAt(tag) === undefined)
      return undefined
    if (maker === "Provider.value") return nodeFor("sync", source.provides, [])
    const record = calls.valueOf(needs)
    if (!program.ast.isObjectLiteralExpression(record)) return undefined
    const keys = [...calls.fieldsOf(record).values()].flatMap((need) => this.keyAt(need) ?? [])
    if (keys.length !== record.properties.length || record.properties.some(program.ast.isSpreadAssignment))
      return undefined
    const tags = keys.map((key) => ({ key }))
    return nodeFor("effect", source.provides, tags)
  }

  private changed(source: SourceLayer, original: SourceLayer, by: string): Node | undefined {
    const { calls, program } = this.project.reader
    const inner = this.entry(original)
    const node = inner && (nodeOf(inner) ?? nodeFor("plain", [], []))
    const copy = node && { ...node, layer: node.layer ?? inner }
    if (by === "Provider.asDefault") return copy && !copy.role ? defaultNode(copy) : undefined
    const [name] = by === "Provider.named" ? this.argumentsOf(source).map((each) => calls.valueOf(each)) : []
    return copy && name && program.ast.isStringLiteralLikeNode(name)
      ? { ...copy, name: name.text }
      : undefined
  }
}

/** Makes a new layer each time, because a wiring tells its entries apart by reference. */
const emptyLayer = (): UntypedLayer => Layer.suspend(() => Layer.empty)

type Keyed = Pick<SourceService, "key">

const nodeFor = (
  kind: Node["kind"],
  provides: ReadonlyArray<Keyed>,
  needs: ReadonlyArray<Keyed>,
  layer?: UntypedLayer,
): Node =>
  makeNode(
    kind,
    provides,
    needs.map((tag) => makeNeed(tag.key, tag)),
    noBody,
    layer,
  )
