import { addVitePlugin } from '@nuxt/kit'
import { runtimeFile } from './paths.ts'

/** Every component imports this file, and nothing else does. */
const UI_CONTEXT = runtimeFile('ui/context.ts')

/** Makes the theme part of the components' own code, so that a page without them does not load it. */
export function setupTheme(): void {
  addVitePlugin({
    name: 'stonecrop:theme',
    transform: {
      filter: { id: /\/ui\/context\.[jt]s/ },
      handler: (code, id) =>
        id.replace(/\?.*/, '') === UI_CONTEXT
          ? { code: `${code}\nimport './theme/default.css'\n`, map: null }
          : undefined,
    },
  })
}
