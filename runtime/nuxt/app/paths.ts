import { routePrefix } from '#build/stonecrop/app.mjs'

/** Ids that a URL cannot hold as they are: the word of the empty form, and what browsers resolve away. A tilde marks them. */
const NEEDS_MARK = /^(?:new|\.{0,2}|~.*)$/is

export const homePath = (): string => routePrefix || '/'

export const listPath = (slug: string): string => `${routePrefix}/${encodeURI(slug)}`

export function recordPath(slug: string, id: string | number): string {
  return `${listPath(slug)}/${NEEDS_MARK.test(String(id)) ? '~' : ''}${encodeURIComponent(id)}`
}

export const idOfParam = (param: string): string => param.replace(/^~/, '')
