import { addTemplate, addTypeTemplate } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { describeDoctype } from '../../runtime/schema/model/describe.ts'
import { shortHash } from '../../runtime/schema/sql-names.ts'
import { generateJsonSchema } from '../codegen/json-schema.ts'
import { generateRecordTypes } from '../codegen/record-types.ts'
import type { ResolvedOptions } from './options.ts'
import type { AppDoctypes } from './scan.ts'

/** As a parsed string, since in an object literal the key `__proto__` would not be data. */
export function exportData(values: Record<string, unknown>): string {
  return Object.entries(values)
    .map(
      ([name, value]) =>
        `export const ${name} = JSON.parse(${JSON.stringify(JSON.stringify(value ?? null))})\n`,
    )
    .join('')
}

export const isOurTemplate = ({ filename }: { filename: string }): boolean =>
  filename.includes('stonecrop')

export function setupTemplates(nuxt: Nuxt, options: ResolvedOptions, doctypes: AppDoctypes): void {
  addTemplate({
    filename: 'stonecrop/app.mjs',
    getContents: () =>
      exportData({
        endpoint: options.server ? options.graphql.url : null,
        routePrefix: options.routePrefix,
        hasAuth: options.auth,
        hasBuilder: options.docbuilder,
        problem: doctypes.problem,
        // Nothing reads it: a change here is what makes Vite reload the open pages.
        ...(nuxt.options.dev && { revision: shortHash(JSON.stringify(doctypes.sources ?? null)) }),
      }),
  })
  addTemplate({
    filename: 'stonecrop/doctypes.mjs',
    getContents: () =>
      exportData({
        doctypes: options.server
          ? []
          : (doctypes.model?.doctypes.map((doctype, _index, all) =>
              describeDoctype(doctype, all, () => false),
            ) ?? []),
      }),
  })
  addTemplate({
    filename: 'stonecrop/menu.mjs',
    getContents: () =>
      exportData({
        slugs: options.server
          ? []
          : (doctypes.model?.doctypes
              .filter(({ owners }) => owners.length === 0)
              .map(({ slug }) => slug)
              .sort() ?? []),
      }),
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
