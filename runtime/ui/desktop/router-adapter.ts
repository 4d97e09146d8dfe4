import type { RouterLike } from '../../core/registry.ts'
import { escapeRecordId, unescapeRecordId } from './record-id-param.ts'
import type { DesktopView, NavigationTarget, Query, RouteAdapter } from './types.ts'

/** A segment that is not valid percent-encoding is taken as it stands. */
function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

/** Returns the query string with its `?`, or the empty string if the query holds nothing. */
export function toQueryString(query: Query = {}): string {
  const params = new URLSearchParams()
  for (const [name, values] of Object.entries(query)) {
    for (const value of [values ?? []].flat()) params.append(name, value)
  }
  const text = params.toString()
  return text === '' ? '' : `?${text}`
}

/** Joins `Desktop` to a router, at `/`, `/:doctype` and `/:doctype/:recordId` below a prefix. */
export function createRouterAdapter(
  router: RouterLike,
  prefix = '',
  getRoute = (): RouterLike['currentRoute']['value'] => router.currentRoute.value,
): RouteAdapter {
  function getSegments(): string[] {
    const path = getRoute().path.slice(prefix.length)
    return path.split('/').filter(Boolean).map(decodeSegment)
  }

  function getCurrentView(): DesktopView {
    const { length } = getSegments()
    if (length === 0) return 'doctypes'
    return length === 1 ? 'records' : 'record'
  }

  function pathOf({ view, doctype = '', recordId = '', isNew, query }: NavigationTarget): string {
    if (view === 'doctypes') return prefix || '/'

    const segments = [prefix, encodeURI(doctype)]
    if (view === 'record') {
      segments.push(isNew ? 'new' : encodeURIComponent(escapeRecordId(recordId)))
    }
    return segments.join('/') + toQueryString(query)
  }

  return {
    getCurrentView,
    getCurrentDoctype: () => getSegments()[0] ?? '',
    getCurrentRecordId: () => unescapeRecordId(getSegments()[1] ?? ''),
    isNewRecord: () => getSegments()[1]?.toLowerCase() === 'new',
    getQuery: () => getRoute().query as Query,
    getHref: (target) => router.resolve(pathOf(target)).href,
    navigate(target) {
      const path = pathOf(target)
      return target.replace ? router.replace(path) : router.push(path)
    },
    beforeLeave: (mayLeave) => router.beforeEach((to, from) => to.path === from.path || mayLeave()),
  }
}
