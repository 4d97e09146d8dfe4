import type { GetRecordOptions } from '../../schema/api.ts'
import { isObject } from '../../schema/json.ts'
import { namesBelow } from '../../schema/naming.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { cached } from '../access/session-state.ts'
import type { Session } from '../access/session.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { throwUnknownField } from '../conditions/paths.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { enforceLimit, type Limits } from '../limits.ts'

/** A link whose records are read inside their parent. */
export interface NestedLink {
  relation: Relation
  selection: Selection
  /** The most records that a list returns. */
  limit: number
}

/** What a read returns of each record. */
export interface Selection {
  table: Table
  columns: Column[]
  /** The links whose targets' titles go into `_titles`. */
  titles: Relation[]
  nested: NestedLink[]
  /** Links that a fetch handler loads. */
  custom: Relation[]
}

/** The selection of a whole read. */
export interface ResolvedSelection extends Selection {
  cacheKey: string
}

/** What the caller asked for at one level of a read. */
interface RequestedSelection {
  /**
   * Which links are nested without being named: those that their fetch strategy loads by default,
   * all that are not lazy, or none.
   */
  defaultLinks: 'strategy' | 'all' | 'none'
  /** The dotted names of links to nest. */
  namedLinks: readonly string[]
  /** The dotted names of the fields to return. Without them, all are returned. */
  fields?: readonly string[]
}

const OPTION_NAMES = ['includeNested', 'maxDepth', 'fields']
/** Names that `fields` may hold for any doctype. */
const SPECIAL_FIELD_NAMES = ['*', '_id', '_titles']
const DEFAULT_FETCH_LIMIT = 50

export function fetchLimitOf({ fetch }: Relation): number {
  const declaredLimit = fetch?.method === 'sync' ? fetch.limit : undefined
  return declaredLimit ?? DEFAULT_FETCH_LIMIT
}

const firstName = (path: string): string => path.split('.', 1)[0]!

function isNameList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((name) => typeof name === 'string')
}

function isWholeNumber(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0
}

/** An option that is null counts as absent. */
function checkOptions(options: unknown): GetRecordOptions {
  if (!isObject(options)) throwInvalidRead(`"options" must be an object, not ${show(options)}.`)
  const unknown = Object.keys(options).find((name) => !OPTION_NAMES.includes(name))
  if (unknown !== undefined) {
    throwInvalidRead(`There is no option ${show(unknown)}.${offerChoices(unknown, OPTION_NAMES)}`)
  }

  const given = Object.entries(options).filter(([, value]) => value !== null)
  const { includeNested, maxDepth, fields } = Object.fromEntries(given)
  const isSwitchOrNames = typeof includeNested === 'boolean' || isNameList(includeNested)
  if (includeNested !== undefined && !isSwitchOrNames) {
    throwInvalidRead(
      `"includeNested" must be true, false or a list of link names, not ${show(includeNested)}.`,
    )
  }
  if (maxDepth !== undefined && !isWholeNumber(maxDepth)) {
    throwInvalidRead(`"maxDepth" must be a whole number, not ${show(maxDepth)}.`)
  }
  if (fields !== undefined && !isNameList(fields)) {
    throwInvalidRead(`"fields" must be a list of field names, not ${show(fields)}.`)
  }
  return { includeNested, maxDepth, fields } as GetRecordOptions
}

function assertKnownFields(table: Table, { fields = [] }: RequestedSelection): void {
  for (const name of fields.map(firstName)) {
    const isKnown =
      SPECIAL_FIELD_NAMES.includes(name) ||
      table.relations.has(name) ||
      table.doctype.fields.some((field) => field.fieldname === name)
    if (!isKnown) throwUnknownField(table, name)
  }
}

function assertKnownLinks(table: Table, { namedLinks, fields = [] }: RequestedSelection): void {
  const dottedFields = fields.filter((path) => path.includes('.'))
  for (const name of [...namedLinks, ...dottedFields].map(firstName)) {
    // A Link to a doctype that the caller may not read has no relation, and stays a key.
    const isLinkField = table.columns.get(name)?.field.fieldtype === 'Link'
    if (table.relations.has(name) || isLinkField) continue
    const choices = offerChoices(name, table.relations.keys())
    throwInvalidRead(`${table.name} has no link ${show(name)}.${choices}`)
  }
}

/** The names that `fields` picks at this level, or undefined if every field is returned. */
function pickedNamesOf({ fields }: RequestedSelection): string[] | undefined {
  if (!fields || fields.includes('*')) return undefined
  return fields.map(firstName)
}

/**
 * The links whose key is among the columns, and so get a title. A link back to the record in which
 * this one is nested gets none.
 *
 * @param arrivedBy the link that led to this table
 */
function titledLinksOf(
  table: Table,
  columns: readonly Column[],
  arrivedBy: Relation | undefined,
): Relation[] {
  return [...table.relations.values()].filter(({ direction, from }) => {
    if (direction !== 'forward') return false
    const leadsBack = arrivedBy?.direction === 'back' && from[0] === arrivedBy.to[0]
    return !leadsBack && from.every((column) => columns.includes(column))
  })
}

