/** The kinds of Grafast step that the `stonecrop…` fields are made of. */
import {
  constant,
  context,
  lambda,
  listen,
  loadOne,
  type FieldArgs,
  type Step,
} from 'postgraphile/grafast'
import type { Session } from '../../access/session.ts'
import type { Database } from '../../database/sql.ts'
import { rethrowForGraphQL } from '../errors.ts'

export type Plan = (parent: Step, args: FieldArgs) => Step

export interface SubscriptionPlans {
  subscribePlan: Plan
  plan: Plan
}

type Read<Input, Result = unknown> = (
  db: Database,
  session: Session,
  input: Input,
) => Promise<Result>

export const sessionStep = (): Step<Session> => context().get('stonecrop')

/** A plan that checks a field's arguments, or answers from the model, without the database. */
export function planFromArguments<Args>(compute: (session: Session, args: Args) => unknown): Plan {
  function run([session, args]: readonly [Session, unknown]): unknown {
    try {
      return compute(session, args as Args)
    } catch (error) {
      return rethrowForGraphQL(error)
    }
  }

  return (_parent, args) => lambda([sessionStep(), args.getRaw() as Step], run, true)
}

/**
 * Grafast gathers the inputs of all steps that share a loader, so each loader is made only once.
 */
function createLoaderStep<Input>(
  name: string,
  load: (session: Session, inputs: readonly Input[]) => unknown,
): (input: Step) => Step {
  const loader = {
    name,
    shared: () => ({ session: sessionStep() }),
    load: (inputs: readonly Input[], { shared }: { shared: { session: Session } }) =>
      load(shared.session, inputs),
  }
  return (input) => loadOne(input as Step<Input>, loader as never)
}

/** A step that reads for each of its inputs on a connection of its own. */
export function readEach<Input>(name: string, read: Read<Input>): (input: Step) => Step {
  return createLoaderStep<Input>(name, (session, inputs) =>
    inputs.map((input) =>
      session.database.read((db) => read(db, session, input)).catch(rethrowForGraphQL),
    ),
  )
}

/** A step that reads for all of its inputs at once. */
export function readTogether<Input>(
  name: string,
  read: Read<readonly Input[], readonly unknown[]>,
): (input: Step) => Step {
  return createLoaderStep<Input>(name, (session, inputs) =>
    session.database.read((db) => read(db, session, inputs)).catch(rethrowForGraphQL),
  )
}

/** The plan of a root field that is one read. */
export function planRead<Args>(name: string, read: Read<Args>): Plan {
  const readStep = readEach(name, read)
  return (_parent, args) => readStep(args.getRaw() as Step)
}

/** @param prepare checks the arguments, and returns the function that subscribes */
export function planSubscription<Args>(
  prepare: (session: Session, args: Args) => () => Promise<unknown>,
): SubscriptionPlans {
  const planSource = planFromArguments((session, args: Args) => {
    const subscribe = prepare(session, args)
    return { subscribe: () => subscribe().catch(rethrowForGraphQL) }
  })
  return {
    // Grafast wants a topic, though each source here has only one.
    subscribePlan: (parent, args) =>
      listen(planSource(parent, args) as never, constant('changes'), (event) => event),
    plan: (event) => event,
  }
}
