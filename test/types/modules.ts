/** The source of many modules that share each other, so that the paths to the first grow exponentially. */

const range = (length: number) => Array.from({ length }, (_, index) => index)

/**
 * `count` modules of ten services. Each includes the three before it, and with `exposing` shows only its last
 * service. It exports `app`. `without` names a service whose provider is left out.
 */
export const sharedModules = (count: number, exposing: boolean, without?: string): string => {
  const modules = range(count).flatMap((module) => {
    const earlier = [module - 3, module - 2, module - 1].filter((index) => index >= 0)
    const services = range(10).map((index) => `S${module}_${index}`)
    const providers = services.flatMap((service, index) => {
      const needs = index === 0 ? earlier.map((each) => `S${each}_9`) : [services[index - 1]]
      return service === without ? [] : `Provider.sync(${service}, { ${needs} }, () => 1)`
    })
    const entries = [...earlier.map((index) => `M${index}`), ...providers]
    const exposes = exposing ? `, exposes: [${services.at(-1)}]` : ""
    return [
      ...services.map((name) => `class ${name} extends Context.Service<${name}, number>()("${name}") {}`),
      `const M${module} = Module.make("M${module}", { wiring: Wiring.make(${entries})${exposes} })`,
    ]
  })
  return [
    'import { Context } from "effect"',
    'import { Module, Provider, Wiring } from "effect-wiring"',
    ...modules,
    `export const app = Wiring.toLayer(Wiring.make(M${count - 1}))`,
  ].join("\n")
}
