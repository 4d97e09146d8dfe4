import { routePrefix } from '#build/stonecrop/app.mjs'

/**
 * Ids that a URL cannot hold as they are, which a tilde marks: the word of the empty form, what browsers resolve away,
 * and any with `%` or `?`, which do not survive h3's decoding of the path and Nuxt's encoding of it.
 */
const NEEDS_MARK = /^(?:new|\.{0,2}|~.*|.*[%?].*)$/is

export const homePath = (): string => routePrefix || '/'

export const listPath = (slug: string): string => `${routePrefix}/${encodeURI(slug)}`

export function recordPath(slug: string, id: string | number): string {
  const param = NEEDS_MARK.test(String(id)) ? `~${String(id).replace(/[%?~]/g, mark => `~${mark.charCodeAt(0).toString(16)}`)}` : id
  return `${listPath(slug)}/${encodeURIComponent(param)}`
}

export function idOfParam(param: string): string {
  return param.startsWith('~') ? param.slice(1).replace(/~(25|3f|7e)/g, (_mark, code: string) => String.fromCharCode(Number.parseInt(code, 16))) : param
}
