import { z } from 'zod'
import { Name } from './field.ts'

/**
 * One action of a workflow, as a Zod schema and as a type.
 *
 * @example const submit: ActionDefinition = { allowedStates: ['Draft'], nextState: 'Submitted' }
 */
export const ActionDefinition = z.looseObject({
  label: z.string().optional().describe('Default: the name of the action, as words.'),
  handler: Name.optional().describe('A name given to registerHandler.'),
  requiredFields: z.array(Name).optional().describe('Fields that must be filled first.'),
  allowedStates: z.array(Name).optional().describe('The states that it can run in. Default: all.'),
  confirm: z.union([z.boolean(), z.string()]).optional().describe('Ask before running it.'),
  args: z
    .record(z.string(), z.unknown())
    .optional()
    .describe('Passed to the handler as context.args.'),
  nextState: Name.optional().describe('The state that it leads to.'),
  condition: Name.optional().describe('It runs only while this condition holds.'),
  stateless: z.boolean().optional().describe('It leaves the state as it is.'),
})
export type ActionDefinition = z.infer<typeof ActionDefinition>

const Transition = z.union([Name, z.looseObject({ target: Name.optional() })])
const EventTransitions = z.union([Transition, z.array(Transition)])
/**
 * XState forbids an event by giving it null, which is accepted too. The type leaves that out,
 * since programs that read a workflow were written against it.
 */
const Transitions = z.record(
  z.string(),
  EventTransitions.nullish() as unknown as typeof EventTransitions,
)

const MachineState = z.looseObject({
  on: Transitions.optional().describe('Target states by event name.'),
  type: z.string().optional(),
})

/**
 * A doctype's workflow, as a Zod schema and as a type. It is either a list of states with
 * actions, or an XState config.
 *
 * @example
 * WorkflowMeta.parse({ states: ['Open', 'Done'], actions: { end: { nextState: 'Done' } } })
 */
export const WorkflowMeta = z.looseObject({
  id: z.string().optional().describe('The id of an XState machine.'),
  initial: Name.optional().describe('The state of a new record. Default: the first.'),
  states: z
    .union([z.array(Name), z.record(z.string(), MachineState)])
    .optional()
    .describe('State names, or the states of an XState machine.'),
  on: Transitions.optional().describe('XState events that apply in every state.'),
  actions: z.record(z.string(), ActionDefinition).optional().describe('Actions by name.'),
  lockedStates: z
    .array(Name)
    .optional()
    .describe('States in which the record and its children cannot be saved or deleted.'),
})
export type WorkflowMeta = z.infer<typeof WorkflowMeta>
