import { StonecropError } from '../../schema/errors.ts'
import { holds } from '../../schema/expression/evaluate.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own } from '../../schema/json.ts'
import { runTransition, type NamedAction } from '../../schema/machine.ts'
import { show, showList } from '../../schema/wording.ts'
import { isLocked, stateOf } from '../../schema/workflow.ts'
import { addError, joinPath, type Change, type Write } from './change.ts'

/** Throws `STATE` unless the action can run in the record's stored state. Returns the state that it leads to. */
export function checkState({ table: { doctype }, before }: Change, action: NamedAction): string | undefined {
  const state = stateOf(doctype, before)
  if (state === undefined) return undefined
  const next = runTransition(doctype.workflow!, state, action)
  if (next !== undefined) return next === state ? undefined : next
  throw new StonecropError('STATE', `${action.label} is not possible while this ${doctype.label} is ${show(state)}. It must be ${showList(action.allowedStates!)}.`)
}

export function checkUnlocked({ table: { doctype }, before, operation }: Change): void {
  if (!before || !isLocked(doctype, before)) return
  throw new StonecropError('STATE', `This ${doctype.label} is ${show(stateOf(doctype, before))}, so it cannot be ${operation === 'delete' ? 'deleted' : 'changed'}.`)
}

/** An action's required fields and condition are judged with the edits that it carries. */
export function checkRequiredFields(write: Write, { table, record, path }: Change, action: NamedAction): void {
  for (const name of action.requiredFields?.filter(candidate => isEmpty(own(record, candidate))) ?? []) {
    const label = table.columns.get(name)?.field.label ?? table.relations.get(name)?.label ?? name
    addError(write, joinPath(path, name), `${label} is required for ${action.label}.`)
  }
}

export function checkCondition({ session }: Write, { table: { doctype }, record }: Change, { condition, label }: NamedAction): void {
  if (condition && !holds(condition, doctype, record, session.tables.lookup)) {
    throw new StonecropError('STATE', `${label} is possible only when ${condition}, which is not so for this ${doctype.label}.`)
  }
}
