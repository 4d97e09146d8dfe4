/** Collects what is invalid in an action, so that the caller hears of all of it at once. */
import { joinPath, type Change } from './change.ts'
import type { Write } from './context.ts'
import { refuseFindings, type Finding } from './disclosure.ts'

/** More than anybody reads, and few enough to keep the answer, and the work on it, small. */
const MAX_FINDINGS = 1000

type Details = Partial<Pick<Finding, 'path' | 'quotes' | 'quotesInput' | 'withoutValues'>>

/**
 * Notes what is wrong with a field or a link. Only the first finding for a path is kept, since
 * later ones tend to follow from it.
 *
 * @param details unless they say otherwise, the message is taken to quote the field's value
 */
export function addError(
  write: Write,
  change: Change,
  name: string,
  message: string,
  details: Details = {},
): void {
  const path = joinPath(change.path, name)
  const finding = { change, name, message, path, quotes: [name], ...details }
  if (!write.findings.has(finding.path)) write.findings.set(finding.path, finding)
  if (write.findings.size >= MAX_FINDINGS) throwErrors(write)
}

/** Ends the action with `VALIDATION` if anything has been noted. */
export function throwErrors(write: Write): void {
  if (write.findings.size > 0) throw refuseFindings([...write.findings.values()])
}
