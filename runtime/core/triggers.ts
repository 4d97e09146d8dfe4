import { messageOf } from '../schema/errors.ts'
import { isTransitionKey, runActions } from './actions.ts'
import type { Doctype } from './doctype.ts'
import { HST, type TreeHooks } from './hst.ts'
import type { Operation, OperationLog } from './operation-log.ts'
import { findDifferences, joinKeys, toKeys, type Difference } from './paths.ts'
import type { Registry } from './registry.ts'
import { ABSENT, type Tree, type TreeChange } from './tree.ts'

const LONGEST_CHAIN = 50

/** What one edit or transition sets off. It is rolled back as a whole. */
export interface Chain {
  step?: Operation
  writes: TreeChange[]
  hasFailed?: boolean
}

interface Job extends Difference {
  doctype: Doctype
  key: string
  chain: Chain
  depth: number
}

/** The differences that a change makes at a pattern. Both are whole paths. */
function differencesAt(
  pattern: readonly string[],
  { keys, before, after }: TreeChange,
): Difference[] {
  if (!keys.every((key, index) => index >= pattern.length || [key, '*'].includes(pattern[index]!)))
    return []
  const [earlier, later] = [before, after].map((value) => (value === ABSENT ? undefined : value))
  return findDifferences(pattern.slice(keys.length), earlier, later).map((found) => ({
    ...found,
    keys: [...keys, ...found.keys],
  }))
}

/** Logs each edit of the tree, and runs the field triggers that it sets off, one at a time. */
export class Triggers {
  /** Resolves once no trigger is running or waiting. */
  settled: Promise<void> = Promise.resolve()
  readonly #tree: Tree
  readonly #log: OperationLog
  readonly #registry: Registry
  readonly #transition: TreeHooks['transition']
  #waiting: Job[] = []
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

  /** A root whose writes are part of a chain; with none, each starts its own. */
  storeFor(chain?: Chain): HST {
    const onChange = (change: TreeChange): void => {
      const step = this.#log.record(change, chain?.step)
      chain?.writes.push(change)
      this.#queue(change, Object.assign(chain ?? { writes: [] }, { step }))
    }
    return new HST(this.#tree, { onChange, transition: this.#transition })
  }

  /** A value that somebody has changed again meanwhile is theirs, and stays. */
  rollBack(chain: Chain): void {
    chain.hasFailed = true
    for (const { keys, before, after } of chain.writes.splice(0).reverse()) {
      const change = this.#tree.holds(keys, after) && this.#tree.write(keys, before)
      if (change) chain.step = this.#log.record(change, chain.step)
    }
  }

  #queue(change: TreeChange, chain: Chain): void {
    const [slug, id] = change.keys
    const doctype = id === undefined ? undefined : this.#registry.getDoctype(slug!)
    const depth = (this.#running?.depth ?? 0) + 1
    for (const key of [...(doctype?.actions.keys() ?? [])].filter(
      (name) => !isTransitionKey(name),
    )) {
      for (const found of differencesAt([slug!, id!, ...toKeys(key)], change)) {
        // While a slow trigger runs, only the last of what is typed is worth another.
        const waiting = this.#waiting.find(
          (job) => job.key === key && joinKeys(job.keys) === joinKeys(found.keys),
        )
        if (waiting) Object.assign(waiting, { after: found.after, chain })
        else if (
          this.#waiting.push({ ...found, doctype: doctype!, key, chain, depth }) === 1 &&
          !this.#running
        )
          this.settled = this.#drain()
      }
    }
  }

  async #drain(): Promise<void> {
    // After the code that made the edit, which may have more to make.
    await Promise.resolve()
    while ((this.#running = this.#waiting.shift())) {
      if (!this.#running.chain.hasFailed) await this.#run(this.#running)
    }
  }

  async #run({ doctype, key, keys, before, after, chain, depth }: Job): Promise<void> {
    const store = this.storeFor(chain)
    try {
      if (depth > LONGEST_CHAIN)
        throw new Error(
          `The triggers of ${doctype.name} keep changing each other's fields, last "${key}". Break the loop.`,
        )
      const place = {
        doctype: doctype.slug,
        recordId: keys[1]!,
        path: joinKeys(keys),
        fieldname: joinKeys(keys.slice(2)),
      }
      await runActions(doctype, key, {
        ...place,
        store,
        record: store.getNode(keys.slice(0, 2)),
        beforeValue: before,
        afterValue: after,
      })
    } catch (error) {
      this.rollBack(chain)
      this.#log.logAction(key, keys.slice(0, 2), { error: messageOf(error) })
      console.error(error)
    }
  }
}
