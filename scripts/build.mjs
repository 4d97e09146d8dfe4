// Builds file by file, so that relative paths between src and runtime hold in the package as in the source.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { parse } from 'vue/compiler-sfc'
import { preTranspileScriptSetup } from 'vue-sfc-transformer'

const require = createRequire(import.meta.url)
const list = (folder, pattern) =>
  readdirSync(folder, { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => join(folder, path))
const withBuiltImports = (source) =>
  source.replace(/(from |import\()(['"]\.[^'"]+)\.ts(['"])/g, '$1$2.js$3')

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
}

rmSync('dist', { recursive: true, force: true })
execFileSync(
  process.execPath,
  [require.resolve('vue-tsc/bin/vue-tsc.js'), '-p', 'tsconfig.build.json'],
  { stdio: 'inherit' },
)

/** Vue needs the `typescript` package to read props from an imported type, and a new app has none. So they are spelt out here. */
async function withRuntimeProps(path) {
  const source = readFileSync(path, 'utf8')
  const { descriptor } = parse(source, { filename: resolve(path) })
  if (!descriptor.scriptSetup) return source
  const { content } = await preTranspileScriptSetup(descriptor, resolve(path))
  return source.replace(descriptor.scriptSetup.content, () => content)
}

// Components are left for the app's own compiler. Only their declarations are kept from vue-tsc.
for (const path of list('dist', /\.vue\.js$/)) rmSync(path)
// TypeScript leaves the endings in declarations, and misses some of those in dynamic imports.
for (const path of list('dist', /\.(?:js|d\.ts)$/))
  write(path, withBuiltImports(readFileSync(path, 'utf8')))
// tsc looks for the first name and vue-tsc for the second. Without it, vue-tsc checks our source against the app's types.
for (const path of list('dist', /\.vue\.d\.ts$/))
  cpSync(path, path.replace(/\.vue\.d\.ts$/, '.d.vue.ts'))
for (const path of list('runtime', /\.vue$/))
  write(join('dist', path), withBuiltImports(await withRuntimeProps(path)))
for (const path of list('runtime', /\.css$/)) cpSync(path, join('dist', path))

const { generateJsonSchema } = await import('../dist/src/codegen/json-schema.js')
write('dist/doctype.schema.json', generateJsonSchema())
