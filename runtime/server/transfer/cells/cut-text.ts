/** How an export shortens a text that no cell of a sheet can hold, and how an import knows it. */
import { InvalidValue } from '../../../schema/field-types/field-type.ts'

/** In UTF-16 units, as both Excel and JavaScript count, and before any escapes. */
export const MAX_CELL_LENGTH = 32_767

/** The sheet on which an export says what it cut. It holds no records. */
export const NOTES_SHEET = 'Notes on this export'

const CUT_MARK = /\[cut by the export: \d+ characters in all\]/

/** The start of a text, without half of a surrogate pair at its end. */
export function truncate(text: string, maxLength: number): string {
  return text.slice(0, maxLength).replace(/[\uD800-\uDBFF]$/, '')
}

export function cutToCell(text: string): string {
  const mark = `… [cut by the export: ${text.length} characters in all]`
  return truncate(text, MAX_CELL_LENGTH - mark.length) + mark
}

/**
 * Refuses a text that an export has cut. It may have been edited since, so its length need not be
 * exact. A text that is far shorter than a full cell is taken to quote the mark.
 */
export function assertNotCut(text: string): void {
  if (text.length < MAX_CELL_LENGTH / 2 || !CUT_MARK.test(text)) return
  throw new InvalidValue(
    'was cut by the export, and would replace the whole value. ' +
      'Leave this column out, or export and import CSV or JSON',
  )
}
