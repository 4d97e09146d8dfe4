import type { WorkflowMeta } from './definitions/workflow.ts'
import { isObject, own, toList, type JsonObject } from './json.ts'

type EventMap = NonNullable<WorkflowMeta['on']>

/** One event of one state of an XState config. */
export interface MachineEvent {
  state: string
  event: string
  /** Where it is written, below `workflow`. */
  path: string[]
  transitions: JsonObject[]
  /** The state itself, if the event names no other. */
  target: string
  isForbidden: boolean
  /** XState would forbid it, but it is allowed for the sake of its `handler`. */
  isHandlerOnly?: boolean
}

/** The transitions of an event, in whichever form they are written. */
export function toTransitions(input: unknown): JsonObject[] {
  return [input].flat().map((item) => (isObject(item) ? item : { target: item ?? undefined }))
}

/** XState forbids an event whose transition has neither a target nor actions. */
function hasEffect({ target, actions }: JsonObject): boolean {
  return Boolean(target) || toList(actions ?? []).length > 0
}

/** The first transition that does something, of those that XState could reach. */
function findEffective(transitions: readonly JsonObject[]): JsonObject | undefined {
  const reached = transitions.find((transition) => hasEffect(transition) || !transition.guard)
  return reached && hasEffect(reached) ? reached : undefined
}

const isWildcard = (event: string): boolean => event === '*' || event.endsWith('.*')

/** Whether a wildcard, as in `"*": {}`, keeps an event from reaching the machine's own `on`. */
function isBlockedByWildcard(events: EventMap, event: string): boolean {
  return Object.entries(events).some(([key, input]) => {
    const transitions = toTransitions(input)
    const covers = isWildcard(key) && `${event}.`.startsWith(key.slice(0, -1))
    return covers && transitions.length > 0 && !findEffective(transitions)
  })
}

function readEvent(
  state: string,
  event: string,
  inState: EventMap,
  inMachine: EventMap,
): MachineEvent {
  // An empty list holds no transition at all, so XState goes on to the machine's own `on`.
  const hasOwnTransition = Object.hasOwn(inState, event) && toTransitions(inState[event]).length > 0
  const isInherited = !hasOwnTransition && Object.hasOwn(inMachine, event)
  const transitions = toTransitions(isInherited ? inMachine[event] : inState[event])
  const effective = findEffective(transitions)
  const [target] = toList(effective?.target as string | string[] | undefined)
  return {
    state,
    event,
    path: isInherited ? ['on', event] : ['states', state, 'on', event],
    transitions,
    target: target?.replace(/^(?:#[^.]*)?\./, '') || state,
    isForbidden: !effective || (isInherited && isBlockedByWildcard(inState, event)),
  }
}

/**
 * A doctype gives an event its code under `actions`, where XState does not look. So if an event
 * has a handler and nothing else to do in any state, `{}` marks the states where the handler runs.
 */
function allowHandlerOnly(
  meta: WorkflowMeta,
  all: readonly MachineEvent[],
  candidate: MachineEvent,
): MachineEvent {
  const action = own(meta.actions, candidate.event)
  if (!candidate.isForbidden || !action?.handler || action.nextState) return candidate
  const hasOtherUse = all.some(
    ({ event, isForbidden }) => event === candidate.event && !isForbidden,
  )
  const input = candidate.path.reduce<unknown>((holder, key) => (holder as JsonObject)[key], meta)
  const isEmptyObject = [input]
    .flat()
    .some((transition) => isObject(transition) && !hasEffect(transition))
  if (hasOtherUse || !isEmptyObject) return candidate
  return { ...candidate, isForbidden: false, isHandlerOnly: true }
}

/** Every event that each state of an XState config allows or forbids. */
export function machineEventsOf(meta: WorkflowMeta): MachineEvent[] {
  const states = Object.entries(isObject(meta.states) ? meta.states : {})
  const inMachine = meta.on ?? {}
  const events = states.flatMap(([state, config]) => {
    if (config.type === 'final') return []
    const inState = config.on ?? {}
    const names = Object.keys({ ...inMachine, ...inState })
    return names.map((event) => readEvent(state, event, inState, inMachine))
  })
  return events
    .filter(({ event, isForbidden }) => !(isForbidden && isWildcard(event)))
    .map((event) => allowHandlerOnly(meta, events, event))
}
