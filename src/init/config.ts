import { generateCode, parseModule } from 'magicast'
import { addNuxtModule, getDefaultExportOptions } from 'magicast/helpers'
import type { AppFolder } from './app-folder.ts'
import { PACKAGE } from './dependency.ts'

/** Undefined for a config that is computed in a way that cannot be edited safely. */
function withModule(source: string): string | undefined {
  try {
    const config = parseModule(source)
    const options = getDefaultExportOptions(config)
    const isSpread =
      options.$ast.type !== 'ObjectExpression' ||
      options.$ast.properties.some(({ type }) => type === 'SpreadElement')
    // A list of our own would replace one that the spread brings.
    if (options.modules === undefined ? isSpread : options.modules.$type !== 'array')
      return undefined
    addNuxtModule(config, PACKAGE)
    return generateCode(config).code.replace(/\n*$/, /\n*$/.exec(source)![0])
  } catch {
    return undefined
  }
}

export function addModule(app: AppFolder, file: string): void {
  app.edit(file, 'Added the module to', (source) => {
    const isListed = new RegExp(`['"\`]${PACKAGE}['"\`]`).test(
      source.replace(/^\s*\/\/.*|^\s*\/\*[^]*?\*\/|^import .*/gm, ''),
    )
    const edited = isListed ? source : withModule(source)
    if (edited === undefined)
      app.todo.push(
        `Add '${PACKAGE}' to the \`modules\` of ${file}, which is computed in a way that this command cannot edit.`,
      )
    return edited ?? source
  })
}
