import { lookupKey } from '../naming.ts'
import { show } from '../wording.ts'
import type { Report } from './problems.ts'
import type { Doctype } from './types.ts'

const RESERVED_PATHS = ['graphql', '_nuxt', '_stonecrop', '__nuxt_error']
const PATH_SEGMENT = /^[\p{L}\p{M}\p{N}_-][\p{L}\p{M}\p{N}_.-]*$/u

function findRouteFault(slug: string, bySlug: Map<string, Doctype>): string | undefined {
  const segments = slug.split('/')
  if (!segments.every((segment) => PATH_SEGMENT.test(segment))) {
    return `The slug ${show(slug)} cannot be a path. Use letters, digits and hyphens.`
  }
  const [first = ''] = segments
  if (RESERVED_PATHS.includes(first.toLowerCase())) {
    return `The route /${slug} collides with /${first}, which the server uses. Set another "slug".`
  }
  const parent = bySlug.get(segments.slice(0, -1).join('/').toLowerCase())
  if (!parent) return undefined
  return `The route /${slug} collides with /${parent.slug}/:id of ${parent.file}. Set another "slug".`
}

function claimTable(doctype: Doctype, byTable: Map<string, Doctype>, report: Report): void {
  const { file, tableSchema, tableName } = doctype
  if (tableSchema === 'stonecrop') {
    report.error(
      { file, path: ['tableSchema'] },
      'The schema "stonecrop" is kept for bookkeeping. Name another.',
    )
  }
  // Any number of doctypes may use one table, but only one can manage its columns.
  if (doctype.managed === false) return
  const table = JSON.stringify([tableSchema, tableName])
  const other = byTable.get(table)
  if (other) {
    report.error(
      { file, path: ['tableName'] },
      `The table ${show(tableName)} also belongs to ${other.file}. Change one "tableName", or set "managed": false.`,
    )
  }
  byTable.set(table, doctype)
}

function claimFormerNames(doctype: Doctype, byName: Map<string, Doctype>, report: Report): void {
  for (const name of doctype.renamedFrom) {
    const other = byName.get(lookupKey(name))
    if (other && other !== doctype) {
      report.error(
        { file: doctype.file, path: ['renamedFrom'] },
        `${other.file} is also renamed from ${show(name)}, and only one can take its table. Remove one.`,
      )
    }
    byName.set(lookupKey(name), doctype)
  }
}

/** Finds doctypes that would share a route, a table or a former name. */
export function checkCollisions(doctypes: readonly Doctype[], report: Report): void {
  const bySlug = new Map(doctypes.map((doctype) => [doctype.slug.toLowerCase(), doctype]))
  const byTable = new Map<string, Doctype>()
  const byFormerName = new Map<string, Doctype>()
  for (const doctype of doctypes) {
    const routeFault = findRouteFault(doctype.slug, bySlug)
    if (routeFault) report.error({ file: doctype.file, path: ['slug'] }, routeFault)
    claimTable(doctype, byTable, report)
    claimFormerNames(doctype, byFormerName, report)
  }
}
