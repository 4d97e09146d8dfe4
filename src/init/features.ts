import type { AppFolder } from './app-folder.ts'
import { addSamples, copyTemplate, type AppDirs } from './scaffolds.ts'

interface Feature {
  description: string
  /** Writes the files that the feature adds to the app. */
  scaffold?: (app: AppFolder, dirs: AppDirs, doctypeFolders: string[][]) => void
}

/**
 * Each feature is both a flag of `stonecrop init` and a choice in its prompt. Any of them adds the
 * module, which holds the pages and the server.
 */
export const FEATURES = {
  frontend: { description: 'The module, with its list and form pages' },
  'graphql-client': {
    description: 'A composable for the GraphQL client',
    scaffold: (app, dirs) => copyTemplate(app, dirs, 'app', 'composables/useStonecropClient.ts'),
  },
  graphql: {
    description: "A file for the server's action handlers",
    scaffold: (app, dirs) => copyTemplate(app, dirs, 'server', 'stonecrop/handlers.ts'),
  },
  casl: {
    description: 'Access rules from CASL',
    scaffold: (app, dirs) => copyTemplate(app, dirs, 'server', 'stonecrop/ability.ts'),
  },
  rockfoil: {
    description: 'Hooks around GraphQL operations',
    scaffold: (app, dirs) => copyTemplate(app, dirs, 'server', 'stonecrop/operation-hooks.ts'),
  },
  doctypes: { description: 'Sample doctypes', scaffold: addSamples },
} satisfies Record<string, Feature>

export type FeatureName = keyof typeof FEATURES
export const FEATURE_NAMES = Object.keys(FEATURES) as FeatureName[]
export const featureOf = (name: FeatureName): Feature => FEATURES[name]
