import type { WorkflowMeta } from '../definitions/workflow.ts'
import { isObject, toList, type JsonObject } from '../json.ts'
import { machineEventsOf, toTransitions } from '../machine-events.ts'
import { show } from '../wording.ts'
import { within, type SourceLocation, type Report } from './problems.ts'

export type RequireState = (state: string, location: SourceLocation) => void

const UNSUPPORTED_KEYS = ['states', 'always', 'after', 'invoke']

function warnOfActions(
  holder: JsonObject,
  key: string,
  event: string,
  location: SourceLocation,
  report: Report,
): void {
  if (toList(holder[key] ?? []).length === 0) return
  report.warn(
    within(location, key),
    [
      `XState's ${show(key)} is never run. Remove it.`,
      `For code on the server, give ${event} a "handler" in workflow.actions;`,
      'for code in the browser, list it under the event in the doctype\'s own "actions".',
    ].join(' '),
  )
}

/** Warns of the `entry`, `exit` and transition `actions` of one state, or of the machine itself. */
function checkActions(node: JsonObject, location: SourceLocation, report: Report): void {
  warnOfActions(node, 'entry', 'each event that leads here', location, report)
  warnOfActions(node, 'exit', 'each event that leads away', location, report)
  for (const [event, input] of Object.entries(node.on ?? {})) {
    const eventLocation = within(location, 'on', event)
    toTransitions(input).forEach((transition, index) => {
      const transitionLocation = Array.isArray(input) ? within(eventLocation, index) : eventLocation
      warnOfActions(transition, 'actions', show(event), transitionLocation, report)
    })
  }
}

function checkEvents(
  meta: WorkflowMeta,
  location: SourceLocation,
  requireState: RequireState,
  report: Report,
): void {
  const events = machineEventsOf(meta)
  const usable = new Set(events.filter(({ isForbidden }) => !isForbidden).map(({ event }) => event))
  for (const { state, event, path, target, transitions, isHandlerOnly } of events) {
    const eventLocation = within(location, ...path)
    const hasGuard = transitions.some((transition) => 'guard' in transition || 'cond' in transition)
    if (hasGuard || transitions.length > 1) {
      const remedy = `Give the event one target, and put a "condition" in actions.${event}.`
      report.error(eventLocation, `Guards are code, which a doctype cannot hold. ${remedy}`)
    }
    requireState(target, eventLocation)

    if (isHandlerOnly) {
      report.warn(
        eventLocation,
        [
          `In XState {} forbids an event, but ${show(event)} has a handler and no target anywhere, so it runs.`,
          `To say so, write ${show(event)}: ${show(state)} in that state. To forbid it, remove it here.`,
        ].join(' '),
      )
    }
    if (!usable.has(event)) {
      report.warn(
        eventLocation,
        [
          `${show(event)} can never run, since an event with no target is forbidden and no state gives it one.`,
          'Give it a target, which may be the state itself, or remove it.',
        ].join(' '),
      )
    }
  }
}

/** Checks the parts of a workflow that are written as an XState config. */
export function checkMachine(
  meta: WorkflowMeta,
  location: SourceLocation,
  requireState: RequireState,
  report: Report,
): void {
  checkActions(meta, location, report)
  for (const [state, config] of Object.entries(isObject(meta.states) ? meta.states : {})) {
    const stateLocation = within(location, 'states', state)
    const unsupported = UNSUPPORTED_KEYS.find((key) => key in config)
    if (unsupported) {
      const fault = `A record has one stored state, so ${show(unsupported)} is not supported.`
      report.error(within(stateLocation, unsupported), `${fault} Use plain states and events.`)
    }
    checkActions(config, stateLocation, report)
  }
  checkEvents(meta, location, requireState, report)
}
