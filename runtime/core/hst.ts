import { isContainer, joinKeys, toKeys, type HSTPath } from './paths.ts'
import type { TransitionOptions, TransitionResult } from './transitions.ts'
import { ABSENT, Tree, type TreeChange } from './tree.ts'

/** What a Stonecrop instance adds to a plain tree. */
export interface TreeHooks {
  onChange?: (change: TreeChange) => void
  transition?: (
    keys: readonly string[],
    name: string,
    options: TransitionOptions,
  ) => Promise<TransitionResult>
}

/** A record lies two keys below the root, at `slug.id`, and a nested record two keys below it. */
const KEYS_PER_RECORD = 2

/**
 * A node of the Hierarchical State Tree. The paths that its methods take are relative to it.
 *
 * @example
 * const task = stonecrop.getStore().getNode('task.t-1')
 * task.set('title', 'Call the supplier')
 * task.get('title')
 */
export class HST {
  readonly #tree: Tree
  readonly #hooks: TreeHooks
  readonly #keys: readonly string[]

  /** For internal use. Call `createHST` or `stonecrop.getStore()` to get a node. */
  constructor(tree: Tree, hooks: TreeHooks = {}, keys: readonly string[] = []) {
    this.#tree = tree
    this.#hooks = hooks
    this.#keys = keys
  }

  /** The value at a path, or with no path the node's own value. Vue tracks the read. */
  get<Value = unknown>(path: HSTPath = ''): Value | undefined {
    const value = this.#tree.read(this.#resolve(path))
    return value === ABSENT ? undefined : (value as Value)
  }

  /** Whether the key exists, even if its value is undefined. */
  has(path: HSTPath): boolean {
    return this.#tree.read(this.#resolve(path)) !== ABSENT
  }

  /**
   * Writes a value, and creates the missing objects along its path. A frozen object on the path is
   * replaced by a changed copy.
   */
  set(path: HSTPath, value: unknown): void {
    const keys = this.#resolve(path)
    if (keys.length === 0)
      throw new TypeError('The root of the tree cannot be replaced. Name a path below it.')
    const change = this.#tree.write(keys, value)
    if (change) this.#hooks.onChange?.(change)
  }

  /** Removes a key. In a list, the later items move up. */
  delete(path: HSTPath): void {
    this.set(path, ABSENT)
  }

  /** The node at a path, whether or not it has a value yet. */
  getNode(path: HSTPath): HST {
    return this.#at(this.#resolve(path))
  }

  /** The dotted path from the root to this node. */
  getPath(): string {
    return joinKeys(this.#keys)
  }

  /** How many keys lie between the root and this node. The depth of the root is 0. */
  getDepth(): number {
    return this.#keys.length
  }

  /** The keys from the root down to this node. */
  getBreadcrumbs(): string[] {
    return [...this.#keys]
  }

  getRoot(): HST {
    return this.#at([])
  }

  /** The node one key up, or null for the root. */
  getParent(): HST | null {
    return this.#keys.length > 0 ? this.#at(this.#keys.slice(0, -1)) : null
  }

  /**
   * The nearest record above this node: `project.p1` for both `project.p1.title` and
   * `project.p1.tasks.t1`. A node that has no record above it gives its parent.
   */
  getAncestor(): HST | null {
    const depth = this.#keys.length
    if (depth <= KEYS_PER_RECORD) return this.getParent()
    const isRecord = depth % KEYS_PER_RECORD === 0
    const levelsUp = isRecord ? KEYS_PER_RECORD : 1
    return this.#at(this.#keys.slice(0, -levelsUp))
  }

  /** A node for each key of this node's object or list. */
  getChildren(): HST[] {
    const value = this.get()
    if (!isContainer(value)) return []
    return Object.keys(value).map((key) => this.getNode([key]))
  }

  /** The other children of this node's parent. */
  getSiblings(): HST[] {
    const parent = this.getParent()
    if (!parent) return []
    const ownKey = this.#keys.at(-1)
    return parent.getChildren().filter((node) => node.#keys.at(-1) !== ownKey)
  }

  /**
   * Sends an event to the workflow of the record that this node is in, and runs the doctype's
   * client actions for it. Only the tree changes: nothing is sent to the server.
   *
   * @example const { success, state } = await node.triggerTransition('SUBMIT')
   */
  async triggerTransition(
    name: string,
    options: TransitionOptions = {},
  ): Promise<TransitionResult> {
    if (!this.#hooks.transition)
      throw new Error(
        'Only the tree of a Stonecrop instance has workflows. Take the node from stonecrop.getRecordById().',
      )
    return this.#hooks.transition(this.#keys, name, options)
  }

  #resolve(path: HSTPath): string[] {
    return [...this.#keys, ...toKeys(path)]
  }

  #at(keys: readonly string[]): HST {
    return new HST(this.#tree, this.#hooks, keys)
  }
}

/**
 * Makes a state tree over a plain, frozen or reactive object, a ref, or a Pinia store.
 *
 * @example createHST({}).set('task.t-1.title', 'Call the supplier')
 */
export function createHST(state: object): HST {
  return new HST(new Tree(state))
}
