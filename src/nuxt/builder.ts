import { extendPages } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { ResolvedOptions } from './options.ts'
import { runtimeFile } from './paths.ts'

const DEVTOOLS_PATH = '/_stonecrop-devtools'

export function hasDevtoolsTab(
  { options: { dev, devtools } }: Nuxt,
  { pages, pageComponent, routeStrategy }: ResolvedOptions,
): boolean {
  // The tab is a page, and an app that has no pages should not get a router for it.
  return (
    dev &&
    Boolean(pages || pageComponent || routeStrategy) &&
    (typeof devtools === 'boolean' ? devtools : devtools?.enabled !== false)
  )
}

/** Adds the page of DocBuilder, and the tab in Nuxt DevTools. */
export function setupBuilder(nuxt: Nuxt, options: ResolvedOptions): void {
  const addPage = (name: string, path: string, file: string): void =>
    extendPages(
      (pages) =>
        void pages.push({
          name: `stonecrop-${name}`,
          path,
          file: runtimeFile(`nuxt/app/builder/${file}.vue`),
          meta: { layout: false },
        }),
    )
  if (options.docbuilder) addPage('docbuilder', '/docbuilder', 'BuilderPage')
  if (!hasDevtoolsTab(nuxt, options)) return
  addPage('devtools', DEVTOOLS_PATH, 'DevtoolsPage')
  const view = { type: 'iframe', src: nuxt.options.app.baseURL.replace(/\/$/, '') + DEVTOOLS_PATH }
  nuxt.hook(
    'devtools:customTabs' as never,
    ((tabs: object[]) =>
      void tabs.push({
        name: 'stonecrop',
        title: 'Stonecrop',
        icon: 'carbon:data-table',
        view,
      })) as never,
  )
}
