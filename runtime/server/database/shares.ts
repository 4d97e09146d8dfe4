/** How much of something the holders of one key may have at a time. */
export interface Quota {
  key: string
  size: number
}

export type Release = () => void

interface Usage {
  held: number
  /** In the order of their arrival. */
  waiting: Set<() => void>
}

/** Counts who holds how much of something scarce, such as the connections of the pool. */
export class Shares {
  readonly #usages = new Map<string, Usage>()

  /** Takes one from each quota, or nothing if any is used up. */
  tryTake(quotas: readonly Quota[]): Release | undefined {
    if (quotas.some((quota) => this.#isUsedUp(quota))) return undefined
    for (const quota of quotas) this.#usageOf(quota).held++
    return this.#releaseOf(quotas)
  }

  /**
   * Takes one from each quota, waiting in line where it must. Gives nothing if the time runs out.
   *
   * @param quotas the narrowest first, so that a caller who waits for their own share holds none of a common one
   */
  async take(quotas: readonly Quota[], waitMs: number): Promise<Release | undefined> {
    const deadline = Date.now() + waitMs
    const taken: Quota[] = []
    for (const quota of quotas) {
      if (!this.#isUsedUp(quota)) {
        this.#usageOf(quota).held++
      } else if (!(await this.#waitForTurn(quota, deadline))) {
        this.#releaseOf(taken)()
        return undefined
      }
      taken.push(quota)
    }
    return this.#releaseOf(taken)
  }

  #isUsedUp({ key, size }: Quota): boolean {
    return (this.#usages.get(key)?.held ?? 0) >= size
  }

  #usageOf({ key }: Quota): Usage {
    let usage = this.#usages.get(key)
    if (!usage) {
      usage = { held: 0, waiting: new Set() }
      this.#usages.set(key, usage)
    }
    return usage
  }

  #waitForTurn(quota: Quota, deadline: number): Promise<boolean> {
    const { waiting } = this.#usageOf(quota)
    return new Promise((resolve) => {
      const timer = setTimeout(() => {
        waiting.delete(onTurn)
        resolve(false)
      }, deadline - Date.now())
      function onTurn(): void {
        clearTimeout(timer)
        resolve(true)
      }
      waiting.add(onTurn)
    })
  }

  #releaseOf(quotas: readonly Quota[]): Release {
    let isReleased = false
    return () => {
      if (isReleased) return
      isReleased = true
      for (const quota of quotas) this.#giveBack(quota)
    }
  }

  /**
   * The place passes straight to the first in line, so that no newcomer can take it before them.
   */
  #giveBack(quota: Quota): void {
    const usage = this.#usageOf(quota)
    const [next] = usage.waiting
    if (next) {
      usage.waiting.delete(next)
      next()
      return
    }
    usage.held--
    if (usage.held === 0) this.#usages.delete(quota.key)
  }
}
