import { addVitePlugin } from '@nuxt/kit'
import { runtimeFile } from './paths.ts'

/** Every component imports this file, and nothing else does. */
const UI_CONTEXT = runtimeFile('ui/context.ts')

/** Makes the components import the theme, so that a page without them does not load it. */
export function setupTheme(): void {
  addVitePlugin({
    name: 'stonecrop:theme',
    transform: {
      filter: { id: /\/ui\/context\.[jt]s/ },
      handler(code, id) {
        const file = id.replace(/\?.*/, '')
        if (file !== UI_CONTEXT) return undefined
        return { code: `${code}\nimport './theme/default.css'\n`, map: null }
      },
    },
  })
}
