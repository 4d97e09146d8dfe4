import { BROWSER_KEYS, DOCTYPE_KEYS, type BrowserKey } from '../../../schema/keys/table.ts'

const KEY_DESCRIPTIONS: Partial<Record<BrowserKey, string>> = {
  actions: 'The names of functions that run in the browser.',
}

/** The fields of `StonecropDoctypeMeta` that are keys of a doctype file. */
const DOCTYPE_KEY_FIELDS = BROWSER_KEYS.map((key) => {
  const field = `${key}: ${DOCTYPE_KEYS[key].browser}`
  const description = KEY_DESCRIPTIONS[key]
  return description ? `"${description}" ${field}` : field
})

export const typeDefs = /* GraphQL */ `
  extend type Query {
    "A doctype, by name or slug in any casing."
    stonecropMeta(doctype: String!): StonecropDoctypeMeta
    stonecropAllMeta: [StonecropDoctypeMeta!]!
    "The caller."
    stonecropMe: StonecropCaller!
    "One record. Options: includeNested, maxDepth, fields."
    stonecropRecord(doctype: String!, id: String!, options: JSON): StonecropRecordResult
    "A page of records."
    stonecropRecords(
      doctype: String!
      filters: JSON
      search: String
      orderBy: String
      limit: Int
      offset: Int
      after: String
      options: JSON
    ): StonecropRecordsResult
    "Counts, sums, averages and extremes, by group."
    stonecropAggregate(
      doctype: String!
      filters: JSON
      search: String
      groupBy: [String!]
      metrics: [String!]!
    ): [JSON!]
    "The best matches across doctypes."
    stonecropSearch(text: String!, doctypes: [String!], limit: Int): [StonecropSearchHit!]
    "The changes of a record, newest first."
    stonecropHistory(doctype: String!, id: String!, limit: Int, offset: Int): [StonecropChange!]
  }

  extend type Mutation {
    "Runs save, delete or a workflow action in one transaction."
    stonecropAction(
      doctype: String!
      action: String!
      args: JSON
      requestId: String
    ): StonecropActionResult!
    "Runs one action on many records, all or nothing."
    stonecropBulkAction(
      doctype: String!
      action: String!
      items: [JSON!]!
      requestId: String
    ): StonecropActionResult!
  }

  extend type Subscription {
    "Changes of the records that the caller may read, or of one of them, after their commit."
    stonecropChanges(doctype: String!, id: String): StonecropEvent
    "The same for several doctypes, on one connection. Those that the caller may not read are passed over."
    stonecropChangesOf(doctypes: [String!]!): StonecropEvent
  }

  type StonecropEvent {
    doctype: String!
    "Null for a refresh."
    id: String
    "create, save, delete or an action of the workflow; or refresh, when any record may have changed."
    action: String!
  }

  type StonecropDoctypeMeta {
    ${DOCTYPE_KEY_FIELDS.join('\n')}
    "The formula and fetchFrom fields, each after those that it reads."
    computeOrder: [String!]!
    "Whether another doctype owns its records."
    isChild: Boolean!
    "The rights and actions that the caller has on at least some records."
    can: [String!]!
    "The states of its workflow."
    states: [String!]!
    "The Link fields of other doctypes that point here."
    referrers: [JSON!]!
  }

  type StonecropCaller {
    "Null for a Guest."
    id: String
    name: String
    roles: [String!]!
    "CASL rules, for hiding controls. They may allow more than the server will."
    rules: [JSON!]!
  }

  type StonecropRecordResult {
    doctype: String!
    data: JSON
    "The nested lists that were cut at their fetch limit."
    truncatedLinks: [String!]
    "What the caller may run on the record now, save and delete included."
    actions: [String!]
  }

  type StonecropRecordsResult {
    doctype: String!
    data: [JSON!]!
    hasMore: Boolean!
    "Pass it as \`after\` for the next page. Null on the last."
    cursor: String
    "All the records that match. It is counted only if it is selected."
    count: Int
    truncatedLinks: [String!]
  }

  type StonecropSearchHit {
    doctype: String!
    id: String!
    title: String!
  }

  type StonecropChange {
    at: String!
    user: String
    action: String!
    changes: JSON!
  }

  type StonecropActionResult {
    success: Boolean!
    data: JSON
    error: String
    code: String
    fieldErrors: JSON
  }
`
