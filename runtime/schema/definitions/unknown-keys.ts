import { z } from 'zod'
import { isObject, own } from '../json.ts'
import { didYouMean, show } from '../wording.ts'
import { DoctypeShape, withFieldsKey } from './doctype.ts'
import type { ValidationError } from './validate.ts'
import { WorkflowMeta } from './workflow.ts'

/** The workflow's own checks warn of these, with a remedy. */
const MACHINE_ACTION_KEYS = ['entry', 'exit']

/** XState configs have many keys of their own, which are passed over. */
const isInsideMachine = (path: ValidationError['path']): boolean =>
  path[0] === 'workflow' && (path[1] === 'states' || path[1] === 'on')

function walk(
  definition: z.core.$ZodType,
  value: unknown,
  path: ValidationError['path'],
): ValidationError[] {
  if (typeof value !== 'object' || value === null || isInsideMachine(path)) return []
  if (definition instanceof z.ZodOptional) return walk(definition.unwrap(), value, path)
  if (definition instanceof z.ZodUnion) {
    const branch = definition.options.find((option) => z.safeParse(option, value).success)
    return branch ? walk(branch, value, path) : []
  }
  if (definition instanceof z.ZodArray && Array.isArray(value)) {
    return value.flatMap((item, index) => walk(definition.element, item, [...path, index]))
  }
  if (!isObject(value)) return []
  return Object.entries(value).flatMap(([key, item]) => {
    if (definition instanceof z.ZodRecord) return walk(definition.valueType, item, [...path, key])
    if (!(definition instanceof z.ZodObject)) return []
    const known = own<z.core.$ZodType>(definition.shape, key)
    if (known) return walk(known, item, [...path, key])
    if (definition === WorkflowMeta && MACHINE_ACTION_KEYS.includes(key)) return []
    return key.startsWith('_')
      ? []
      : [
          {
            path: [...path, key],
            message: `Unknown key ${show(key)}.${didYouMean(key, Object.keys(definition.shape))}`,
          },
        ]
  })
}

/** Unknown keys are kept, since custom components read them, but most are typing mistakes. One that starts with `_` is meant. */
export function findUnknownKeys(doctype: unknown): ValidationError[] {
  return walk(DoctypeShape, withFieldsKey(doctype), [])
}
