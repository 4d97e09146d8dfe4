import type { GetRecordOptions } from '../../schema/api.ts'
import { isObject } from '../../schema/json.ts'
import { namesBelow } from '../../schema/naming.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { cached } from '../access/session-state.ts'
import type { Session } from '../access/session.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { throwUnknownField } from '../conditions/paths.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'

/** What a read returns of each record. */
export interface Selection {
  table: Table
  columns: Column[]
  titles: Relation[]
  nested: { relation: Relation; selection: Selection; limit: number }[]
  /** Links that a fetch handler loads. */
  custom: Relation[]
}

/** What the caller asked of one level. */
interface RequestedSelection {
  /** `strategy` follows each link's own. */
  links: 'strategy' | 'all' | 'named'
  /** Dotted names of links to nest. */
  named: readonly string[]
  fields?: readonly string[]
}

const OPTION_NAMES = ['includeNested', 'maxDepth', 'fields']
const DEFAULT_FETCH_LIMIT = 50

export const fetchLimitOf = ({ fetch }: Relation): number =>
  (fetch?.method === 'sync' ? fetch.limit : undefined) ?? DEFAULT_FETCH_LIMIT

const isNameList = (value: unknown): value is string[] =>
  Array.isArray(value) && value.every((name) => typeof name === 'string')
const firstName = (path: string): string => path.split('.', 1)[0]!

function checkOptions(options: unknown): GetRecordOptions {
  if (!isObject(options))
    return throwInvalidRead(`"options" must be an object, not ${show(options)}.`)
  const unknown = Object.keys(options).find((name) => !OPTION_NAMES.includes(name))
  const {
    includeNested = undefined,
    maxDepth = undefined,
    fields = undefined,
  } = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== null))
  if (unknown !== undefined)
    throwInvalidRead(`There is no option ${show(unknown)}.${offerChoices(unknown, OPTION_NAMES)}`)
  if (
    includeNested !== undefined &&
    typeof includeNested !== 'boolean' &&
    !isNameList(includeNested)
  )
    throwInvalidRead(
      `"includeNested" must be true, false or a list of link names, not ${show(includeNested)}.`,
    )
  if (maxDepth !== undefined && (!Number.isInteger(maxDepth) || (maxDepth as number) < 0))
    throwInvalidRead(`"maxDepth" must be a whole number, not ${show(maxDepth)}.`)
  if (fields !== undefined && !isNameList(fields))
    throwInvalidRead(`"fields" must be a list of field names, not ${show(fields)}.`)
  return { includeNested, maxDepth, fields } as GetRecordOptions
}

class SelectionBuilder {
  readonly #session: Session
  readonly #maxDepth: number | undefined
  #links = 0

  constructor(session: Session, maxDepth: number | undefined) {
    this.#session = session
    this.#maxDepth = maxDepth
  }

