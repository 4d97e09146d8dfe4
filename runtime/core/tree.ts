import { isReactive, isRef, reactive, shallowRef, toRaw, unref, type Ref } from 'vue'
import { isContainer } from './paths.ts'

/** Stands for a key that is not there, which differs from one that holds undefined. */
export const ABSENT: unique symbol = Symbol('absent')

/** One write, told so that writing `before` back reverses it. */
export interface TreeChange {
  keys: readonly string[]
  before: unknown
  after: unknown
}

type Container = Record<string, unknown>

/** Keys that mean something to JavaScript or to Vue's proxies, and must be only keys here. */
const isSpecial = (key: string): boolean =>
  key === '__proto__' || key === 'hasOwnProperty' || key.startsWith('__v_')
const isIndex = (list: unknown[], key: string): boolean =>
  /^(?:0|[1-9]\d*)$/.test(key) && Number(key) < list.length

function withKey(holder: unknown, key: string, value: unknown): Container {
  const raw = toRaw(holder)
  const isList = Array.isArray(raw) && /^\d{1,7}$/.test(key)
  if (isList)
    return (
      value === ABSENT ? raw.toSpliced(Number(key), 1) : Object.assign([...raw], { [key]: value })
    ) as never
  const copy = { ...(isContainer(raw) ? raw : {}), [key]: value }
  if (value === ABSENT) Reflect.deleteProperty(copy, key)
  return copy
}

/** The data behind a state tree: reads that Vue tracks key by key, and writes that copy what is frozen. */
export class Tree {
  readonly #root: Ref<unknown>
  /** Vue does not track the special keys. */
  readonly #specialWrites = shallowRef(0)

  constructor(state: object) {
    this.#root = isRef(state) ? state : shallowRef(reactive(state))
  }

  read(keys: readonly string[]): unknown {
    return keys.reduce((holder, key) => this.#child(holder, key), this.#root.value)
  }

  holds(keys: readonly string[], value: unknown): boolean {
    return Object.is(toRaw(this.read(keys)), value)
  }

  /** Creates the objects along the way. `ABSENT` removes the key. */
  write(keys: readonly string[], value: unknown): TreeChange | undefined {
    const reserved = keys.find((key) => key.startsWith('__v_'))
    if (reserved)
      throw new TypeError(`The key "${reserved}" is kept by Vue for its own use. Choose another.`)
    const holders = keys.map((_, depth) => this.read(keys.slice(0, depth)))
    let [depth, after] = [keys.length, value === ABSENT ? value : toRaw(value)]
    if (this.holds(keys, after)) return undefined
    // A holder that cannot take the write in place is replaced in its own holder.
    for (; depth > 0 && !this.#takes(holders[depth - 1], keys[depth - 1]!, after); depth--) {
      const [holder, copy] = [
        holders[depth - 1],
        withKey(holders[depth - 1], keys[depth - 1]!, after),
      ]
      after = isContainer(holder) && Object.isFrozen(holder) ? Object.freeze(copy) : copy
    }
    const change = {
      keys: keys.slice(0, depth),
      before: toRaw(this.read(keys.slice(0, depth))),
      after,
    }
    if (depth === 0)
      this.#root.value = isContainer(after) && !isReactive(after) ? reactive(after) : after
    else this.#assign(holders[depth - 1] as Container, keys[depth - 1]!, after)
    return change
  }

  #child(holder: unknown, key: string): unknown {
    if (!isContainer(holder)) return ABSENT
    if (isSpecial(key) && this.#specialWrites.value >= 0) {
      const { value = ABSENT } = Object.getOwnPropertyDescriptor(toRaw(holder), key) ?? {}
      return isContainer(value) ? reactive(value) : value
    }
    // `in` is what makes Vue track a key that is not there yet, but an inherited one is tracked only by reading it.
    const value = key in holder ? holder[key] : ABSENT
    if (value === ABSENT || !Object.hasOwn(holder, key)) return ABSENT
    return isContainer(unref(value)) ? reactive(unref(value) as object) : unref(value)
  }

  #takes(holder: unknown, key: string, value: unknown): boolean {
    if (!isContainer(holder)) return false
    if (isRef(Object.getOwnPropertyDescriptor(toRaw(holder), key)?.value) && value !== ABSENT)
      return true
    return (
      Object.isExtensible(holder) &&
      (!Array.isArray(holder) || (isIndex(holder, key) && value !== ABSENT))
    )
  }

  #assign(holder: Container, key: string, value: unknown): void {
    const present = Object.getOwnPropertyDescriptor(toRaw(holder), key)?.value
    if (value === ABSENT) Reflect.deleteProperty(holder, key)
    else if (isRef(present)) present.value = value
    else if (isSpecial(key))
      Object.defineProperty(toRaw(holder), key, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      })
    else holder[key] = value
    if (isSpecial(key)) this.#specialWrites.value++
  }
}
