// Each inventory lists one kind of name that a built checkout offers to its users, a name to a line.
import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { loadNuxt } from '@nuxt/kit'
import { readBuiltFiles, readJson, runCommand, runNode, startServer } from './checkout.ts'

const scriptPath = (name) => join(import.meta.dirname, name)

/** The bins, the entries of `exports`, and the values that each entry gives at run time. */
export async function listPackage(root) {
  const { name, bin, exports } = readJson(join(root, 'package.json'))
  const lines = []
  for (const [command, path] of Object.entries(bin)) {
    if (existsSync(join(root, path))) lines.push(`bin ${command}`)
  }
  for (const [subpath, target] of Object.entries(exports)) {
    const specifier = name + subpath.slice(1)
    const path = join(root, target.default ?? target)
    if (existsSync(path)) lines.push(`entry ${specifier}`)
    if (!path.endsWith('.js')) continue
    const values = JSON.parse(await runNode([scriptPath('print-exports.ts'), path]))
    for (const value of values) lines.push(`export ${specifier} ${value}`)
  }
  // The manual gives this path for `$schema`, which editors follow without `exports`.
  if (existsSync(join(root, 'dist/doctype.schema.json')))
    lines.push('file dist/doctype.schema.json')
  return lines
}

/** Every command, with its arguments, flags and their defaults, as `--help` shows them. */
export async function listCommands(root, words = []) {
  const help = await runCommand(root, [...words, '--help'])
  const command = ['stonecrop', ...words].join(' ')
  const usage = /^USAGE .*/m.exec(help)[0]

  if (/^COMMANDS/m.test(help)) {
    const lines = []
    for (const word of usage.trim().split(' ').at(-1).split('|')) {
      lines.push(...(await listCommands(root, [...words, word])))
    }
    return lines
  }

  const requiredArguments = usage.match(/(?<= )<\w+>|--[\w-]+/g) ?? []
  const lines = [[command, ...requiredArguments].join(' ')]
  for (const [row, alias, flag, value] of help.matchAll(/^ +(?:(-\w), )?(--[\w-]+)(=<)?.*/gm)) {
    const suffix = value ? ' VALUE' : ''
    const defaultValue = /\(Default: (.*)\)/.exec(row)?.[1]
    lines.push(`${command} ${flag}${suffix}`)
    if (alias) lines.push(`${command} ${alias}${suffix}`)
    if (defaultValue) lines.push(`${command} ${flag} defaults to ${defaultValue}`)
  }
  return lines
}

function listAcceptedValues(schema, path) {
  const alternatives = schema.anyOf ?? schema.oneOf ?? schema.allOf
  if (alternatives) return alternatives.flatMap((other) => listAcceptedValues(other, path))

  const choices = 'const' in schema ? [schema.const] : schema.enum
  if (choices) return choices.map((choice) => `${path}: ${JSON.stringify(choice)}`)

  const lines = [schema.type ?? 'any'].flat().map((type) => `${path}: ${type}`)
  for (const [key, property] of Object.entries(schema.properties ?? {})) {
    lines.push(...listAcceptedValues(property, `${path}.${key}`))
  }
  if (schema.items) lines.push(...listAcceptedValues(schema.items, `${path}[]`))
  if (schema.additionalProperties?.type || schema.additionalProperties?.anyOf) {
    lines.push(...listAcceptedValues(schema.additionalProperties, `${path}.*`))
  }
  return lines
}

/** Every key of a doctype file, with each type or choice that it takes. */
export function listDoctypeKeys(root) {
  return listAcceptedValues(readJson(join(root, 'dist/doctype.schema.json')), 'doctype')
}

/** The CSS variables that the theme reads, and the classes that it styles. */
export function listTheme(root) {
  const css = readBuiltFiles(root, /\.css$/).join('\n')
  return css.match(/--sc-[\w-]+|\.sc-[\w-]+/g)
}

