// Builds the package into dist/. It compiles file by file, so that the relative paths between src
// and runtime are the same in the package as in the source.
import { execFileSync } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { parse } from 'vue/compiler-sfc'
import { preTranspileScriptSetup } from 'vue-sfc-transformer'

const require = createRequire(import.meta.url)

function listFiles(folder, pattern) {
  return readdirSync(folder, { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => join(folder, path))
}

function writeFile(path, text) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
}

/** Points relative imports of .ts files at the .js files that are built from them. */
function withBuiltImports(source) {
  return source.replace(/(from |import\()(['"]\.[^'"]+)\.ts(['"])/g, '$1$2.js$3')
}

/**
 * Reads a component, and spells out its props. Vue needs the `typescript` package to read props
 * from an imported type, and a new app does not have that package.
 */
async function readWithRuntimeProps(path) {
  const source = readFileSync(path, 'utf8')
  const { descriptor } = parse(source, { filename: resolve(path) })
  if (!descriptor.scriptSetup) return source
  const { content } = await preTranspileScriptSetup(descriptor, resolve(path))
  return source.replace(descriptor.scriptSetup.content, () => content)
}

function compileTypeScript() {
  const vueTsc = require.resolve('vue-tsc/bin/vue-tsc.js')
  execFileSync(process.execPath, [vueTsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' })

  // The app's own compiler builds the components, so only their declarations are kept.
  for (const path of listFiles('dist', /\.vue\.js$/)) rmSync(path)

  // TypeScript leaves the .ts endings in declarations, and misses some in dynamic imports.
  for (const path of listFiles('dist', /\.(?:js|d\.ts)$/))
    writeFile(path, withBuiltImports(readFileSync(path, 'utf8')))

  // tsc looks for X.vue.d.ts, and vue-tsc for X.d.vue.ts. Without the second, an app's vue-tsc
  // would check the source of our components against the app's types.
  for (const path of listFiles('dist', /\.vue\.d\.ts$/))
    cpSync(path, path.replace(/\.vue\.d\.ts$/, '.d.vue.ts'))
}

async function copyComponentsAndStyles() {
  for (const path of listFiles('runtime', /\.vue$/)) {
    const source = await readWithRuntimeProps(path)
    writeFile(join('dist', path), withBuiltImports(source))
  }
  for (const path of listFiles('runtime', /\.css$/)) cpSync(path, join('dist', path))
}

async function writeJsonSchema() {
  const { generateJsonSchema } = await import('../dist/src/codegen/json-schema.js')
  writeFile('dist/doctype.schema.json', generateJsonSchema())
}

rmSync('dist', { recursive: true, force: true })
compileTypeScript()
await copyComponentsAndStyles()
await writeJsonSchema()
