/**
 * graphile-build looks for each column in one list of all columns, which takes time that grows with
 * the square of the schema. It also parses the same behaviours again for every question. With
 * hundreds of doctypes that is about a third of a start. These patches change no answer.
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

const patchedPrototypes = new WeakSet<object>()
/** For each of graphile-build's caches, the list that stands in it for each table. */
const listsByCache = new WeakMap<object, Map<unknown, unknown[]>>()

function listOfTable(cache: object, table: unknown): unknown[] {
  const lists = listsByCache.get(cache) ?? new Map<unknown, unknown[]>()
  listsByCache.set(cache, lists)
  const list = lists.get(table) ?? []
  lists.set(table, list)
  return list
}

/**
 * A column is the tuple `[table, name]`. Before each lookup of one, the cache is given the list of
 * that table's columns alone.
 */
function withOwnList(lookup: Lookup): Lookup {
  return function (type, entity) {
    const cache = this.behaviorEntities?.[type]?.listCache
    if (cache && Array.isArray(entity)) cache.set(entity.length, listOfTable(cache, entity[0]))
    return lookup.call(this, type, entity)
  }
}

export function speedUpBehaviors({ behavior }: GraphileBuild.Build): void {
  // The instance is frozen, so its prototype is patched.
  const shared = Object.getPrototypeOf(behavior) as Behaviors
  const { entityMatches } = shared
  if (patchedPrototypes.has(shared) || !entityMatches || !LOOKUPS.every((name) => name in shared))
    return
  patchedPrototypes.add(shared)
  for (const name of LOOKUPS) shared[name] = withOwnList(shared[name])

  const answers = new Map<string, boolean | undefined>()
  shared.entityMatches = function (type, entity, filter) {
    const question = `${type} ${filter} ${this.getBehaviorForEntity(type, entity).behaviorString}`
    if (!answers.has(question))
      answers.set(question, entityMatches.call(this, type, entity, filter))
    return answers.get(question)
  }
}
