import { defineNuxtRouteMiddleware, type RouteMiddleware } from '#app'
import { useStonecropSetup } from './composables/useStonecropSetup.ts'

/**
 * Gives a built-in page `route.meta.schema` and `route.meta.doctype`. They come from the API and not from
 * the table of routes, so the bundle does not grow with the doctypes, and a caller gets only what they may see.
 */
const middleware: RouteMiddleware = defineNuxtRouteMiddleware(async (to) => {
  // The page meets the same failure, and shows it.
  const doctype = await useStonecropSetup()
    .stonecrop?.loadMeta(String(to.params.doctype))
    .catch(() => undefined)
  if (doctype) Object.assign(to.meta, { doctype, schema: doctype.fields })
})

export default middleware
