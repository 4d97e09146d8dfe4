import { createConfigForNuxt } from '@nuxt/eslint-config/flat'

const LAYERS = ['schema', 'client', 'core', 'ui', 'server', 'nuxt']

/** What each folder of the runtime may import of the others. */
const MAY_IMPORT = {
  schema: [],
  client: ['schema'],
  server: ['schema'],
  core: ['schema'],
  ui: ['core', 'schema'],
  nuxt: LAYERS,
}

/** The folders of runtime/server, from the bottom up. Each imports only from those before it. */
export const SERVER_FOLDERS = [
  'database',
  'doctypes',
  'registry',
  'conditions',
  'access',
  'read',
  'migrate',
  'write',
  'identity',
  'files',
  'live',
  'transfer',
  'builder',
  'app',
  'graphql',
  'stitching',
  'http',
  'plugin',
]

const BUILD_TIME = {
  regex: '^(\\.\\./)+src/|^@nuxt/kit',
  message: 'The runtime imports nothing that runs at build time.',
}
const NUXT = {
  regex: '^(#|nuxt($|/)|nitropack|h3$)',
  message: 'Only runtime/nuxt may depend on Nuxt.',
}
const NODE = { regex: '^node:', message: 'This folder also runs in browsers.' }

function layerPatterns(layer) {
  const forbidden = LAYERS.filter((other) => other !== layer && !MAY_IMPORT[layer].includes(other))
  return [
    BUILD_TIME,
    ...forbidden.map((other) => ({
      regex: `^(\\.\\./)+${other}/`,
      message: `runtime/${layer} must not import runtime/${other}.`,
    })),
    ...(layer === 'nuxt' ? [] : [NUXT]),
    ...(layer === 'nuxt' || layer === 'server' ? [] : [NODE]),
  ]
}

function restrictImports(files, patterns, ignores = []) {
  return { files: [files], ignores, rules: { 'no-restricted-imports': ['error', { patterns }] } }
}

/** ESLint takes only the last setting of a rule, so these repeat the patterns of the whole server. */
function serverPatterns(foldersAbove) {
  const folders = foldersAbove.map((folder) => `|${folder}/`).join('')
  const regex = `^(\\./|(\\.\\./)+)((?<=\\.\\./)index\\.ts${folders})`
  const message = 'The folders of runtime/server import only downwards. See docs/architecture.md.'
  return [...layerPatterns('server'), { regex, message }]
}

const IMPORT_RULES = [
  ...LAYERS.map((layer) => restrictImports(`runtime/${layer}/**`, layerPatterns(layer))),
  // The files beside the folders lie below them all, but for the entry of the package.
  restrictImports('runtime/server/*.ts', serverPatterns(SERVER_FOLDERS), [
    'runtime/server/index.ts',
  ]),
  ...SERVER_FOLDERS.map((folder, index) =>
    restrictImports(`runtime/server/${folder}/**`, serverPatterns(SERVER_FOLDERS.slice(index + 1))),
  ),
]

const TUPLE_ASSIGNMENT = {
  selector: "VariableDeclarator[id.type='ArrayPattern'][init.type='ArrayExpression']",
  message: 'Declare each value on a line of its own.',
}

export default createConfigForNuxt({ features: { stylistic: false, typescript: { strict: true } } })
  .append({
    rules: {
      '@typescript-eslint/no-non-null-assertion': 'off',
      // Prettier decides these.
      'vue/first-attribute-linebreak': 'off',
      'vue/html-self-closing': 'off',
      'no-unexpected-multiline': 'off',
      // An optional prop is undefined, which is what its type says.
      'vue/require-default-prop': 'off',
    },
  })
  .append({
    files: ['src/**/*.ts', 'runtime/**/*.{ts,vue}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      'no-nested-ternary': 'error',
      'no-return-assign': ['error', 'always'],
      'no-multi-assign': 'error',
      'no-sequences': ['error', { allowInParentheses: false }],
      'no-restricted-syntax': ['error', TUPLE_ASSIGNMENT],
    },
  })
  .append({
    files: ['{test,playground}/**/{pages,layouts}/**'],
    rules: { 'vue/multi-word-component-names': 'off' },
  })
  .append(...IMPORT_RULES)
