import { computed, shallowRef, type ComputedRef, type ShallowRef } from 'vue'
import { isContainer, joinKeys, overlaps, toKeys, type HSTPath } from './paths.ts'
import type { Tree, TreeChange } from './tree.ts'

/** One step of the log. */
export interface Operation {
  readonly id: number
  /** `set` and `batch` are edits. The others only say what happened. */
  readonly type: 'set' | 'batch' | 'transition' | 'action'
  /** Of the first change, or of the record. */
  readonly path: string
  readonly description?: string
  readonly changes: readonly TreeChange[]
  readonly timestamp: number
  /** False for what undo must not claim to reverse: a transition, an action, and the edits that came before either. */
  readonly reversible: boolean
  readonly isUndone: boolean
  /** Why an action failed. */
  readonly error?: string
}

export interface OperationLogOptions {
  /** @default 100 */
  maxOperations?: number
  /**
   * Changes of one value that follow each other within this time are one step.
   * @default 1000
   */
  typingMs?: number
}

type Step = { -readonly [Key in keyof Operation]: Operation[Key] }

/** A record lies at `slug.id`. */
const recordOf = ({ keys }: TreeChange): readonly string[] => keys.slice(0, 2)
const touches = ({ changes }: Operation, scope: readonly string[]): boolean =>
  changes.some((change) => overlaps(recordOf(change), scope))

/** Every edit of the tree, for undo, redo and time travel. A `scope` such as `task.t-1` keeps a call to one record. */
export class OperationLog {
  /** Oldest first. */
  readonly operations: ShallowRef<readonly Operation[]> = shallowRef([])
  readonly canUndo: ComputedRef<boolean> = computed(() => this.nextUndo() !== undefined)
  readonly canRedo: ComputedRef<boolean> = computed(() => this.nextRedo() !== undefined)
  /** Of the last operation that is not undone; -1 with none. */
  readonly currentIndex: ComputedRef<number> = computed(() =>
    this.operations.value.findLastIndex((operation) => !operation.isUndone),
  )
  readonly #tree: Tree
  readonly #options: Required<OperationLogOptions> = { maxOperations: 100, typingMs: 1000 }
  #nextId = 1
  /** In the order of their undoing. */
  #undone: Step[] = []
  #batch: { step: Step; depth: number } | undefined
  /** The step that more typing may still join. */
  #open: Step | undefined

  constructor(tree: Tree) {
    this.#tree = tree
  }

