import { messageOf } from '../schema/errors.ts'
import { isTransitionKey, runActions } from './actions.ts'
import { findDifferences, type Difference } from './differences.ts'
import type { Doctype } from './doctype.ts'
import { HST, type TreeHooks } from './hst.ts'
import type { Operation, OperationLog } from './operation-log.ts'
import { joinKeys, toKeys } from './paths.ts'
import type { Registry } from './registry.ts'
import { ABSENT, type Tree, type TreeChange } from './tree.ts'

/** How many triggers may set each other off before they count as a loop. */
const MAX_CHAIN_DEPTH = 50

/** The writes that one edit or transition sets off. If an action fails, all are rolled back. */
export interface Chain {
  /** The step of the log that further writes try to join. */
  step?: Operation
  writes: TreeChange[]
  hasFailed?: boolean
}

/** One pending run of a field trigger, for one value that changed. */
interface Job extends Difference {
  doctype: Doctype
  recordId: string
  /** The trigger's key in the doctype's `actions`, such as `items.*.qty`. */
  key: string
  chain: Chain
  /** 1 for a trigger that an edit set off, and one more for each trigger in between. */
  depth: number
}

const absentToUndefined = (value: unknown): unknown => (value === ABSENT ? undefined : value)

/** The differences that a change makes at a pattern. All paths start at the root of the tree. */
function differencesAt(pattern: readonly string[], change: TreeChange): Difference[] {
  const { keys, before, after } = change
  const matchesPattern = keys.every((key, index) => {
    const expected = pattern[index]
    return expected === undefined || expected === '*' || expected === key
  })
  if (!matchesPattern) return []

  const differences = findDifferences(
    pattern.slice(keys.length),
    absentToUndefined(before),
    absentToUndefined(after),
  )
  return differences.map((found) => ({ ...found, keys: [...keys, ...found.keys] }))
}

/** Logs each edit of the tree, and runs the field triggers that it sets off, one at a time. */
export class Triggers {
  /** Resolves once no trigger is running or waiting. */
  settled: Promise<void> = Promise.resolve()
  readonly #tree: Tree
  readonly #log: OperationLog
  readonly #registry: Registry
  readonly #transition: TreeHooks['transition']
  readonly #waiting: Job[] = []
  #running: Job | undefined

  constructor(
    tree: Tree,
    log: OperationLog,
    registry: Registry,
    transition: TreeHooks['transition'],
  ) {
    this.#tree = tree
    this.#log = log
    this.#registry = registry
    this.#transition = transition
  }

  /** A root node whose writes are part of a chain. Without a chain, each write starts its own. */
  storeFor(chain?: Chain): HST {
    const onChange = (change: TreeChange): void => {
      const step = this.#log.record(change, chain?.step)
      // A new chain leaves out the edit that starts it, so a rollback keeps the user's own edit.
      chain?.writes.push(change)
      const activeChain: Chain = chain ?? { writes: [] }
      activeChain.step = step
      this.#queueTriggers(change, activeChain)
    }
    return new HST(this.#tree, { onChange, transition: this.#transition })
  }

  /** Reverses the writes of a chain, except for values that have been changed again since. */
  rollBack(chain: Chain): void {
    chain.hasFailed = true
    const newestFirst = chain.writes.toReversed()
    chain.writes = []
    for (const { keys, before, after } of newestFirst) {
      if (!this.#tree.holds(keys, after)) continue
      const change = this.#tree.write(keys, before)
      if (change) chain.step = this.#log.record(change, chain.step)
    }
  }

  #queueTriggers(change: TreeChange, chain: Chain): void {
    const [slug, recordId] = change.keys
    if (slug === undefined || recordId === undefined) return
    const doctype = this.#registry.getDoctype(slug)
    if (!doctype) return

    const depth = (this.#running?.depth ?? 0) + 1
    for (const key of doctype.actions.keys()) {
      if (isTransitionKey(key)) continue
      for (const difference of differencesAt([slug, recordId, ...toKeys(key)], change)) {
        this.#enqueue({ ...difference, doctype, recordId, key, chain, depth })
      }
    }
  }

  #enqueue(job: Job): void {
    // The user may type on while a slow trigger runs. Only the latest value is worth another run,
    // so a job that already waits for the same field takes it over.
    const path = joinKeys(job.keys)
    const waiting = this.#waiting.find(
      ({ key, keys }) => key === job.key && joinKeys(keys) === path,
    )
    if (waiting) {
      waiting.after = job.after
      waiting.chain = job.chain
      return
    }
    const wasIdle = this.#waiting.length === 0 && !this.#running
    this.#waiting.push(job)
    if (wasIdle) this.settled = this.#drain()
  }

  async #drain(): Promise<void> {
    // Let the code that made the edit finish first, since it may have more edits to make.
    await Promise.resolve()
    this.#running = this.#waiting.shift()
    while (this.#running) {
      if (!this.#running.chain.hasFailed) await this.#run(this.#running)
      this.#running = this.#waiting.shift()
    }
  }

  async #run({ doctype, recordId, key, keys, before, after, chain, depth }: Job): Promise<void> {
    const store = this.storeFor(chain)
    const recordKeys = keys.slice(0, 2)
    try {
      if (depth > MAX_CHAIN_DEPTH)
        throw new Error(
          `The triggers of ${doctype.name} keep changing each other's fields, last "${key}". Break the loop.`,
        )
      await runActions(doctype, key, {
        doctype: doctype.slug,
        recordId,
        path: joinKeys(keys),
        fieldname: joinKeys(keys.slice(2)),
        store,
        record: store.getNode(recordKeys),
        beforeValue: before,
        afterValue: after,
      })
    } catch (error) {
      this.rollBack(chain)
      this.#log.logAction(key, recordKeys, { error: messageOf(error) })
      console.error(error)
    }
  }
}
