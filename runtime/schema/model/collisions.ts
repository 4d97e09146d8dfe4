import { lookupKey } from '../naming.ts'
import { show } from '../wording.ts'
import type { Report } from './problems.ts'
import type { Doctype } from './types.ts'

const RESERVED_PATHS = ['graphql', '_nuxt', '_stonecrop', '__nuxt_error']
const PATH_SEGMENT = /^[\p{L}\p{M}\p{N}_-][\p{L}\p{M}\p{N}_.-]*$/u

function checkRoute({ file, slug }: Doctype, bySlug: Map<string, Doctype>, report: Report): void {
  const location = { file, path: ['slug'] }
  const segments = slug.split('/')
  const parent = bySlug.get(segments.slice(0, -1).join('/').toLowerCase())
  if (!segments.every((segment) => PATH_SEGMENT.test(segment)))
    report.error(
      location,
      `The slug ${show(slug)} cannot be a path. Use letters, digits and hyphens.`,
    )
  else if (RESERVED_PATHS.includes(segments[0]!.toLowerCase()))
    report.error(
      location,
      `The route /${slug} collides with /${segments[0]}, which the server uses. Set another "slug".`,
    )
  else if (parent)
    report.error(
      location,
      `The route /${slug} collides with /${parent.slug}/:id of ${parent.file}. Set another "slug".`,
    )
}

/** Finds doctypes that would share a route, a table or a past. */
export function checkCollisions(doctypes: readonly Doctype[], report: Report): void {
  const bySlug = new Map(doctypes.map((doctype) => [doctype.slug.toLowerCase(), doctype]))
  const byTable = new Map<string, Doctype>()
  const byFormerName = new Map<string, Doctype>()
  for (const doctype of doctypes) {
    const { file, tableSchema, tableName } = doctype
    checkRoute(doctype, bySlug, report)
    if (tableSchema === 'stonecrop')
      report.error(
        { file, path: ['tableSchema'] },
        'The schema "stonecrop" is kept for bookkeeping. Name another.',
      )

    // Any number of doctypes may look at one table, but only one can shape it.
    if (doctype.managed !== false) {
      const table = JSON.stringify([tableSchema, tableName])
      const other = byTable.get(table)
      if (other)
        report.error(
          { file, path: ['tableName'] },
          `The table ${show(tableName)} also belongs to ${other.file}. Change one "tableName", or set "managed": false.`,
        )
      byTable.set(table, doctype)
    }

    for (const name of doctype.renamedFrom) {
      const other = byFormerName.get(lookupKey(name))
      if (other && other !== doctype)
        report.error(
          { file, path: ['renamedFrom'] },
          `${other.file} is also renamed from ${show(name)}, and only one can take its table. Remove one.`,
        )
      byFormerName.set(lookupKey(name), doctype)
    }
  }
}
