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

/** A node of the Hierarchical State Tree. Paths are relative to it. */
export class HST {
  readonly #tree: Tree
  readonly #hooks: TreeHooks
  readonly #keys: readonly string[]

  /** Use `createHST`. */
  constructor(tree: Tree, hooks: TreeHooks = {}, keys: readonly string[] = []) {
    this.#tree = tree
    this.#hooks = hooks
    this.#keys = keys
  }

  get<Value = unknown>(path: HSTPath = ''): Value | undefined {
    const value = this.#tree.read(this.#resolve(path))
    return value === ABSENT ? undefined : (value as Value)
  }

  has(path: HSTPath): boolean {
    return this.#tree.read(this.#resolve(path)) !== ABSENT
  }

  /** Creates the objects along the way. A frozen one is replaced by a changed copy. */
  set(path: HSTPath, value: unknown): void {
    const keys = this.#resolve(path)
    if (keys.length === 0)
      throw new TypeError('The root of the tree cannot be replaced. Name a path below it.')
    const change = this.#tree.write(keys, value)
    if (change) this.#hooks.onChange?.(change)
  }

  /** In a list, the later items move up. */
  delete(path: HSTPath): void {
    this.set(path, ABSENT)
  }

  getNode(path: HSTPath): HST {
    return this.#at(this.#resolve(path))
  }

  getPath(): string {
    return joinKeys(this.#keys)
  }

  /** The root's is 0. */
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

  getParent(): HST | null {
    return this.#keys.length > 0 ? this.#at(this.#keys.slice(0, -1)) : null
  }

  /** The nearest record above: `project.p1` for both `project.p1.title` and `project.p1.tasks.t1`. Above a record, it is the parent. */
  getAncestor(): HST | null {
    const depth = this.#keys.length
    return depth > 2 ? this.#at(this.#keys.slice(0, depth - 2 + (depth % 2))) : this.getParent()
  }

  getChildren(): HST[] {
    const value = this.get()
    return Object.keys(isContainer(value) ? value : {}).map((key) => this.getNode([key]))
  }

  getSiblings(): HST[] {
    return (
      this.getParent()
        ?.getChildren()
        .filter((node) => node.#keys.at(-1) !== this.#keys.at(-1)) ?? []
    )
  }

  /** Sends an event to the workflow of the record that this node is in, and runs the doctype's actions for it. */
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
 * A tree over a plain, frozen or reactive object, a ref, or a Pinia store.
 *
 * @example createHST({}).set('task.t-1.title', 'Call the supplier')
 */
export function createHST(state: object): HST {
  return new HST(new Tree(state))
}
