/**
 * graphile-build looks for each column in one list of all columns, which takes time that grows with the square of the schema,
 * and parses the same behaviours again for every question. With hundreds of doctypes that is about a third of a start. No answer changes here.
 */
const LOOKUPS = [
  'getBehaviorForEntity',
  'getInferredBehaviorForEntity',
  'getOverrideBehaviorForEntity',
] as const

type Lookup = (this: Behaviors, type: string, entity: unknown) => { behaviorString: string }

interface Behaviors extends Record<(typeof LOOKUPS)[number], Lookup> {
  behaviorEntities?: Record<string, { listCache?: Map<number, unknown[]> }>
  entityMatches: (
    this: Behaviors,
    type: string,
    entity: unknown,
    filter: string,
  ) => boolean | undefined
}

const mended = new WeakSet<object>()
const listsByCache = new WeakMap<object, Map<unknown, unknown[]>>()

/** Gives the lookup a list of one table's columns alone. */
const withOwnList = (lookup: Lookup): Lookup =>
  function (type, entity) {
    const cache = Array.isArray(entity) && this.behaviorEntities?.[type]?.listCache
    if (cache) {
      const lists = listsByCache.get(cache) ?? listsByCache.set(cache, new Map()).get(cache)!
      cache.set(entity.length, lists.get(entity[0]) ?? lists.set(entity[0], []).get(entity[0])!)
    }
    return lookup.call(this, type, entity)
  }

export function speedUpBehaviors({ behavior }: GraphileBuild.Build): void {
  // The instance is frozen.
  const shared = Object.getPrototypeOf(behavior) as Behaviors
  const { entityMatches } = shared
  if (mended.has(shared) || !entityMatches || !LOOKUPS.every((name) => name in shared)) return
  mended.add(shared)
  for (const name of LOOKUPS) shared[name] = withOwnList(shared[name])

  const answers = new Map<string, boolean | undefined>()
  shared.entityMatches = function (type, entity, filter) {
    const question = `${type} ${filter} ${this.getBehaviorForEntity(type, entity).behaviorString}`
    if (!answers.has(question))
      answers.set(question, entityMatches.call(this, type, entity, filter))
    return answers.get(question)
  }
}
