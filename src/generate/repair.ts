import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { checkModel } from '../../runtime/schema/model/build.ts'
import { formatProblem, isError, type Problem } from '../../runtime/schema/model/problems.ts'
import { indexByName, toSlug } from '../../runtime/schema/naming.ts'
import type { Generated, Note } from './generated.ts'

const MOST_ROUNDS = 20
const OPTIONAL_FIELD_KEYS = [
  'default',
  'min',
  'max',
  'pattern',
  'series',
  'formula',
  'fetchFrom',
  'visibleWhen',
  'requiredWhen',
  'readOnlyWhen',
]
const OPTIONAL_KEYS = ['titleField', 'searchFields', 'defaultOrder', 'indexes']

export const slugOf = ({ name, slug }: DoctypeMeta): string => slug ?? toSlug(name)
const finderOf = (doctypes: readonly DoctypeMeta[]): ((name: string) => DoctypeMeta | undefined) =>
  indexByName(doctypes.map((doctype) => ({ ...doctype, slug: slugOf(doctype) })))

/** Makes a Link a plain field of the type of its target's key. */
function unlink(field: FieldMeta, find: ReturnType<typeof finderOf>, depth = 0): void {
  const target = find(String(field.options))
  const key = {
    fieldtype: 'Data' as const,
    options: undefined,
    ...target?.fields.find(({ fieldname }) => fieldname === String(target.primaryKey ?? 'id')),
  }
  if (key.fieldtype === 'Link')
    unlink(key as FieldMeta, depth < MOST_ROUNDS ? find : () => undefined, depth + 1)
  Object.assign(field, { fieldtype: key.fieldtype, options: key.options })
}

/** Takes the names of fields that are gone out of a layout and out of the rules. */
function forget(doctype: DoctypeMeta, name: string): void {
  const { sections = [], tabs = [] } = doctype.layout ?? {}
  for (const section of [...sections, ...tabs.flatMap((tab) => tab.sections)])
    section.fields = section.fields.filter((other) => other !== name)
  for (const rule of doctype.permissions ?? [])
    rule.except &&= rule.except.filter((path) => path.split('.')[0] !== name)
}

/** Leaves some doctypes out, and loosens whatever led to them. */
export function withoutDoctypes(
  { doctypes, notes, ...rest }: Generated,
  isLeftOut: (doctype: DoctypeMeta) => boolean,
): Generated {
  const [kept, findGone] = [
    doctypes.filter((doctype) => !isLeftOut(doctype)),
    finderOf(doctypes.filter(isLeftOut)),
  ]
  for (const doctype of kept) {
    for (const field of doctype.fields.filter(
      ({ fieldtype, options }) =>
        ['Link', 'Doctype'].includes(fieldtype) && findGone(String(options)),
    )) {
      if (field.fieldtype === 'Link') unlink(field, finderOf(doctypes))
      else
        forget(
          Object.assign(doctype, { fields: doctype.fields.filter((other) => other !== field) }),
          field.fieldname,
        )
    }
    doctype.links &&= Object.fromEntries(
      Object.entries(doctype.links).filter(([, link]) => !findGone(link.target)),
    )
  }
  return {
    ...rest,
    doctypes: kept,
    notes: notes.filter(({ subject }) => !findGone(subject.split('.')[0]!)),
  }
}

/** Gives up the setting that a problem is about. Returns what was given up, if that is possible. */
function giveUp(
  doctype: DoctypeMeta,
  { path: [part, name, key] }: Problem,
  all: readonly DoctypeMeta[],
): Note | undefined {
  const field = part === 'fields' ? doctype.fields[name as number] : undefined
  if (field && OPTIONAL_FIELD_KEYS.includes(String(key)) && Reflect.deleteProperty(field, key!))
    return {
      subject: `${doctype.name}.${field.fieldname}`,
      message: `Its "${key}" does not hold here, and is left out`,
    }
  if (field?.fieldtype === 'Link') {
    unlink(field, finderOf(all))
    return {
      subject: `${doctype.name}.${field.fieldname}`,
      message: 'It cannot be a link, and is a plain field',
    }
  }
  if (part === 'links' && Reflect.deleteProperty(doctype.links!, name!))
    return {
      subject: `${doctype.name}.${name}`,
      message: 'This link cannot be made, and is left out',
    }
  return OPTIONAL_KEYS.includes(String(part)) && Reflect.deleteProperty(doctype, part!)
    ? { subject: doctype.name, message: `Its "${part}" does not hold here, and is left out` }
    : undefined
}

/** Makes the doctypes pass `stonecrop check`, by giving up the settings that do not. Each is noted. */
export function repair(generated: Generated): Generated {
  const doctypes = generated.doctypes
  const notes = [...generated.notes]
  for (let round = 1; ; round++) {
    const sources = doctypes.map((data, index) => ({
      file: `${data.name} (${index})`,
      data: JSON.parse(JSON.stringify(data)),
    }))
    const errors = checkModel(sources).problems.filter(isError)
    if (errors.length === 0)
      return { ...generated, notes, doctypes: sources.map(({ data }) => data) }
    const given = errors.flatMap(
      (error) =>
        giveUp(doctypes[sources.findIndex(({ file }) => file === error.file)]!, error, doctypes) ??
        [],
    )
    if (given.length === 0 || round === MOST_ROUNDS)
      throw new SetupError(
        `These doctypes would not be valid:\n${errors.slice(0, 10).map(formatProblem).join('\n')}\nCorrect the overrides, or leave them out with --exclude.`,
      )
    notes.push(...new Map(given.map((note) => [note.subject + note.message, note])).values())
  }
}
