import { SetupError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import type { CallerRequest } from '../registry/callers.ts'
import { headerOf } from './headers.ts'

/** The origin at which browsers reach the app, if STONECROP_URL says so. */
export function publicOrigin(): string | undefined {
  const written = process.env.STONECROP_URL
  if (written && !/^https?:$/.test(URL.parse(written)?.protocol ?? ''))
    throw new SetupError(
      `STONECROP_URL must look like https://erp.example.com, not ${show(written)}.`,
    )
  return written ? new URL(written).origin : undefined
}

/** Whether a page of another origin made the request. No page can set the headers that tell. */
export function isForeign(request: CallerRequest): boolean {
  const [origin, site] = [headerOf(request, 'origin'), headerOf(request, 'sec-fetch-site')]
  if (origin === undefined || site === 'same-origin') return false
  const isTrusted =
    origin === publicOrigin() ||
    process.env.STONECROP_TRUSTED_ORIGINS?.split(/[\s,]+/).includes(origin)
  return (
    !isTrusted &&
    (site !== undefined || URL.parse(origin)?.host !== headerOf(request, 'host')?.toLowerCase())
  )
}
