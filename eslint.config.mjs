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

const BUILD_TIME = {
  regex: '^(\\.\\./)+src/|^@nuxt/kit',
  message: 'The runtime imports nothing that runs at build time.',
}
const NUXT = {
  regex: '^(#|nuxt($|/)|nitropack|h3$)',
  message: 'Only runtime/nuxt may depend on Nuxt.',
}
const NODE = { regex: '^node:', message: 'This folder also runs in browsers.' }

function importRule(layer) {
  const forbidden = LAYERS.filter((other) => other !== layer && !MAY_IMPORT[layer].includes(other))
  const patterns = [
    BUILD_TIME,
    ...forbidden.map((other) => ({
      regex: `^(\\.\\./)+${other}/`,
      message: `runtime/${layer} must not import runtime/${other}.`,
    })),
    ...(layer === 'nuxt' ? [] : [NUXT]),
    ...(layer === 'nuxt' || layer === 'server' ? [] : [NODE]),
  ]
  return {
    files: [`runtime/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  }
}

export default createConfigForNuxt({ features: { stylistic: false, typescript: { strict: true } } })
  .append({
    rules: {
      '@typescript-eslint/no-non-null-assertion': 'off',
      // Prettier decides these.
      'vue/first-attribute-linebreak': 'off',
      'vue/html-self-closing': 'off',
      // An optional prop is undefined, which is what its type says.
      'vue/require-default-prop': 'off',
    },
  })
  .append({
    files: ['src/**/*.ts', 'runtime/**/*.{ts,vue}'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  })
  .append({
    files: ['{test,playground}/**/{pages,layouts}/**'],
    rules: { 'vue/multi-word-component-names': 'off' },
  })
  .append(...LAYERS.map(importRule))
