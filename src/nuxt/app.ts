import { addComponent, addImports, addPlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { ResolvedOptions } from './options.ts'
import { RUNTIME_DIR, runtimeFile } from './paths.ts'
import { setupTheme } from './theme.ts'

const ENTRY_POINTS = ['schema', 'client', 'core', 'ui', 'server']
/** The components that an app can use without an import, by their folder below runtime/ui. */
const COMPONENTS = {
  form: ['AFieldset', 'AForm'],
  'form/inputs': [
    'ACheckbox',
    'AComboBox',
    'ADate',
    'ADatePicker',
    'ADropdown',
    'AFileAttach',
    'AFormLink',
    'ANumericInput',
    'ATextInput',
  ],
  table: ['ATable'],
  desktop: ['ActionSet', 'CommandPalette', 'Desktop', 'SheetNav'],
  inspector: ['StonecropInspector'],
}
/** The other names that an app can use without an import, each with the file that exports it. */
const AUTO_IMPORTS = {
  Doctype: 'core/doctype.ts',
  configureStonecrop: 'ui/config.ts',
  registerAction: 'core/actions.ts',
  useStonecrop: 'core/use-stonecrop.ts',
  useStonecropList: 'core/records/use-list.ts',
  useStonecropRecord: 'core/records/use-record.ts',
  useStonecropRegistry: 'nuxt/app/composables/useStonecropRegistry.ts',
  useStonecropSetup: 'nuxt/app/composables/useStonecropSetup.ts',
  useStonecropUser: 'nuxt/app/composables/useStonecropUser.ts',
}

/** Lets the app's bundler compile our runtime, and find it under the names of the package. */
function exposeRuntime(nuxt: Nuxt): void {
  nuxt.options.build.transpile.push(RUNTIME_DIR)
  // Vite would refuse to serve a package that is linked from outside the app's workspace.
  nuxt.hook('vite:extendConfig', (config) => {
    config.server?.fs?.allow?.push(RUNTIME_DIR)
  })
  // The app's imports must reach the same files as ours do. Otherwise the app would register its
  // handlers in a second copy of the runtime.
  for (const name of ENTRY_POINTS)
    nuxt.options.alias[`nuxt-stonecrop/${name}`] = runtimeFile(`${name}/index.ts`)
  nuxt.options.alias['nuxt-stonecrop/sdk'] = runtimeFile('client/sdk.ts')
}

/** Registers the plugins, the composables, the components and the theme. */
export function setupApp(nuxt: Nuxt, { theme }: ResolvedOptions): void {
  exposeRuntime(nuxt)

  addPlugin(runtimeFile('nuxt/app/payload-plugin.ts'))
  // Pinia adds its plugin in this hook, and ours depends on it.
  nuxt.hook('modules:done', () => {
    addPlugin(runtimeFile('nuxt/app/plugin.ts'))
  })
  addImports(
    Object.entries(AUTO_IMPORTS).map(([name, file]) => ({ name, from: runtimeFile(file) })),
  )

  for (const [folder, names] of Object.entries(COMPONENTS)) {
    for (const name of names)
      addComponent({ name, filePath: runtimeFile(`ui/${folder}/${name}.vue`) })
  }
  if (theme) setupTheme()
}
