import { computed, shallowRef, type ComputedRef, type ShallowRef } from 'vue'
import { isContainer, joinKeys, overlaps, toKeys, type HSTPath } from './paths.ts'
import type { Tree, TreeChange } from './tree.ts'

/** One step of the log. */
export interface Operation {
  readonly id: number
  /** `set` and `batch` are edits. `transition` and `action` only record that something happened. */
  readonly type: 'set' | 'batch' | 'transition' | 'action'
  /** The path of the first change or, for an action or a transition, of the record. */
  readonly path: string
  readonly description?: string
  readonly changes: readonly TreeChange[]
  readonly timestamp: number
  /**
   * False for the steps that undo must not claim to reverse: a transition, an action, and the edits
   * that came before either.
   */
  readonly reversible: boolean
  readonly isUndone: boolean
  /** Why an action failed. */
  readonly error?: string
}

export interface OperationLogOptions {
  /**
   * How many steps the log keeps.
   * @default 100
   */
  maxOperations?: number
  /**
   * Changes of one value that follow each other within this time are one step.
   * @default 1000
   */
  typingMs?: number
}

/** An operation as the log itself sees it, which may change it. */
type Step = { -readonly [Key in keyof Operation]: Operation[Key] }

/** The path of the record that a change is in. A record lies at `slug.id`. */
const recordKeysOf = ({ keys }: TreeChange): readonly string[] => keys.slice(0, 2)

const touches = ({ changes }: Operation, scope: readonly string[]): boolean =>
  changes.some((change) => overlaps(recordKeysOf(change), scope))

const isUndoable = (step: Operation): boolean => step.reversible && !step.isUndone

const isSamePath = (first: TreeChange, second: TreeChange): boolean =>
  joinKeys(first.keys) === joinKeys(second.keys)

/** Whether a value could have been typed, as opposed to ticked or chosen as a whole. */
const isTypable = (value: unknown): boolean => !isContainer(value) && typeof value !== 'boolean'

/** Adds a change to a step. Consecutive changes of one value are merged into one. */
function appendChange(step: Step, change: TreeChange): void {
  const previous = step.changes.at(-1)
  if (previous && isSamePath(previous, change)) {
    step.changes = step.changes.with(-1, { ...change, before: previous.before })
  } else {
    step.changes = [...step.changes, change]
  }
  step.path = joinKeys(step.changes[0]!.keys)
  step.timestamp = Date.now()
}

/**
 * Records every edit of the state tree, for undo, redo and time travel.
 * A `scope` such as `task.t-1` limits a call to one record.
 *
 * @example
 * const { operationLog } = useStonecrop()
 * operationLog.batch(() => {
 *   task.set('title', 'Call the supplier')
 *   task.set('done', false)
 * })
 * operationLog.undo('task.t-1')
 */
export class OperationLog {
  /** The steps, oldest first. */
  readonly operations: ShallowRef<readonly Operation[]> = shallowRef([])
  readonly canUndo: ComputedRef<boolean> = computed(() => this.nextUndo() !== undefined)
  readonly canRedo: ComputedRef<boolean> = computed(() => this.nextRedo() !== undefined)
  /** The index of the last operation that is not undone, or -1 if there is none. */
  readonly currentIndex: ComputedRef<number> = computed(() =>
    this.operations.value.findLastIndex((operation) => !operation.isUndone),
  )
  readonly #tree: Tree
  readonly #options: Required<OperationLogOptions> = { maxOperations: 100, typingMs: 1000 }
  #nextId = 1
  /** The steps that can be redone, in the order in which they were undone. */
  #undone: Step[] = []
  /** The batch that is being collected. `depth` counts nested calls of `startBatch`. */
  #batch: { step: Step; depth: number } | undefined
  /** The step that more typing may still join. */
  #typingStep: Step | undefined

  constructor(tree: Tree) {
    this.#tree = tree
  }

