import type { RouterLike } from '../../core/registry.ts'
import type { NavigationTarget, Query, RouteAdapter } from './types.ts'

/**
 * Ids that a URL cannot hold as they are, which a tilde marks: the word of the empty form, what browsers resolve away,
 * and any with `%` or `?`, which do not survive h3's decoding of the path and Nuxt's encoding of it.
 */
const NEEDS_MARK = /^(?:new|\.{0,2}|~.*|.*[%?].*)$/is

const toParam = (id: string): string =>
  NEEDS_MARK.test(id)
    ? `~${id.replace(/[%?~]/g, (mark) => `~${mark.charCodeAt(0).toString(16)}`)}`
    : id
const toId = (param: string): string =>
  param.startsWith('~')
    ? param
        .slice(1)
        .replace(/~(25|3f|7e)/g, (_mark, code: string) =>
          String.fromCharCode(Number.parseInt(code, 16)),
        )
    : param

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment)
  } catch {
    return segment
  }
}

export function toSearch(query: Query = {}): string {
  const text = String(
    new URLSearchParams(
      Object.entries(query).flatMap(([name, values]) =>
        [values ?? []].flat().map((value) => [name, value]),
      ),
    ),
  )
  return text && `?${text}`
}

/** Serves `/`, `/:doctype` and `/:doctype/:recordId` below a prefix. */
export function createRouterAdapter(
  router: RouterLike,
  prefix = '',
  route = (): RouterLike['currentRoute']['value'] => router.currentRoute.value,
): RouteAdapter {
  const segments = (): string[] =>
    route().path.slice(prefix.length).split('/').filter(Boolean).map(decode)
  function pathOf({ view, doctype = '', recordId = '', isNew, query }: NavigationTarget): string {
    if (view === 'doctypes') return prefix || '/'
    return `${prefix}/${encodeURI(doctype)}${view === 'record' ? `/${isNew ? 'new' : encodeURIComponent(toParam(recordId))}` : ''}${toSearch(query)}`
  }
  return {
    getCurrentDoctype: () => segments()[0] ?? '',
    getCurrentRecordId: () => toId(segments()[1] ?? ''),
    getCurrentView: () => (['doctypes', 'records'] as const)[segments().length] ?? 'record',
    isNewRecord: () => segments()[1]?.toLowerCase() === 'new',
    getQuery: () => route().query as Query,
    getHref: (target) => router.resolve(pathOf(target)).href,
    navigate: (target) => router[target.replace ? 'replace' : 'push'](pathOf(target)),
    beforeLeave: (mayLeave) => router.beforeEach((to, from) => to.path === from.path || mayLeave()),
  }
}
