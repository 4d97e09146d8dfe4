import { own, type JsonObject } from '../schema/json.ts'

/** Dotted text, or its keys as a list where one of them holds a dot. */
export type HSTPath = string | readonly string[]

/** In dotted text, a backslash keeps a dot inside its key. */
function toKeys(path: HSTPath): readonly string[] {
  return typeof path === 'string' ? path.match(/(?:\\.|[^.\\])+/gs)?.map(key => key.replace(/\\(.)/gs, '$1')) ?? [] : path
}

export function joinKeys(keys: readonly string[]): string {
  return keys.map(key => key.replace(/[.\\]/g, '\\$&')).join('.')
}

const isContainer = (value: unknown): value is JsonObject => typeof value === 'object' && value !== null

/** `in` is what makes Vue track a key that is not there yet. */
const childOf = (holder: unknown, key: string): unknown => isContainer(holder) && key in holder ? own(holder, key) : undefined

/** A place in the Hierarchical State Tree. Paths are relative to it. */
export class HST {
  readonly #root: JsonObject
  readonly #keys: readonly string[]

  constructor(root: JsonObject, keys: readonly string[] = []) {
    this.#root = root
    this.#keys = keys
  }

  get(path: HSTPath = ''): unknown {
    return [...this.#keys, ...toKeys(path)].reduce(childOf, this.#root)
  }

  has(path: HSTPath): boolean {
    return this.get(path) !== undefined
  }

  /** Creates the objects along the way. */
  set(path: HSTPath, value: unknown): void {
    const keys = [...this.#keys, ...toKeys(path)]
    if (keys.length === 0 || keys.includes('__proto__')) throw new TypeError(`Nothing can be set at the path "${joinKeys(keys)}".`)
    let holder = this.#root
    for (const key of keys.slice(0, -1)) {
      if (!isContainer(childOf(holder, key))) holder[key] = {}
      holder = holder[key] as JsonObject
    }
    holder[keys.at(-1)!] = value
  }

  getNode(path: HSTPath): HST {
    return new HST(this.#root, [...this.#keys, ...toKeys(path)])
  }

  getPath(): string {
    return joinKeys(this.#keys)
  }
}

/** @example createHST(reactive({})).set('task.t-1.title', 'Call the supplier') */
export function createHST(state: object): HST {
  return new HST(state as JsonObject)
}
