import { addTemplate, addTypeTemplate } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { describeDoctype } from '../../runtime/schema/model/describe.ts'
import type { Doctype } from '../../runtime/schema/model/types.ts'
import { shortHash } from '../../runtime/schema/sql-names.ts'
import { generateJsonSchema } from '../codegen/json-schema.ts'
import { generateRecordTypes } from '../codegen/record-types.ts'
import { joinLines, literal } from '../codegen/source-text.ts'
import type { ResolvedOptions } from './options.ts'
import type { AppDoctypes } from './scan.ts'

/**
 * Generates a module that exports each value under its key. The values are parsed from strings,
 * because in an object literal the key `__proto__` would set the prototype.
 */
export function exportData(values: Record<string, unknown>): string {
  const exports = Object.entries(values).map(([name, value]) => {
    const json = JSON.stringify(value ?? null)
    return `export const ${name} = JSON.parse(${literal(json)})`
  })
  return joinLines(exports)
}

export const isOurTemplate = ({ filename }: { filename: string }): boolean =>
  filename.includes('stonecrop')

function generateAppSettings(nuxt: Nuxt, options: ResolvedOptions, doctypes: AppDoctypes): string {
  const settings: Record<string, unknown> = {
    endpoint: options.server ? options.graphql.url : null,
    routePrefix: options.routePrefix,
    hasAuth: options.auth,
    hasBuilder: options.docbuilder,
    problem: doctypes.problem,
  }
  // Nothing reads the revision. It is there because its change makes Vite reload the open pages.
  if (nuxt.options.dev) settings.revision = shortHash(JSON.stringify(doctypes.sources ?? null))
  return exportData(settings)
}

/** Doctypes are bundled only for an app without our server, which otherwise describes them. */
function bundledDoctypes(options: ResolvedOptions, { model }: AppDoctypes): readonly Doctype[] {
  return model && !options.server ? model.doctypes : []
}

function generateDescriptions(doctypes: readonly Doctype[]): string {
  const descriptions = doctypes.map((doctype) => describeDoctype(doctype, doctypes, () => false))
  return exportData({ doctypes: descriptions })
}

/** The menu leaves out child tables, whose rows are reached through their owners. */
function generateMenu(doctypes: readonly Doctype[]): string {
  const slugs = doctypes.filter(({ owners }) => owners.length === 0).map(({ slug }) => slug)
  return exportData({ slugs: slugs.sort() })
}

/** Registers the files that are generated from the options and the doctypes. */
export function setupTemplates(nuxt: Nuxt, options: ResolvedOptions, doctypes: AppDoctypes): void {
  addTemplate({
    filename: 'stonecrop/app.mjs',
    getContents: () => generateAppSettings(nuxt, options, doctypes),
  })
  addTemplate({
    filename: 'stonecrop/doctypes.mjs',
    getContents: () => generateDescriptions(bundledDoctypes(options, doctypes)),
  })
  addTemplate({
    filename: 'stonecrop/menu.mjs',
    getContents: () => generateMenu(bundledDoctypes(options, doctypes)),
  })
  addTemplate({
    filename: 'stonecrop/doctype.schema.json',
    write: true,
    getContents: generateJsonSchema,
  })
  addTypeTemplate(
    {
      filename: 'types/stonecrop.d.ts',
      getContents: () => generateRecordTypes(doctypes.model?.doctypes ?? []),
    },
    { nuxt: true, nitro: true, shared: true },
  )
}
