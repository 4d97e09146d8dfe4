import { isReactive, isRef, reactive, shallowRef, toRaw, unref, type Ref } from 'vue'
import { isContainer } from './paths.ts'

/** Stands for a key that is not there, which differs from one that holds undefined. */
export const ABSENT: unique symbol = Symbol('absent')

/** One write to the tree. Writing `before` back to `keys` reverses it. */
export interface TreeChange {
  keys: readonly string[]
  before: unknown
  after: unknown
}

type Container = Record<string, unknown>

/**
 * Whether a key means something to JavaScript or to Vue's proxies. The tree must treat such a key
 * as plain data.
 */
const isSpecial = (key: string): boolean =>
  key === '__proto__' || key === 'hasOwnProperty' || key.startsWith('__v_')

const isExistingIndex = (list: unknown[], key: string): boolean =>
  /^(?:0|[1-9]\d*)$/.test(key) && Number(key) < list.length

/** The value that is stored under a key, past Vue's proxy, which would unwrap a ref. */
const rawValueAt = (holder: Container, key: string): unknown =>
  Object.getOwnPropertyDescriptor(toRaw(holder), key)?.value

/** A copy of an object or list with one key set or removed. Any other value becomes an object. */
function copyWithKey(holder: unknown, key: string, value: unknown): object {
  const raw = toRaw(holder)
  const isListItem = Array.isArray(raw) && /^\d{1,7}$/.test(key)
  if (isListItem) {
    if (value === ABSENT) return raw.toSpliced(Number(key), 1)
    return Object.assign([...raw], { [key]: value })
  }
  const entries = isContainer(raw) ? raw : {}
  const copy = { ...entries, [key]: value }
  if (value === ABSENT) Reflect.deleteProperty(copy, key)
  return copy
}

/** Whether a holder can be changed in place. Otherwise it must be replaced by a copy. */
function canWriteInPlace(holder: unknown, key: string, value: unknown): holder is Container {
  if (!isContainer(holder)) return false
  const isRemoval = value === ABSENT
  if (isRef(rawValueAt(holder, key)) && !isRemoval) return true
  if (!Object.isExtensible(holder)) return false
  // A list is copied whenever its length changes.
  if (Array.isArray(holder)) return isExistingIndex(holder, key) && !isRemoval
  return true
}

/** The data behind a state tree. Vue tracks reads key by key, and writes copy frozen data. */
export class Tree {
  readonly #root: Ref<unknown>
  /** Counts the writes to special keys. Vue does not track those keys, so readers track this. */
  readonly #specialWrites = shallowRef(0)

  constructor(state: object) {
    this.#root = isRef(state) ? state : shallowRef(reactive(state))
  }

  /** The value at a path, or `ABSENT`. */
  read(keys: readonly string[]): unknown {
    return keys.reduce((holder, key) => this.#readKey(holder, key), this.#root.value)
  }

  /** Whether the value at a path is this very value. */
  holds(keys: readonly string[], value: unknown): boolean {
    return Object.is(toRaw(this.read(keys)), value)
  }

  /**
   * Writes a value, and creates the missing objects along its path. `ABSENT` removes the key.
   * Returns the change, or undefined if the value was there already.
   */
  write(keys: readonly string[], value: unknown): TreeChange | undefined {
    const reserved = keys.find((key) => key.startsWith('__v_'))
    if (reserved)
      throw new TypeError(`The key "${reserved}" is kept by Vue for its own use. Choose another.`)
    const rawValue = value === ABSENT ? value : toRaw(value)
    if (this.holds(keys, rawValue)) return undefined
    return this.#writeOrCopy([...keys], rawValue)
  }

  /** If the holder of the last key cannot be changed in place, a changed copy replaces it. */
  #writeOrCopy(keys: readonly string[], after: unknown): TreeChange {
    const key = keys.at(-1)
    if (key === undefined) return this.#replaceRoot(after)

    const holderKeys = keys.slice(0, -1)
    const holder = this.read(holderKeys)
    if (canWriteInPlace(holder, key, after)) {
      const before = toRaw(this.read(keys))
      this.#assign(holder, key, after)
      return { keys, before, after }
    }

    const copy = copyWithKey(holder, key, after)
    const isFrozen = isContainer(holder) && Object.isFrozen(holder)
    return this.#writeOrCopy(holderKeys, isFrozen ? Object.freeze(copy) : copy)
  }

  #replaceRoot(after: unknown): TreeChange {
    const before = toRaw(this.#root.value)
    this.#root.value = isContainer(after) && !isReactive(after) ? reactive(after) : after
    return { keys: [], before, after }
  }

  #readKey(holder: unknown, key: string): unknown {
    if (!isContainer(holder)) return ABSENT
    if (isSpecial(key)) return this.#readSpecialKey(holder, key)
    // The `in` check makes Vue track a key that is not there yet. An inherited key, such as
    // `toString`, is tracked only by reading it, so the read comes before the `hasOwn` check.
    const stored = key in holder ? holder[key] : ABSENT
    if (stored === ABSENT || !Object.hasOwn(holder, key)) return ABSENT
    const value = unref(stored)
    return isContainer(value) ? reactive(value) : value
  }

  #readSpecialKey(holder: Container, key: string): unknown {
    // Reading the counter makes the caller depend on it.
    void this.#specialWrites.value
    const value = rawValueAt(holder, key)
    if (value === undefined) return ABSENT
    return isContainer(value) ? reactive(value) : value
  }

  #assign(holder: Container, key: string, value: unknown): void {
    const present = rawValueAt(holder, key)
    if (value === ABSENT) {
      Reflect.deleteProperty(holder, key)
    } else if (isRef(present)) {
      present.value = value
    } else if (isSpecial(key)) {
      const descriptor = { value, writable: true, enumerable: true, configurable: true }
      Object.defineProperty(toRaw(holder), key, descriptor)
    } else {
      holder[key] = value
    }
    if (isSpecial(key)) this.#specialWrites.value++
  }
}