/** What the caller asked for of the records behind a link. */
function requestBelow(request: RequestedSelection, { name }: Relation): RequestedSelection {
  const fields = namesBelow(request.fields, name)
  return {
    defaultLinks: request.defaultLinks,
    namedLinks: namesBelow(request.namedLinks, name),
    fields: fields.length > 0 ? fields : undefined,
  }
}

/** Whether the caller named the link, or something behind it. */
function isRequested(
  relation: Relation,
  request: RequestedSelection,
  below: RequestedSelection,
): boolean {
  const { name, direction, sourceFields } = relation
  if (request.namedLinks.includes(name)) return true
  if (below.namedLinks.length > 0 || below.fields) return true
  // In `fields`, the name of a Link field asks only for its key.
  const isLinkField = direction === 'forward' && sourceFields[0] === name
  return !isLinkField && Boolean(request.fields?.includes(name))
}

function isNestedByDefault(relation: Relation, { defaultLinks }: RequestedSelection): boolean {
  const { declared, many, owned, fetch } = relation
  if (!declared || defaultLinks === 'none') return false
  if (fetch) return fetch.method !== 'lazy'
  return defaultLinks === 'all' || many || owned
}

class SelectionBuilder {
  readonly #limits: Limits
  readonly #maxDepth: number | undefined
  #linkCount = 0

  constructor(limits: Limits, maxDepth: number | undefined) {
    this.#limits = limits
    this.#maxDepth = maxDepth
  }

  /**
   * @param trail the links that led here
   * @param visited the tables along the trail, from the first to `table`
   */
  build(
    table: Table,
    request: RequestedSelection,
    trail: readonly Relation[],
    visited: readonly Table[],
  ): Selection {
    assertKnownFields(table, request)
    assertKnownLinks(table, request)

    const pickedNames = pickedNamesOf(request)
    const columns = [...table.columns.values()].filter(
      (column) => !pickedNames || pickedNames.includes(column.field.fieldname),
    )
    const titles = titledLinksOf(table, columns, trail.at(-1))
    const selection: Selection = { table, columns, titles, nested: [], custom: [] }
    if (trail.length >= (this.#maxDepth ?? Infinity)) return selection

    for (const relation of table.relations.values()) {
      const below = requestBelow(request, relation)
      const isImplied =
        !pickedNames &&
        isNestedByDefault(relation, request) &&
        this.#mayFollow(relation, trail, visited)
      if (!isImplied && !isRequested(relation, request, below)) continue

      this.#countLink(trail.length + 1)
      if (relation.fetch?.method === 'custom') {
        selection.custom.push(relation)
        continue
      }
      const target = relation.table
      const linked = this.build(target, below, [...trail, relation], [...visited, target])
      selection.nested.push({ relation, limit: fetchLimitOf(relation), selection: linked })
    }
    return selection
  }

  #countLink(depth: number): void {
    enforceLimit(this.#limits, 'linkDepth', depth, 'The depth of links in this read')
    this.#linkCount += 1
    enforceLimit(this.#limits, 'terms', this.#linkCount, 'The number of links in this read')
  }

  /**
   * Whether a link that was not named may be followed. To end cycles, a doctype is not entered
   * twice, except through a link to itself.
   */
  #mayFollow(relation: Relation, trail: readonly Relation[], visited: readonly Table[]): boolean {
    if (trail.length >= this.#limits.linkDepth) return false
    if (!visited.includes(relation.table)) return true

    const table = visited.at(-1)
    if (relation.table !== table) return false
    const arrivedBySelfLink = visited.at(-2) === table
    if (!arrivedBySelfLink) return true
    // Only the same link goes further: down a tree of child rows, or as far as `maxDepth` says.
    return trail.at(-1) === relation && (relation.owned || this.#maxDepth !== undefined)
  }
}

function defaultLinksOf(
  includeNested: GetRecordOptions['includeNested'],
  isList: boolean,
): RequestedSelection['defaultLinks'] {
  if (includeNested === true) return 'all'
  return includeNested === undefined && !isList ? 'strategy' : 'none'
}

function buildSelection(
  limits: Limits,
  table: Table,
  options: unknown,
  isList: boolean,
): Selection {
  const { includeNested, maxDepth, fields } = checkOptions(options ?? {})
  const namedLinks = typeof includeNested === 'object' ? includeNested : []
  const nameCount = (fields?.length ?? 0) + namedLinks.length
  enforceLimit(limits, 'linkDepth', maxDepth ?? 0, '"maxDepth"')
  enforceLimit(
    limits,
    'graphqlFields',
    nameCount,
    'The number of names in "fields" and "includeNested"',
  )

  const request = { defaultLinks: defaultLinksOf(includeNested, isList), namedLinks, fields }
  return new SelectionBuilder(limits, maxDepth).build(table, request, [], [table])
}

/** @param isList lists nest no links unless they are asked for */
export function resolveSelection(
  session: Session,
  table: Table,
  options: unknown,
  isList: boolean,
): ResolvedSelection {
  const optionsKey = options === undefined || options === null ? '' : JSON.stringify(options)
  const cacheKey = `${table.slug} ${isList} ${optionsKey}`
  return cached(session, `select ${cacheKey}`, () => {
    const selection = buildSelection(session.limits, table, options, isList)
    return { ...selection, cacheKey }
  })
}
