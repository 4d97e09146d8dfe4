import {
  access,
  constant,
  context,
  lambda,
  listen,
  loadOne,
  sideEffect,
  type FieldArgs,
  type Step,
} from 'postgraphile/grafast'
import type { GraphQLField } from 'postgraphile/graphql'
import { extendSchema } from 'postgraphile/utils'
import { describeCaller, describeTable } from '../../access/describe.ts'
import { readableTable, searchedTables } from '../../access/readable.ts'
import type { Session } from '../../access/session.ts'
import type { Database } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import type { Feed } from '../../live/feed.ts'
import { aggregate } from '../../read/aggregate.ts'
import { readHistory } from '../../read/history.ts'
import {
  countRows,
  parseListQuery,
  readPage,
  resolveLimit,
  type ListArguments,
  type ListQuery,
} from '../../read/list.ts'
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
import { rethrowForGraphQL } from '../errors.ts'
import { typeDefs } from './type-defs.ts'

type Plan = (parent: Step, args: FieldArgs) => Step
interface OnDoctype {
  doctype: string
}
interface ActionArguments extends OnDoctype {
  action: string
  args?: unknown
  items?: unknown[]
  requestId?: string | null
}

const sessionStep = (): Step<Session> => context().get('stonecrop')

/** A step that checks a field's arguments, or answers from the model, without the database. */
function parsing<Args, Parsed>(
  parse: (session: Session, args: Args) => Parsed,
): (parent: Step, args: FieldArgs) => Step<Parsed> {
  const run = ([session, args]: readonly [Session, unknown]): Parsed => {
    try {
      return parse(session, args as Args)
    } catch (error) {
      return rethrowForGraphQL(error)
    }
  }
  return (_parent, args) =>
    lambda([sessionStep(), args.getRaw() as Step], run, true) as Step<Parsed>
}

function createPlans(): Record<string, { plans: Record<string, Plan> }> {
  const shared = (): { session: Step<Session> } => ({ session: sessionStep() })

  /** A step that runs one statement for each input, each on a connection of its own. */
  const reading = <Input>(
    name: string,
    read: (db: Database, session: Session, input: Input) => Promise<unknown>,
  ): ((input: Step) => Step) => {
    const loader = {
      name,
      shared,
      load: (inputs: readonly Input[], { shared: { session } }: { shared: { session: Session } }) =>
        inputs.map((input) =>
          session.database.read((db) => read(db, session, input)).catch(rethrowForGraphQL),
        ),
    }
    return (input) => loadOne(input as Step<Input>, loader as never)
  }
  const readingArgs = <Args>(
    name: string,
    read: (db: Database, session: Session, args: Args) => Promise<unknown>,
  ): Plan => {
    const step = reading(name, read)
    return (_parent, args) => step(args.getRaw() as Step)
  }

  // One loader for every stonecropRecord field, which is what lets Grafast gather them into a batch.
  const recordLoader = {
    name: 'stonecropRecord',
    shared,
    load: (
      queries: readonly RecordQuery[],
      { shared: { session } }: { shared: { session: Session } },
    ) => session.database.read((db) => readRecords(db, session, queries)).catch(rethrowForGraphQL),
  }
  const recordQuery = parsing(
    (session, { doctype, id, options }: OnDoctype & { id: string; options?: unknown }) =>
      parseRecordQuery(session, readableTable(session, doctype), id, options),
  )
  const page = reading<ListQuery>('stonecropRecords', readPage)
  const ofPage =
    (name: string): Plan =>
    (query) =>
      access(page(query), name)

  const acting =
    (isBulk: boolean): Plan =>
    (_parent, args) =>
      sideEffect([sessionStep(), args.getRaw() as Step<ActionArguments>], ([session, input]) => {
        const call = {
          doctype: input.doctype,
          action: input.action,
          isBulk,
          items: input.items ?? [input.args],
        }
        return answerAction(session, call, input.requestId)
      })

  return {
    Query: {
      plans: {
        stonecropMeta: parsing((session, { doctype }: OnDoctype) => {
          const table = session.access.tables.find(doctype)
          return table ? describeTable(session, table) : null
        }),
        stonecropAllMeta: parsing((session) =>
          session.access.tables.all.map((table) => describeTable(session, table)),
        ),
        stonecropMe: () => lambda(sessionStep(), describeCaller),
        stonecropRecord: (parent, args) =>
          loadOne(recordQuery(parent, args), recordLoader as never),
        stonecropRecords: parsing((session, args: OnDoctype & ListArguments) =>
          parseListQuery(session, readableTable(session, args.doctype), args),
        ),
        stonecropAggregate: readingArgs(
          'stonecropAggregate',
          (db, session, args: OnDoctype & AggregateArguments) =>
            aggregate(db, session, readableTable(session, args.doctype), args),
        ),
        stonecropHistory: readingArgs(
          'stonecropHistory',
          (db, session, args: OnDoctype & HistoryArguments) =>
            readHistory(db, session, readableTable(session, args.doctype), args),
        ),
        stonecropSearch: readingArgs(
          'stonecropSearch',
          (
            db,
            session,
            { text, doctypes, limit }: { text: string; doctypes?: string[]; limit?: number },
          ) =>
            searchRecords(
              db,
              session,
              searchedTables(session, doctypes),
              text,
              resolveLimit(session, limit),
            ),
        ),
      },
    },
    StonecropDoctypeMeta: { plans: { states: (meta) => access(meta, ['workflow', 'states'], []) } },
    StonecropRecordResult: {
      plans: {
        actions: reading<RecordResult>('stonecropActions', (db, session, { query }) =>
          findRecordActions(db, session, query),
        ),
      },
    },
    // The page and the count are steps of their own, so each runs only if it is selected, and neither waits for the other.
    StonecropRecordsResult: {
      plans: {
        doctype: (query) => access(query, ['table', 'name']),
        data: ofPage('data'),
        hasMore: ofPage('hasMore'),
        cursor: ofPage('cursor'),
        truncatedLinks: ofPage('truncatedLinks'),
        count: reading<ListQuery>('stonecropCount', countRows),
      },
    },
    Mutation: { plans: { stonecropAction: acting(false), stonecropBulkAction: acting(true) } },
  }
}

