import { z } from 'zod'
import { isObject, own, type JsonObject } from '../json.ts'
import { didYouMean, show } from '../wording.ts'
import { DoctypeShape, withFieldsKey } from './doctype.ts'
import type { ValidationError } from './validate.ts'
import { WorkflowMeta } from './workflow.ts'

type Path = ValidationError['path']

/** The checks of the workflow warn of these keys, with a remedy. */
const MACHINE_ACTION_KEYS = ['entry', 'exit']

/** XState configs have many keys of their own, which are passed over. */
function isInsideMachine(path: Path): boolean {
  return path[0] === 'workflow' && (path[1] === 'states' || path[1] === 'on')
}

function findInObject(definition: z.ZodObject, object: JsonObject, path: Path): ValidationError[] {
  return Object.entries(object).flatMap(([key, value]) => {
    const keyDefinition = own<z.core.$ZodType>(definition.shape, key)
    if (keyDefinition) return findIn(keyDefinition, value, [...path, key])

    const isReportedElsewhere = definition === WorkflowMeta && MACHINE_ACTION_KEYS.includes(key)
    if (isReportedElsewhere || key.startsWith('_')) return []
    const suggestion = didYouMean(key, Object.keys(definition.shape))
    return [{ path: [...path, key], message: `Unknown key ${show(key)}.${suggestion}` }]
  })
}

function findIn(definition: z.core.$ZodType, value: unknown, path: Path): ValidationError[] {
  if (typeof value !== 'object' || value === null || isInsideMachine(path)) return []
  if (definition instanceof z.ZodOptional) return findIn(definition.unwrap(), value, path)
  if (definition instanceof z.ZodUnion) {
    const branch = definition.options.find((option) => z.safeParse(option, value).success)
    return branch ? findIn(branch, value, path) : []
  }
  if (definition instanceof z.ZodArray && Array.isArray(value)) {
    return value.flatMap((item, index) => findIn(definition.element, item, [...path, index]))
  }
  if (!isObject(value)) return []
  if (definition instanceof z.ZodRecord) {
    return Object.entries(value).flatMap(([key, item]) =>
      findIn(definition.valueType, item, [...path, key]),
    )
  }
  return definition instanceof z.ZodObject ? findInObject(definition, value, path) : []
}

/**
 * Finds the keys that no definition has. They are kept, since custom components read them, but most
 * are typing mistakes. A key that starts with `_` is taken to be deliberate.
 */
export function findUnknownKeys(doctype: unknown): ValidationError[] {
  return findIn(DoctypeShape, withFieldsKey(doctype), [])
}
