/** The `stonecrop…` fields, as Grafast plans. Their types are in type-defs.ts. */
import { access, lambda, sideEffect, type Step } from 'postgraphile/grafast'
import type { GraphQLField } from 'postgraphile/graphql'
import { extendSchema } from 'postgraphile/utils'
import { describeCaller, describeTable } from '../../access/describe.ts'
import { readableTable, searchedTables } from '../../access/readable.ts'
import type { Feed } from '../../live/feed.ts'
import { aggregate } from '../../read/aggregate.ts'
import { readHistory } from '../../read/history.ts'
import {
  parseListQuery,
  resolveLimit,
  type ListArguments,
  type ListQuery,
} from '../../read/list-query.ts'
import { countRows, readPage } from '../../read/list.ts'
import { findRecordActions } from '../../read/record-actions.ts'
import {
  parseRecordQuery,
  readRecords,
  type RecordQuery,
  type RecordResult,
} from '../../read/records.ts'
import { searchRecords } from '../../read/search.ts'
import type { AggregateArguments, HistoryArguments } from '../../registry/api.ts'
import { answerAction } from '../../write/actions/transaction.ts'
import {
  planFromArguments,
  planRead,
  planSubscription,
  readEach,
  readTogether,
  sessionStep,
  type Plan,
  type SubscriptionPlans,
} from './steps.ts'
import { typeDefs } from './type-defs.ts'

type Plans = Record<string, Plan>

interface DoctypeArguments {
  doctype: string
}

interface RecordArguments extends DoctypeArguments {
  id: string
  options?: unknown
}

interface SearchArguments {
  text: string
  doctypes?: string[]
  limit?: number
}

interface ActionArguments extends DoctypeArguments {
  action: string
  args?: unknown
  items?: unknown[]
  requestId?: string | null
}

function createQueryPlans(): Plans {
  const planRecordQuery = planFromArguments((session, { doctype, id, options }: RecordArguments) =>
    parseRecordQuery(session, readableTable(session, doctype), id, options),
  )
  const readRecordStep = readTogether<RecordQuery>('stonecropRecord', readRecords)

  return {
    stonecropMeta: planFromArguments((session, { doctype }: DoctypeArguments) => {
      const table = session.access.tables.find(doctype)
      return table ? describeTable(session, table) : null
    }),
    stonecropAllMeta: planFromArguments((session) =>
      session.access.tables.all.map((table) => describeTable(session, table)),
    ),
    stonecropMe: () => lambda(sessionStep(), describeCaller),
    stonecropRecord: (parent, args) => readRecordStep(planRecordQuery(parent, args)),
    // This gives only the query. The members of the result run it.
    stonecropRecords: planFromArguments((session, args: DoctypeArguments & ListArguments) =>
      parseListQuery(session, readableTable(session, args.doctype), args),
    ),
    stonecropAggregate: planRead<DoctypeArguments & AggregateArguments>(
      'stonecropAggregate',
      (db, session, args) => aggregate(db, session, readableTable(session, args.doctype), args),
    ),
    stonecropHistory: planRead<DoctypeArguments & HistoryArguments>(
      'stonecropHistory',
      (db, session, args) => readHistory(db, session, readableTable(session, args.doctype), args),
    ),
    stonecropSearch: planRead<SearchArguments>('stonecropSearch', (db, session, args) => {
      const tables = searchedTables(session, args.doctypes)
      return searchRecords(db, session, tables, args.text, resolveLimit(session, args.limit))
    }),
  }
}

/**
 * The page and the count are steps of their own, so each runs only if it is selected, and neither
 * waits for the other.
 */
function createPagePlans(): Plans {
  const readPageStep = readEach<ListQuery>('stonecropRecords', readPage)
  return {
    doctype: (query) => access(query, ['table', 'name']),
    data: (query) => access(readPageStep(query), 'data'),
    hasMore: (query) => access(readPageStep(query), 'hasMore'),
    cursor: (query) => access(readPageStep(query), 'cursor'),
    truncatedLinks: (query) => access(readPageStep(query), 'truncatedLinks'),
    count: readEach<ListQuery>('stonecropCount', countRows),
  }
}

function planAction({ isBulk }: { isBulk: boolean }): Plan {
  return (_parent, args) =>
    sideEffect([sessionStep(), args.getRaw() as Step<ActionArguments>], ([session, input]) => {
      const { doctype, action, requestId } = input
      const items = input.items ?? [input.args]
      return answerAction(session, { doctype, action, isBulk, items }, requestId)
    })
}

function createPlansByType(): Record<string, { plans: Plans }> {
  const actions = readEach<RecordResult>('stonecropActions', (db, session, { query }) =>
    findRecordActions(db, session, query),
  )
  return {
    Query: { plans: createQueryPlans() },
    StonecropDoctypeMeta: { plans: { states: (meta) => access(meta, ['workflow', 'states'], []) } },
    StonecropRecordResult: { plans: { actions } },
    StonecropRecordsResult: { plans: createPagePlans() },
    Mutation: {
      plans: {
        stonecropAction: planAction({ isBulk: false }),
        stonecropBulkAction: planAction({ isBulk: true }),
      },
    },
  }
}

function createSubscriptionPlans(feed: Feed): Record<string, SubscriptionPlans> {
  return {
    stonecropChanges: planSubscription<DoctypeArguments & { id?: string | null }>(
      (session, args) => {
        const table = readableTable(session, args.doctype)
        return () => feed.subscribe(session, [table], args.id ?? undefined)
      },
    ),
    stonecropChangesOf: planSubscription<{ doctypes: string[] }>((session, args) => {
      const tables = args.doctypes.flatMap((doctype) => session.access.tables.find(doctype) ?? [])
      return () => feed.subscribe(session, [...new Set(tables)])
    }),
  }
}

const ownPlans = new WeakSet<object>()

/**
 * Our fields are known by the identity of their plans, since a doctype or a plugin can give any
 * field a name like ours. A plan that a plugin has wrapped is no longer ours.
 */
export function isOwnPlan(plan: object | undefined): boolean {
  return plan !== undefined && ownPlans.has(plan)
}

export function isOwnField({ extensions }: GraphQLField<unknown, unknown>): boolean {
  return isOwnPlan(extensions.grafast?.plan)
}

export function createOperationsPlugin(): GraphileConfig.Plugin {
  return extendSchema((build) => {
    const plansByType = createPlansByType()
    for (const { plans } of Object.values(plansByType)) {
      for (const plan of Object.values(plans)) ownPlans.add(plan)
    }
    const subscriptionPlans = createSubscriptionPlans(build.input.stonecrop.feed)
    return { typeDefs, objects: { ...plansByType, Subscription: { plans: subscriptionPlans } } }
  }, 'StonecropPlugin')
}