function following<Args>(
  feed: Feed,
  choose: (session: Session, args: Args) => [tables: Table[], id?: string],
): { subscribePlan: Plan; plan: Plan } {
  const source = parsing((session, args: Args) => {
    const chosen = choose(session, args)
    return { subscribe: () => feed.subscribe(session, ...chosen).catch(rethrowForGraphQL) }
  })
  return {
    subscribePlan: (parent, args) =>
      listen(source(parent, args) as never, constant('changes'), (event) => event),
    plan: (event) => event,
  }
}

const subscriptionPlansOf = (feed: Feed): Record<string, { subscribePlan: Plan; plan: Plan }> => ({
  stonecropChanges: following(
    feed,
    (session, { doctype, id }: OnDoctype & { id?: string | null }) => [
      [readableTable(session, doctype)],
      id ?? undefined,
    ],
  ),
  stonecropChangesOf: following(feed, ({ access }, { doctypes }: { doctypes: string[] }) => [
    [...new Set(doctypes.flatMap((doctype) => access.tables.find(doctype) ?? []))],
  ]),
})

const ownPlans = new WeakSet<object>()

/** By the identity of the plan, since a doctype or a plugin can give any field a name like ours. One that a plugin has wrapped is not ours. */
export const isOwnPlan = (plan: object | undefined): boolean =>
  plan !== undefined && ownPlans.has(plan)

export const isOwnField = ({ extensions }: GraphQLField<unknown, unknown>): boolean =>
  isOwnPlan(extensions.grafast?.plan)

/** The `stonecrop…` fields, as Grafast plans. */
export function createOperationsPlugin(): GraphileConfig.Plugin {
  return extendSchema((build) => {
    const objects = createPlans()
    for (const plan of Object.values(objects).flatMap(({ plans }) => Object.values(plans)))
      ownPlans.add(plan)
    return {
      typeDefs,
      objects: {
        ...objects,
        Subscription: { plans: subscriptionPlansOf(build.input.stonecrop.feed) },
      },
    }
  }, 'StonecropPlugin')
}
