import type { AppFolder } from './app-folder.ts'
import { addSamples, copyTemplate, type Places } from './scaffolds.ts'

interface Feature {
  description: string
  scaffold?: (app: AppFolder, places: Places, doctypeFolders: string[][]) => void
}

/** Each is a flag and a choice of the prompt. All of them add the module, which holds the pages and the server. */
export const FEATURES = {
  frontend: { description: 'The module, with its list and form pages' },
  'graphql-client': {
    description: 'A composable for the GraphQL client',
    scaffold: (app, places) =>
      copyTemplate(app, places, 'app', 'composables/useStonecropClient.ts'),
  },
  graphql: {
    description: "A file for the server's action handlers",
    scaffold: (app, places) => copyTemplate(app, places, 'server', 'stonecrop/handlers.ts'),
  },
  casl: {
    description: 'Access rules from CASL',
    scaffold: (app, places) => copyTemplate(app, places, 'server', 'stonecrop/ability.ts'),
  },
  rockfoil: {
    description: 'Hooks around GraphQL operations',
    scaffold: (app, places) => copyTemplate(app, places, 'server', 'stonecrop/operation-hooks.ts'),
  },
  doctypes: { description: 'Sample doctypes', scaffold: addSamples },
} satisfies Record<string, Feature>

export type FeatureName = keyof typeof FEATURES
export const FEATURE_NAMES = Object.keys(FEATURES) as FeatureName[]
export const featureOf = (name: FeatureName): Feature => FEATURES[name]
