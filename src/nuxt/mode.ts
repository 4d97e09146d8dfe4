import type { Nuxt } from '@nuxt/schema'

/**
 * Says whether this is `nuxt dev` or `nuxt prepare`. Both report a broken file and carry on, where
 * a build fails. `nuxt prepare` runs on install, which a broken file must not stop.
 */
export function isDevOrPrepare(nuxt: Nuxt): boolean {
  return Boolean(nuxt.options.dev || nuxt.options._prepare)
}
