import { addComponent, addImports, addPlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { ResolvedOptions } from './options.ts'
import { RUNTIME_DIR, runtimeFile } from './paths.ts'

const ENTRY_POINTS = ['schema', 'client', 'core', 'ui', 'server']
const FORM_COMPONENTS = ['AForm', 'ACheckbox', 'ADate', 'ADropdown', 'AFileAttach', 'AFormLink', 'ANumericInput', 'ATextInput']

/** Registers the plugin, the composables, the components and the theme. */
export function setupApp(nuxt: Nuxt, { theme }: ResolvedOptions): void {
  nuxt.options.build.transpile.push(RUNTIME_DIR)
  // For a package that is linked from outside the app's workspace.
  nuxt.hook('vite:extendConfig', config => void config.server?.fs?.allow?.push(RUNTIME_DIR))
  // The app's imports must reach the very files that ours do, or a handler would be registered in a second copy.
  for (const name of ENTRY_POINTS) nuxt.options.alias[`nuxt-stonecrop/${name}`] = runtimeFile(`${name}/index.ts`)

  addPlugin(runtimeFile('nuxt/app/payload-plugin.ts'))
  // Pinia adds its plugin in this hook, and ours depends on it.
  nuxt.hook('modules:done', () => void addPlugin(runtimeFile('nuxt/app/plugin.ts')))
  addImports([
    { name: 'useStonecrop', from: runtimeFile('core/use-stonecrop.ts') },
    { name: 'useStonecropSetup', from: runtimeFile('nuxt/app/composables/useStonecropSetup.ts') },
    { name: 'useStonecropRegistry', from: runtimeFile('nuxt/app/composables/useStonecropRegistry.ts') },
    { name: 'Doctype', from: runtimeFile('core/doctype.ts') },
  ])

  for (const name of FORM_COMPONENTS) addComponent({ name, filePath: runtimeFile(`ui/form/${name}.vue`) })
  addComponent({ name: 'ATable', filePath: runtimeFile('ui/table/ATable.vue') })
  if (theme) nuxt.options.css.unshift(runtimeFile('ui/theme/default.css'))
}
