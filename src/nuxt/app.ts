import { addComponent, addImports, addPlugin } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { ResolvedOptions } from './options.ts'
import { RUNTIME_DIR, runtimeFile } from './paths.ts'
import { setupTheme } from './theme.ts'

const ENTRY_POINTS = ['schema', 'client', 'core', 'ui', 'server']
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

/** Registers the plugin, the composables, the components and the theme. */
export function setupApp(nuxt: Nuxt, { theme }: ResolvedOptions): void {
  nuxt.options.build.transpile.push(RUNTIME_DIR)
  // For a package that is linked from outside the app's workspace.
  nuxt.hook('vite:extendConfig', (config) => void config.server?.fs?.allow?.push(RUNTIME_DIR))
  // The app's imports must reach the very files that ours do, or a handler would be registered in a second copy.
  for (const name of ENTRY_POINTS)
    nuxt.options.alias[`nuxt-stonecrop/${name}`] = runtimeFile(`${name}/index.ts`)
  nuxt.options.alias['nuxt-stonecrop/sdk'] = runtimeFile('client/sdk.ts')

  addPlugin(runtimeFile('nuxt/app/payload-plugin.ts'))
  // Pinia adds its plugin in this hook, and ours depends on it.
  nuxt.hook('modules:done', () => void addPlugin(runtimeFile('nuxt/app/plugin.ts')))
  addImports(
    Object.entries(AUTO_IMPORTS).map(([name, file]) => ({ name, from: runtimeFile(file) })),
  )

  for (const [folder, names] of Object.entries(COMPONENTS))
    names.forEach((name) =>
      addComponent({ name, filePath: runtimeFile(`ui/${folder}/${name}.vue`) }),
    )
  if (theme) setupTheme()
}
