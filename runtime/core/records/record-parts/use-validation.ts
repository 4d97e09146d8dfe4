import { computed, type ComputedRef } from 'vue'
import type { FieldErrors } from '../../../schema/errors.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { isSameJson, type JsonObject } from '../../../schema/json.ts'
import { valueAt } from '../../paths.ts'
import type { Draft } from './use-draft.ts'

/** The path of an error is dotted, such as `items.2.qty`. */
type ErrorEntry = [path: string, message: string]

export interface Validation {
  errors: ComputedRef<FieldErrors>
  /** The errors for which the record is not even sent to the server. */
  findBlockingErrors: () => ErrorEntry[]
}

function differsAt(path: string, record: JsonObject, other: JsonObject): boolean {
  const keys = path.split('.')
  return !isSameJson(valueAt(record, keys), valueAt(other, keys))
}

/**
 * Whether a path still leads to the value that the server refused. It does not once that value has
 * been edited, or its row has been moved or removed.
 */
function isStillRefused(path: string, record: JsonObject, sent: JsonObject): boolean {
  const rowKeys = path.split('.').slice(0, -1)
  if (valueAt(record, rowKeys) === undefined) return false
  const idKeys = [...rowKeys, '_id']
  const isSameRow = valueAt(record, idKeys) === valueAt(sent, idKeys)
  return isSameRow && !differsAt(path, record, sent)
}

/** Validates the draft as it is edited, and adds the errors that the server has sent. */
export function useValidation(draft: Draft): Validation {
  const { current, record, refusal } = draft

  // Only edited values are reported. A value that was stored invalid is not the user's to mend,
  // and a required field shows its error only once they have emptied it.
  const localErrors = computed((): ErrorEntry[] => {
    if (!current.value) return []
    const { start } = current.value
    const allErrors = draft.live.validate(draft.requireMeta(), record.value)
    return Object.entries(allErrors).filter(([path]) => differsAt(path, record.value, start))
  })

  function findServerErrors(): ErrorEntry[] {
    if (!refusal.value) return []
    const { errors, sent } = refusal.value
    return Object.entries(errors).filter(([path]) => isStillRefused(path, record.value, sent))
  }

  // A missing value does not block, since a hook or a linked record may fill it in on the server.
  function findBlockingErrors(): ErrorEntry[] {
    return localErrors.value.filter(([path]) => !isEmpty(valueAt(record.value, path.split('.'))))
  }

  const errors = computed(() => Object.fromEntries([...findServerErrors(), ...localErrors.value]))
  return { errors, findBlockingErrors }
}
