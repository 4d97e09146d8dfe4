import { isOperator } from '../../filter-words.ts'
import { isObject, toList, type JsonObject } from '../../json.ts'
import { fieldOf, type Draft, type Drafts } from '../draft.ts'

/** Tests that all hold for a row, each as text such as `order.status="Draft"`. */
export type Facts = readonly string[]

/**
 * The rows of a rule: those for which any one list of facts holds. Tests are only compared as
 * text, so one set may contain another without that being seen, as with `lt: 5` and `lt: 9`.
 */
export type RowSet = readonly Facts[]

export const ALL_ROWS: RowSet = [[]]

/** Beyond this, a filter is kept whole as one fact, since alternatives multiply. */
const MAX_ALTERNATIVES = 256

const oneFact = (name: string, test: unknown): RowSet => [[`${name}=${JSON.stringify(test)}`]]

export function intersect(left: RowSet, right: RowSet): RowSet {
  return left.flatMap((leftFacts) => right.map((rightFacts) => [...leftFacts, ...rightFacts]))
}

/** Whether a row of which these facts are known is surely in the set. */
export function contains(rows: RowSet, known: Facts): boolean {
  return rows.some((facts) => facts.every((fact) => known.includes(fact)))
}

/** The rows whose link leads to one of the given rows. */
export function linkingTo(rows: RowSet, link: string): RowSet {
  return rows.map((facts) => facts.map((fact) => `${link}.${fact}`))
}

/** What facts about a row tell of the record that its link leads to. */
export function factsAcross(known: Facts, link: string): Facts {
  const prefix = `${link}.`
  return known.filter((fact) => fact.startsWith(prefix)).map((fact) => fact.slice(prefix.length))
}

function rowsOfValue(name: string, test: unknown): RowSet {
  if (Array.isArray(test)) return test.flatMap((value) => oneFact(name, value))
  const isEquality = isObject(test) && ['equals', 'in'].includes(Object.keys(test).join())
  return isEquality ? rowsOfValue(name, Object.values(test)[0]) : oneFact(name, test)
}

function rowsOfTest(draft: Draft, path: string, test: unknown, drafts: Drafts): RowSet {
  if ((path === 'AND' || path === 'OR') && !fieldOf(draft, path)) {
    const parts = toList<JsonObject>(test as JsonObject | JsonObject[]).map((part) =>
      rowsOfFilter(draft, part, drafts),
    )
    const combinations = parts.reduce((count, part) => count * part.length, 1)
    if (path === 'OR') return parts.flat()
    return combinations > MAX_ALTERNATIVES ? oneFact(path, test) : parts.reduce(intersect, ALL_ROWS)
  }

  const [name = '', ...rest] = path.split('.')
  const link = draft.links.find((candidate) => candidate.name === name && !candidate.many)
  const inner = rest.length > 0 ? { [rest.join('.')]: test } : test
  const crossesLink = link && isObject(inner) && !Object.keys(inner).some(isOperator)
  if (!crossesLink) return rowsOfValue(path, test)
  return linkingTo(rowsOfFilter(drafts.targetOf(link), inner, drafts), name)
}

/** The rows that the `where` of a rule covers. */
export function rowsOfFilter(draft: Draft, filter: JsonObject, drafts: Drafts): RowSet {
  let rows = ALL_ROWS
  for (const [path, test] of Object.entries(filter)) {
    const tested = rowsOfTest(draft, path, test, drafts)
    const isTooLarge = rows.length * tested.length > MAX_ALTERNATIVES
    rows = intersect(rows, isTooLarge ? oneFact(path, test) : tested)
  }
  return rows
}