  configure(options: OperationLogOptions): void {
    Object.assign(this.#options, options)
    this.#publish()
  }

  /**
   * Takes note of a change, and returns its step.
   *
   * @param cause the step that led to it, with which it will be undone
   */
  record(change: TreeChange, cause?: Operation): Operation {
    const last = this.operations.value.findLast(
      ({ reversible, isUndone }) => reversible && !isUndone,
    ) as Step | undefined
    const first = last?.changes[0]
    const isTyping =
      last === this.#open &&
      first &&
      Date.now() - last!.timestamp < this.#options.typingMs &&
      joinKeys(first.keys) === joinKeys(change.keys) &&
      [first.after, change.after].every(
        (value) => !isContainer(value) && typeof value !== 'boolean',
      )
    // Only the newest step can grow, or undoing it would reach under a later one.
    const step =
      this.#batch?.step ??
      ((cause ? cause === last : isTyping) ? last! : (this.#open = this.#create('set')))
    const previous = step.changes.at(-1)
    const isRepeat = previous && joinKeys(previous.keys) === joinKeys(change.keys)
    step.changes = isRepeat
      ? step.changes.with(-1, { ...change, before: previous.before })
      : [...step.changes, change]
    Object.assign(step, { path: joinKeys(step.changes[0]!.keys), timestamp: Date.now() })
    if (!this.#batch) this.#add(step)
    return step
  }

  /** Notes something that undo cannot reverse, such as an email that was sent. */
  logAction(
    description: string,
    path: HSTPath = '',
    details: Pick<Operation, 'error'> & { type?: 'action' | 'transition' } = {},
  ): void {
    this.#publish([
      ...this.operations.value,
      {
        ...this.#create('action'),
        ...details,
        description,
        path: joinKeys(toKeys(path)),
        reversible: false,
      },
    ])
  }

  /** Ends undo for the edits below a path so far, as when the server has taken or replaced them. */
  seal(scope: HSTPath): void {
    const scopes = [toKeys(scope) as readonly string[]]
    const isInside = (step: Operation): boolean => scopes.some((keys) => touches(step, keys))
    for (const step of (this.operations.value as Step[])
      .toReversed()
      .filter(({ reversible }) => reversible)) {
      if (!isInside(step)) continue
      step.reversible = false
      // A batch may span records, and no earlier edit of any can be undone from under it.
      if (!step.isUndone) scopes.push(...step.changes.map(recordOf))
    }
    if (this.#undone.some((step) => !step.reversible)) this.#dropUndone()
    this.#publish()
  }

  /** Makes the changes of `work` one step. If it throws, they are taken back. */
  batch<Result>(work: () => Result, description?: string): Result {
    this.startBatch()
    try {
      const result = work()
      this.commitBatch(description)
      return result
    } catch (error) {
      this.cancelBatch()
      throw error
    }
  }

  startBatch(): void {
    ;(this.#batch ??= { step: this.#create('batch'), depth: 0 }).depth++
  }

  commitBatch(description?: string): void {
    if (!this.#batch || --this.#batch.depth > 0) return
    const { step } = this.#batch
    this.#batch = this.#open = undefined
    if (step.changes.length > 0) this.#add(Object.assign(step, { description }))
  }

  cancelBatch(): void {
    if (this.#batch) this.#reverse(this.#batch.step)
    this.#batch = undefined
  }

  nextUndo(scope: HSTPath = ''): Operation | undefined {
    const keys = toKeys(scope)
    return this.operations.value.findLast(
      (step) => step.reversible && !step.isUndone && touches(step, keys),
    )
  }

  nextRedo(scope: HSTPath = ''): Operation | undefined {
    const keys = toKeys(scope)
    return this.operations.value.length > 0
      ? this.#undone.findLast((step) => touches(step, keys))
      : undefined
  }

  /** Returns whether there was anything to undo. */
  undo(scope?: HSTPath): boolean {
    const step = this.#batch ? undefined : (this.nextUndo(scope) as Step | undefined)
    if (!step) return false
    this.#reverse(step)
    this.#undone.push(Object.assign(step, { isUndone: true }))
    this.#publish()
    return true
  }

  redo(scope?: HSTPath): boolean {
    const step = this.#batch ? undefined : (this.nextRedo(scope) as Step | undefined)
    if (!step) return false
    for (const { keys, after } of step.changes) this.#tree.write(keys, after)
    this.#undone = this.#undone.filter(
      (other) => other !== Object.assign(step, { isUndone: false }),
    )
    this.#publish()
    return true
  }

  /** Undoes and redoes until the tree is as it was after the operation at an index, or with -1 before them all, as far as that is reversible. */
  goTo(index: number): void {
    const placeOf = (step: Operation | undefined): number =>
      step ? this.operations.value.indexOf(step) : Number.NaN
    while (this.#undone.some((step) => placeOf(step) <= index) && this.redo());
    while (placeOf(this.nextUndo()) > index && this.undo());
  }

  getOperationsFor(scope: HSTPath): Operation[] {
    const keys = toKeys(scope)
    return this.operations.value.filter((step) =>
      step.changes.length > 0
        ? touches(step, keys)
        : step.path !== '' && overlaps(toKeys(step.path), keys),
    )
  }

  clear(): void {
    this.#undone = []
    this.#publish([])
  }

  #create(type: Operation['type']): Step {
    return {
      id: this.#nextId++,
      type,
      path: '',
      changes: [],
      timestamp: Date.now(),
      reversible: true,
      isUndone: false,
    }
  }

  #add(step: Step): void {
    this.#dropUndone()
    this.#publish(
      this.operations.value.includes(step) ? undefined : [...this.operations.value, step],
    )
    this.#open = step.type === 'set' ? step : undefined
  }

  #dropUndone(): void {
    if (this.#undone.length > 0)
      this.operations.value = this.operations.value.filter((step) => !step.isUndone)
    this.#undone = []
  }

  #reverse({ changes }: Operation): void {
    for (const { keys, before } of changes.toReversed()) this.#tree.write(keys, before)
  }

  #publish(operations = this.operations.value): void {
    this.#open = undefined
    const kept = (this.operations.value = operations.slice(
      Math.max(0, operations.length - this.#options.maxOperations),
    ))
    if (this.#undone.some((step) => !kept.includes(step))) this.#dropUndone()
  }
}
