import { SetupError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import type { CallerRequest } from '../registry/callers.ts'
import { headerOf } from './headers.ts'

/** The origin at which browsers reach the app, if STONECROP_URL says so. */
export function publicOrigin(): string | undefined {
  const input = process.env.STONECROP_URL
  if (!input) return undefined
  const url = URL.parse(input)
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new SetupError(
      `STONECROP_URL must look like https://erp.example.com, not ${show(input)}.`,
    )
  }
  return url.origin
}

function isTrustedOrigin(origin: string): boolean {
  if (origin === publicOrigin()) return true
  const trustedOrigins = process.env.STONECROP_TRUSTED_ORIGINS?.split(/[\s,]+/) ?? []
  return trustedOrigins.includes(origin)
}

/** Whether a page of another origin made the request. No page can set the headers that show it. */
export function isForeign(request: CallerRequest): boolean {
  const origin = headerOf(request, 'origin')
  const fetchSite = headerOf(request, 'sec-fetch-site')
  if (origin === undefined || fetchSite === 'same-origin') return false
  if (isTrustedOrigin(origin)) return false
  if (fetchSite !== undefined) return true
  // Without the browser's own verdict in Sec-Fetch-Site, the origin is compared with the host.
  return URL.parse(origin)?.host !== headerOf(request, 'host')?.toLowerCase()
}
