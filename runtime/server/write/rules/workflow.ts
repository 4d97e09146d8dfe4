import { holds, namesReadBy } from '../../../schema/expression/evaluate.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { own } from '../../../schema/json.ts'
import { runTransition, type NamedAction } from '../../../schema/machine.ts'
import { show, showList } from '../../../schema/wording.ts'
import { isLocked, stateOf, STATUS_FIELD } from '../../../schema/workflow.ts'
import type { Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { refuseRecord } from '../changes/disclosure.ts'
import { addError } from '../changes/findings.ts'

/** Throws `STATE` unless the action can run in the record's stored state. Returns the state that it leads to. */
export function checkState(change: Change, action: NamedAction): string | undefined {
  const {
    table: { doctype },
    before,
  } = change
  const state = stateOf(doctype, before)
  if (state === undefined) return undefined
  const next = runTransition(doctype.workflow!, state, action)
  if (next !== undefined) return next === state ? undefined : next
  const remedy = action.allowedStates?.length
    ? ` It must be ${showList(action.allowedStates)}.`
    : ''
  throw refuseRecord({
    path: change.path,
    code: 'STATE',
    message: `${action.label} is not possible while this ${doctype.label} is ${show(state)}.${remedy}`,
    quotes: [{ change, name: STATUS_FIELD }],
    withoutValues: `${action.label} is not possible for this ${doctype.label} now.`,
  })
}

export function checkUnlocked(change: Change): void {
  const {
    table: { doctype },
    before,
    operation,
  } = change
  if (!before || !isLocked(doctype, before)) return
  const verb = operation === 'delete' ? 'deleted' : 'changed'
  throw refuseRecord({
    path: change.path,
    code: 'STATE',
    message: `This ${doctype.label} is ${show(stateOf(doctype, before))}, so it cannot be ${verb}.`,
    quotes: [{ change, name: STATUS_FIELD }],
    withoutValues: `This ${doctype.label} cannot be ${verb} now.`,
  })
}

/** An action's required fields and condition are judged with the edits that it carries. */
export function checkRequiredFields(write: Write, change: Change, action: NamedAction): void {
  const { table, record } = change
  for (const name of action.requiredFields?.filter((candidate) =>
    isEmpty(own(record, candidate)),
  ) ?? []) {
    const label = table.columns.get(name)?.field.label ?? table.relations.get(name)?.label ?? name
    addError(write, change, name, `${label} is required for ${action.label}.`, { quotes: [] })
  }
}

export function checkCondition(
  { session }: Write,
  change: Change,
  { condition, label }: NamedAction,
): void {
  const {
    table: { doctype },
    record,
  } = change
  if (!condition || holds(condition, doctype, record, session.tables.lookup)) return
  throw refuseRecord({
    path: change.path,
    code: 'STATE',
    message: `${label} is possible only when ${condition}, which is not so for this ${doctype.label}.`,
    quotes: namesReadBy(condition).map((name) => ({ change, name })),
    withoutValues: `${label} is not possible for this ${doctype.label} now.`,
  })
}
