/** Adds the module to an app's nuxt.config. */
import { generateCode, parseModule } from 'magicast'
import { addNuxtModule, getDefaultExportOptions } from 'magicast/helpers'
import type { AppFolder } from './app-folder.ts'
import { PACKAGE_NAME } from './dependency.ts'

const COMMENTS_AND_IMPORTS = /^\s*\/\/.*|^\s*\/\*[^]*?\*\/|^import .*/gm
const QUOTED_PACKAGE_NAME = new RegExp(`['"\`]${PACKAGE_NAME}['"\`]`)

function listsModule(source: string): boolean {
  return QUOTED_PACKAGE_NAME.test(source.replace(COMMENTS_AND_IMPORTS, ''))
}

function canEditModules(options: ReturnType<typeof getDefaultExportOptions>): boolean {
  if (options.modules !== undefined) return options.modules.$type === 'array'
  // A new `modules` list would replace any list that a spread brings.
  return (
    options.$ast.type === 'ObjectExpression' &&
    !options.$ast.properties.some(({ type }) => type === 'SpreadElement')
  )
}

/** Returns undefined for a config that is computed in a way that cannot be edited safely. */
function withModule(source: string): string | undefined {
  try {
    const config = parseModule(source)
    if (!canEditModules(getDefaultExportOptions(config))) return undefined
    addNuxtModule(config, PACKAGE_NAME)
    const finalNewlines = /\n*$/.exec(source)![0]
    return generateCode(config).code.replace(/\n*$/, finalNewlines)
  } catch {
    return undefined
  }
}

export function addModule(app: AppFolder, file: string): void {
  app.edit(file, 'Added the module to', (source) => {
    if (listsModule(source)) return source
    const edited = withModule(source)
    if (edited !== undefined) return edited
    app.todo.push(
      `Add '${PACKAGE_NAME}' to the \`modules\` of ${file}, which is computed in a way that this command cannot edit.`,
    )
    return source
  })
}