  /** Changes the options. A lower `maxOperations` drops the oldest steps at once. */
  configure(options: OperationLogOptions): void {
    Object.assign(this.#options, options)
    this.#publish()
  }

  /**
   * Records a change of the tree, and returns the step that it became part of.
   *
   * @param cause the step that led to the change, together with which it will be undone
   */
  record(change: TreeChange, cause?: Operation): Operation {
    const step = this.#batch?.step ?? this.#findStepToJoin(change, cause) ?? this.#create('set')
    appendChange(step, change)
    if (!this.#batch) this.#add(step)
    return step
  }

  /** Records something that undo cannot reverse, such as an email that was sent. */
  logAction(
    description: string,
    path: HSTPath = '',
    details: Pick<Operation, 'error'> & { type?: 'action' | 'transition' } = {},
  ): void {
    const step: Step = {
      ...this.#create('action'),
      ...details,
      description,
      path: joinKeys(toKeys(path)),
      reversible: false,
    }
    this.#publish([...this.operations.value, step])
  }

  /**
   * Makes the edits so far below a path irreversible, as when the server has saved or replaced
   * them.
   */
  seal(scope: HSTPath): void {
    const scopes: (readonly string[])[] = [toKeys(scope)]
    const newestFirst: Step[] = this.operations.value.toReversed()
    for (const step of newestFirst) {
      const shouldSeal = step.reversible && scopes.some((keys) => touches(step, keys))
      if (!shouldSeal) continue
      step.reversible = false
      // A batch may span several records. The earlier edits of each lie under it, so they cannot
      // be undone either.
      if (!step.isUndone) scopes.push(...step.changes.map(recordKeysOf))
    }
    if (this.#undone.some((step) => !step.reversible)) this.#dropUndone()
    this.#publish()
  }

  /** Makes the changes of `work` one step. If it throws, they are rolled back. */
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

  /** Collects the changes that follow into one step. Batches may be nested. */
  startBatch(): void {
    this.#batch ??= { step: this.#create('batch'), depth: 0 }
    this.#batch.depth++
  }

  /** Ends a batch. Its step enters the log when the outermost batch ends. */
  commitBatch(description?: string): void {
    if (!this.#batch) return
    this.#batch.depth--
    if (this.#batch.depth > 0) return

    const { step } = this.#batch
    this.#batch = undefined
    this.#typingStep = undefined
    if (step.changes.length === 0) return
    step.description = description
    this.#add(step)
  }

  /** Rolls back the open batch, together with any batches around it. */
  cancelBatch(): void {
    if (this.#batch) this.#reverse(this.#batch.step)
    this.#batch = undefined
  }

  /** The step that `undo` would reverse. */
  nextUndo(scope: HSTPath = ''): Operation | undefined {
    const keys = toKeys(scope)
    return this.operations.value.findLast((step) => isUndoable(step) && touches(step, keys))
  }

  /** The step that `redo` would apply again. */
  nextRedo(scope: HSTPath = ''): Operation | undefined {
    const keys = toKeys(scope)
    // `#undone` is not reactive. Reading `operations` is what keeps `canRedo` up to date.
    if (this.operations.value.length === 0) return undefined
    return this.#undone.findLast((step) => touches(step, keys))
  }

  /** Reverses the newest edit, and returns whether there was one. It does nothing in a batch. */
  undo(scope?: HSTPath): boolean {
    if (this.#batch) return false
    const step: Step | undefined = this.nextUndo(scope)
    if (!step) return false
    this.#reverse(step)
    step.isUndone = true
    this.#undone.push(step)
    this.#publish()
    return true
  }

  /** Redoes the last undone edit, and returns whether there was one. It does nothing in a batch. */
  redo(scope?: HSTPath): boolean {
    if (this.#batch) return false
    const step: Step | undefined = this.nextRedo(scope)
    if (!step) return false
    for (const { keys, after } of step.changes) this.#tree.write(keys, after)
    step.isUndone = false
    this.#undone = this.#undone.filter((other) => other !== step)
    this.#publish()
    return true
  }

  /**
   * Undoes and redoes until the tree is as it was after the operation at an index, as far as the
   * steps are reversible. An index of -1 goes back to before all of them.
   */
  goTo(index: number): void {
    const indexOf = (step: Operation): number => this.operations.value.indexOf(step)
    while (this.#undone.some((step) => indexOf(step) <= index)) {
      if (!this.redo()) break
    }
    let newest = this.nextUndo()
    while (newest && indexOf(newest) > index) {
      if (!this.undo()) break
      newest = this.nextUndo()
    }
  }

  /** The edits, actions and transitions within a scope, oldest first. */
  getOperationsFor(scope: HSTPath): Operation[] {
    const keys = toKeys(scope)
    return this.operations.value.filter((step) => {
      if (step.changes.length > 0) return touches(step, keys)
      return step.path !== '' && overlaps(toKeys(step.path), keys)
    })
  }

  /** Forgets every step. The tree stays as it is. */
  clear(): void {
    this.#undone = []
    this.#publish([])
  }

  /** Only the newest step can grow. Undoing an older one would change values under a later step. */
  #findStepToJoin(change: TreeChange, cause: Operation | undefined): Step | undefined {
    const newest = this.operations.value.findLast(isUndoable)
    if (!newest) return undefined
    const canJoin = cause ? cause === newest : this.#continuesTyping(newest, change)
    return canJoin ? newest : undefined
  }

  #continuesTyping(step: Operation, change: TreeChange): boolean {
    const [firstChange] = step.changes
    if (step !== this.#typingStep || !firstChange) return false
    const isRecent = Date.now() - step.timestamp < this.#options.typingMs
    return (
      isRecent &&
      isSamePath(firstChange, change) &&
      isTypable(firstChange.after) &&
      isTypable(change.after)
    )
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

  /** Publishes a new or grown step. After an edit, nothing can be redone. */
  #add(step: Step): void {
    this.#dropUndone()
    const operations = this.operations.value
    this.#publish(operations.includes(step) ? operations : [...operations, step])
    this.#typingStep = step.type === 'set' ? step : undefined
  }

  #dropUndone(): void {
    if (this.#undone.length > 0) {
      this.operations.value = this.operations.value.filter((step) => !step.isUndone)
    }
    this.#undone = []
  }

  #reverse({ changes }: Operation): void {
    for (const { keys, before } of changes.toReversed()) this.#tree.write(keys, before)
  }

  /** Trims the list to `maxOperations`. It is always a new array, so that Vue notices. */
  #publish(operations = this.operations.value): void {
    this.#typingStep = undefined
    const excess = Math.max(0, operations.length - this.#options.maxOperations)
    const kept = operations.slice(excess)
    this.operations.value = kept
    if (this.#undone.some((step) => !kept.includes(step))) this.#dropUndone()
  }
}
