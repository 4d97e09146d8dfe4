import { extendPages } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { ResolvedOptions } from './options.ts'
import { runtimeFile } from './paths.ts'

const DEVTOOLS_PATH = '/_stonecrop-devtools'

export function hasDevtoolsTab(nuxt: Nuxt, options: ResolvedOptions): boolean {
  const { dev, devtools } = nuxt.options
  const hasDevtools = typeof devtools === 'boolean' ? devtools : devtools?.enabled !== false
  // The tab is a page, and an app that has no pages should not get a router for it.
  const hasPages = Boolean(options.pages || options.pageComponent || options.routeStrategy)
  return dev && hasPages && hasDevtools
}

function addPage(name: string, path: string, component: string): void {
  extendPages((pages) => {
    pages.push({
      name: `stonecrop-${name}`,
      path,
      file: runtimeFile(`nuxt/app/builder/${component}.vue`),
      meta: { layout: false },
    })
  })
}

function addDevtoolsTab(nuxt: Nuxt): void {
  addPage('devtools', DEVTOOLS_PATH, 'DevtoolsPage')
  const view = { type: 'iframe', src: nuxt.options.app.baseURL.replace(/\/$/, '') + DEVTOOLS_PATH }
  const addTab = (tabs: object[]): void => {
    tabs.push({ name: 'stonecrop', title: 'Stonecrop', icon: 'carbon:data-table', view })
  }
  // The type of this hook comes with Nuxt DevTools, which we do not depend on.
  nuxt.hook('devtools:customTabs' as never, addTab as never)
}

/** Adds the page of DocBuilder, and the tab in Nuxt DevTools. */
export function setupBuilder(nuxt: Nuxt, options: ResolvedOptions): void {
  if (options.docbuilder) addPage('docbuilder', '/docbuilder', 'BuilderPage')
  if (hasDevtoolsTab(nuxt, options)) addDevtoolsTab(nuxt)
}
