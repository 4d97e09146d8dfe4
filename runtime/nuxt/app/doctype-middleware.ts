import { defineNuxtRouteMiddleware, type RouteMiddleware } from '#app'
import { useStonecropSetup } from './composables/useStonecropSetup.ts'

/**
 * Gives a built-in page `route.meta.schema` and `route.meta.doctype`. They come from the API and
 * not from the table of routes, so that the bundle does not grow with the doctypes, and a caller
 * gets only what they may see.
 */
const middleware: RouteMiddleware = defineNuxtRouteMiddleware(async (to) => {
  const { stonecrop } = useStonecropSetup()
  // A failure is ignored here, because the page meets the same failure and shows it.
  const doctype = await stonecrop?.loadMeta(String(to.params.doctype)).catch(() => undefined)
  if (!doctype) return
  to.meta.doctype = doctype
  to.meta.schema = doctype.fields
})

export default middleware