  /** @param trail the links that led here */
  build(
    table: Table,
    wish: RequestedSelection,
    trail: readonly Relation[],
    visited: readonly Table[],
  ): Selection {
    const picked = wish.fields?.includes('*') ? undefined : wish.fields?.map(firstName)
    for (const name of wish.fields?.map(firstName) ?? []) {
      if (
        !['*', '_id', '_titles'].includes(name) &&
        !table.relations.has(name) &&
        !table.doctype.fields.some((field) => field.fieldname === name)
      )
        throwUnknownField(table, name)
    }
    for (const name of [
      ...wish.named,
      ...(wish.fields?.filter((path) => path.includes('.')) ?? []),
    ].map(firstName)) {
      // A Link to a doctype that the caller may not read stays a key.
      if (!table.relations.has(name) && table.columns.get(name)?.field.fieldtype !== 'Link')
        throwInvalidRead(
          `${table.name} has no link ${show(name)}.${offerChoices(name, table.relations.keys())}`,
        )
    }

    const columns = [...table.columns.values()].filter(
      (column) => !picked || picked.includes(column.field.fieldname),
    )
    const parent = trail.at(-1)
    const leadsBack = (relation: Relation): boolean =>
      parent?.direction === 'back' &&
      relation.from[0] === parent.to[0] &&
      relation.direction === 'forward'
    const titles = [...table.relations.values()].filter(
      (relation) =>
        relation.direction === 'forward' &&
        relation.from.every((column) => columns.includes(column)) &&
        !leadsBack(relation),
    )
    const selection: Selection = { table, columns, titles, nested: [], custom: [] }

    for (const relation of table.relations.values()) {
      const inner = this.#wishFor(
        relation,
        wish,
        !picked && this.#mayFollow(relation, trail, visited),
      )
      if (!inner || trail.length >= (this.#maxDepth ?? Infinity)) continue
      enforceLimit(
        this.#session.limits,
        'linkDepth',
        trail.length + 1,
        'The depth of links in this read',
      )
      enforceLimit(this.#session.limits, 'terms', ++this.#links, 'The number of links in this read')
      if (relation.fetch?.method === 'custom') selection.custom.push(relation)
      else
        selection.nested.push({
          relation,
          limit: fetchLimitOf(relation),
          selection: this.build(
            relation.table,
            inner,
            [...trail, relation],
            [...visited, relation.table],
          ),
        })
    }
    return selection
  }

  /** Cycles end: a doctype is not entered twice, except down a tree of its own records. */
  #mayFollow(relation: Relation, trail: readonly Relation[], visited: readonly Table[]): boolean {
    if (trail.length >= this.#session.limits.linkDepth) return false
    if (!visited.includes(relation.table)) return true
    const isSelfLink = relation.table === visited.at(-1)
    const lastSelfLink = visited.at(-2) === visited.at(-1) ? trail.at(-1) : undefined
    return (
      isSelfLink &&
      (!lastSelfLink ||
        (lastSelfLink === relation && (relation.owned || this.#maxDepth !== undefined)))
    )
  }

  #wishFor(
    relation: Relation,
    wish: RequestedSelection,
    mayFollow: boolean,
  ): RequestedSelection | undefined {
    const { name, declared, many, owned, fetch } = relation
    const [named, fields] = [namesBelow(wish.named, name), namesBelow(wish.fields, name)]
    const isColumn = relation.direction === 'forward' && relation.sourceFields[0] === name
    const isAsked =
      wish.named.includes(name) ||
      named.length > 0 ||
      fields.length > 0 ||
      (!isColumn && wish.fields?.includes(name))
    const isByStrategy =
      wish.links === 'all'
        ? fetch?.method !== 'lazy'
        : wish.links === 'strategy' && (fetch ? fetch.method !== 'lazy' : many || owned)
    if (!isAsked && !(mayFollow && declared && isByStrategy)) return undefined
    return { links: wish.links, named, fields: fields.length > 0 ? fields : undefined }
  }
}

/** @param isList lists nest no links unless they are asked for */
export function resolveSelection(
  session: Session,
  table: Table,
  options: unknown,
  isList: boolean,
): Selection & { cacheKey: string } {
  const cacheKey = `${table.slug} ${isList} ${options === undefined || options === null ? '' : JSON.stringify(options)}`
  return cached(session, `select ${cacheKey}`, () => {
    const {
      includeNested = isList ? false : undefined,
      maxDepth,
      fields,
    } = checkOptions(options ?? {})
    enforceLimit(session.limits, 'linkDepth', maxDepth ?? 0, '"maxDepth"')
    const nameCount =
      (fields?.length ?? 0) + (Array.isArray(includeNested) ? includeNested.length : 0)
    enforceLimit(
      session.limits,
      'graphqlFields',
      nameCount,
      'The number of names in "fields" and "includeNested"',
    )
    const links =
      includeNested === undefined ? 'strategy' : includeNested === true ? 'all' : 'named'
    const wish: RequestedSelection = {
      links,
      fields,
      named: typeof includeNested === 'object' ? includeNested : [],
    }
    return { ...new SelectionBuilder(session, maxDepth).build(table, wish, [], [table]), cacheKey }
  })
}