/**
 * What the module adds to an app in the empty folder `cwd`: the lines of the inventory, and the
 * auto-imports with the files that they come from.
 */
export async function inspectNuxtApp(root, cwd) {
  mkdirSync(join(cwd, 'doctypes'))
  writeFileSync(join(cwd, 'doctypes/task.json'), '{ "fields": [] }')
  writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }')
  symlinkSync(join(root, 'node_modules'), join(cwd, 'node_modules'))
  const nuxt = await loadNuxt({
    cwd,
    overrides: {
      modules: [join(root, readJson(join(root, 'package.json')).exports['.'].default)],
      stonecrop: { docbuilder: true },
      telemetry: false,
    },
  })

  const appImports = []
  const components = []
  const pages = []
  await nuxt.callHook('imports:extend', appImports)
  await nuxt.callHook('components:extend', components)
  await nuxt.callHook('pages:extend', pages)
  const { alias, serverHandlers, runtimeConfig } = nuxt.options
  const serverImports = nuxt._nitro.options.imports.imports
  await nuxt.close()

  const isOurs = (path) => path.startsWith(join(root, 'dist'))
  const autoImports = {
    app: appImports.filter(({ from }) => isOurs(from)),
    server: serverImports.filter(({ from }) => isOurs(from)),
  }
  const ourComponents = components.filter(
    ({ filePath }) => isOurs(filePath) && existsSync(filePath),
  )
  const ourHandlers = serverHandlers.filter(({ handler }) => isOurs(handler))
  const ourAliases = Object.keys(alias).filter((name) =>
    /^(?:nuxt-stonecrop|#graphql)\//.test(name),
  )
  const lines = [
    ...autoImports.app.map(({ name, as = name }) => `app import ${as}`),
    ...autoImports.server.map(({ name, as = name }) => `server import ${as}`),
    ...ourComponents.map(({ pascalName }) => `component ${pascalName}`),
    ...pages.map(({ name, path }) => `page ${path} named ${name}`),
    ...ourHandlers.map(({ route }) => `server route ${route}`),
    ...ourAliases.map((name) => `alias ${name}`),
    ...Object.keys(runtimeConfig.stonecrop).map((key) => `runtimeConfig.stonecrop.${key}`),
  ]
  return { lines, autoImports }
}

/** The environment variables that a server reads as it starts and serves. `cwd` is an empty folder. */
export async function listEnvironment(root, cwd, databaseUrl) {
  const report = join(cwd, 'variables.txt')
  mkdirSync(join(cwd, 'doctypes'))
  const task = {
    fields: [{ fieldname: 'file', fieldtype: 'Attach' }],
    permissions: [{ role: 'Guest', can: ['read', 'create'] }],
  }
  writeFileSync(join(cwd, 'doctypes/task.json'), JSON.stringify(task))
  await using server = await startServer(root, {
    cwd,
    env: {
      NODE_OPTIONS: `--import ${pathToFileURL(scriptPath('report-variables.ts'))}`,
      VARIABLES_REPORT: report,
      DATABASE_URL: databaseUrl,
      // It is too short, so the server logs a warning, and reads the format of its log.
      STONECROP_AUTH_SECRET: 'short',
    },
  })
  const post = (query, headers) =>
    fetch(server.endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...headers },
      body: JSON.stringify({ query }),
    })

  // Some variables are read only for a request from another origin, an upload or a subscription.
  await post('{ stonecropMe { id } }', { origin: 'https://other.example' })
  await fetch(new URL('/_stonecrop/files?name=a.txt', server.endpoint), {
    method: 'POST',
    body: 'a',
  })
  const events = await post('subscription { stonecropChanges(doctype: "task") { id } }', {
    accept: 'text/event-stream',
  })
  await events.body.cancel()

  return readFileSync(report, 'utf8').match(/^(?:STONECROP_\w+|DATABASE_\w+|PORT)$/gm)
}
