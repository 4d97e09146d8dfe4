// Builds file by file, so that relative paths between src and runtime hold in the package as in the source.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

const require = createRequire(import.meta.url)
const list = (folder, pattern) => readdirSync(folder, { recursive: true }).filter(path => pattern.test(path)).map(path => join(folder, path))
const withBuiltImports = source => source.replace(/(from |import\()(['"]\.[^'"]+)\.ts(['"])/g, '$1$2.js$3')

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true })
  writeFileSync(path, text)
}

rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, [require.resolve('vue-tsc/bin/vue-tsc.js'), '-p', 'tsconfig.build.json'], { stdio: 'inherit' })

// Components ship as they are, for the app's own compiler. Only their declarations are kept from vue-tsc.
for (const path of list('dist', /\.vue\.js$/)) rmSync(path)
for (const path of list('dist', /\.d\.ts$/)) write(path, withBuiltImports(readFileSync(path, 'utf8')))
for (const path of list('runtime', /\.(?:vue|css)$/)) write(join('dist', path), withBuiltImports(readFileSync(path, 'utf8')))

const { generateJsonSchema } = await import('../dist/src/codegen/json-schema.js')
write('dist/doctype.schema.json', generateJsonSchema())
