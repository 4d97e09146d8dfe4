import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import { camelToSnake, toSlug } from '../../../runtime/schema/naming.ts'
import { defaultColumnName } from '../../../runtime/schema/sql-names.ts'
import {
  columnSetting,
  compact,
  createFieldNames,
  Names,
  RESERVED_SLUGS,
  type Generated,
  type Note,
} from '../generated.ts'
import { repair } from '../repair.ts'
import { translateCondition, type Resolve } from './conditions.ts'
import { convertField, LAYOUT_TYPES, toPlainText } from './fields.ts'
import { containersOf, convertLayout } from './layout.ts'
import { addKey } from './naming.ts'
import { convertPermissions, type GuardedField } from './permissions.ts'
import { isOn, readFrappeFolder, type FrappeDoctype, type FrappeField } from './source.ts'

interface Conversion {
  source: FrappeDoctype
  doctype: DoctypeMeta & { slug: string }
  /** By Frappe's name. */
  fields: Map<string, FieldMeta>
  names: Names
}

const CONDITIONS = [
  ['depends_on', 'visibleWhen'],
  ['mandatory_depends_on', 'requiredWhen'],
  ['read_only_depends_on', 'readOnlyWhen'],
] as const
const IS_NEW = 'isEmpty(createdAt)'
const STANDARD_FIELDS: Record<string, string> = {
  creation: 'createdAt',
  modified: 'updatedAt',
  owner: 'createdBy',
}
const SUBMISSION = {
  states: ['Draft', 'Submitted', 'Cancelled'],
  lockedStates: ['Submitted', 'Cancelled'],
  actions: {
    submit: { allowedStates: ['Draft'], nextState: 'Submitted', confirm: true },
    cancel: { allowedStates: ['Submitted'], nextState: 'Cancelled', confirm: true },
  },
}

const joinConditions = (parts: readonly string[], operator: string): string =>
  parts
    .map((part) => (parts.length > 1 && /\|\||\?/.test(part) ? `(${part})` : part))
    .join(` ${operator} `)

class Converter {
  readonly notes: Note[]
  readonly all = new Map<string, Conversion>()
  /** For each condition that was translated, the settings that it went into. */
  readonly conditions: { doctype: string; places: [fieldname: string, key: string][] }[] = []

  constructor(sources: readonly FrappeDoctype[], notes: Note[]) {
    const names = new Names(RESERVED_SLUGS)
    this.notes = notes
    for (const source of sources)
      this.all.set(source.name, this.#begin(source, names.claim(source.name)))
    for (const conversion of this.all.values()) this.#link(conversion)
    for (const conversion of this.all.values()) this.#finish(conversion)
  }

  #noter(source: FrappeDoctype, field?: FrappeField): (message: string) => void {
    return (message) =>
      void this.notes.push({
        subject: field ? `${source.name}.${field.fieldname}` : source.name,
        message,
      })
  }

  #begin(source: FrappeDoctype, name: string): Conversion {
    const isSubmittable = isOn(source.is_submittable)
    const [names, columns] = [
      createFieldNames(isSubmittable ? ['status'] : []),
      new Names(['created_at', 'updated_at', 'created_by'], (column) => column),
    ]
    const fields = new Map<string, FieldMeta>()
    for (const field of source.fields.filter(
      ({ fieldtype }) => !LAYOUT_TYPES.includes(fieldtype),
    )) {
      const converted = fields.has(field.fieldname)
        ? undefined
        : convertField(field, this.#noter(source, field))
      if (!converted) continue
      const fieldname = names.claim(
        field.fieldname,
        `${camelToSnake(source.name)}_${field.fieldname}`,
      )
      if (fieldname !== field.fieldname)
        this.#noter(source, field)("Its name is taken here, so it has the doctype's name before it")
      fields.set(field.fieldname, {
        ...converted,
        fieldname,
        ...(converted.fieldtype !== 'Doctype' &&
          columnSetting(fieldname, columns.claim(defaultColumnName(fieldname)))),
      })
    }
    const doctype = {
      name,
      slug: toSlug(name),
      description: toPlainText(source.description),
      singleton: isOn(source.issingle) || undefined,
      primaryKey: undefined,
      titleField: undefined,
      searchFields: undefined,
      defaultOrder: undefined,
      fields: [...fields.values()],
      workflow: isSubmittable ? SUBMISSION : undefined,
    }
    if (!doctype.singleton) addKey(doctype, source, names, this.#noter(source))
    if (isOn(source.is_virtual))
      this.#noter(source)('Its records came from code, and now have a table')
    return { source, doctype, fields, names }
  }

  #link({ source, doctype, fields }: Conversion): void {
    for (const written of source.fields.filter(({ fieldname }) =>
      ['Link', 'Doctype'].includes(fields.get(fieldname)?.fieldtype ?? ''),
    )) {
      const [field, target] = [
        fields.get(written.fieldname)!,
        this.all.get(written.options?.trim() ?? ''),
      ]
      // Frappe's child rows all have a `parent`. Here each table that holds them has a column of its own.
      if (target)
        Object.assign(field, {
          options: target.doctype.slug,
          backlink:
            field.fieldtype === 'Doctype'
              ? target.names.claim(
                  `parent_${camelToSnake(doctype.name)}`,
                  `parent_${camelToSnake(doctype.name)}_${field.fieldname}`,
                )
              : undefined,
        })
      else if (field.fieldtype === 'Link') field.fieldtype = 'Data'
      else if (fields.delete(written.fieldname))
        doctype.fields = doctype.fields.filter((other) => other !== field)
      if (!target)
        this.#noter(
          source,
          written,
        )(
          fields.has(written.fieldname)
            ? 'It links to a doctype that is absent, so it is plain text'
            : 'Its child doctype is absent, so it is left out',
        )
    }
  }

  #nameIn({ doctype, fields }: Conversion, name: string): string | undefined {
    const field = fields.get(name)
    return field?.fieldtype === 'Display'
      ? undefined
      : (field?.fieldname ??
          (name === 'name' ? String(doctype.primaryKey ?? 'id') : STANDARD_FIELDS[name]))
  }

  #addConditions(conversion: Conversion): void {
    const { source, doctype, fields } = conversion
    const docstatus = doctype.workflow
      ? "status == 'Submitted' ? 1 : status == 'Cancelled' ? 2 : 0"
      : '0'
    const resolve: Resolve = (name) =>
      name === '__islocal'
        ? IS_NEW
        : name === 'docstatus'
          ? docstatus
          : this.#nameIn(conversion, name)
    const containers = containersOf(source.fields)
    for (const written of source.fields) {
      // A section or a tab has no condition here, so its fields take that on.
      const affected = source.fields
        .filter((other) => other === written || containers.get(other)!.includes(written))
        .flatMap((other) => fields.get(other.fieldname) ?? [])
      for (const [theirs, ours] of CONDITIONS.filter(([key]) => written[key]?.trim())) {
        const condition =
          affected.length > 0 ? translateCondition(written[theirs]!, resolve) : undefined
        if (condition)
          this.conditions.push({
            doctype: doctype.name,
            places: affected.map((field) => [field.fieldname, ours]),
          })
        else if (affected.length > 0)
          this.#noter(source, written)(`Its ${theirs} reads more than the record, and is left out`)
        for (const field of condition ? affected : [])
          field[ours] = joinConditions([...(field[ours] ? [field[ours]] : []), condition!], '&&')
      }
      const field = fields.get(written.fieldname)
      if (field && isOn(written.set_only_once))
        field.readOnlyWhen = joinConditions(
          [...(field.readOnlyWhen ? [field.readOnlyWhen] : []), `!${IS_NEW}`],
          '||',
        )
    }
  }

  #addFetches({ source, fields }: Conversion): void {
    for (const written of source.fields.filter(
      ({ fetch_from: path, fieldname }) => path && fields.has(fieldname),
    )) {
      const [linkName = '', name = ''] = written.fetch_from!.split('.')
      const [link, target] = [
        fields.get(linkName),
        this.all.get(source.fields.find((field) => field.fieldname === linkName)?.options ?? ''),
      ]
      const fetched =
        link?.fieldtype === 'Link' &&
        target &&
        !this.#guardedFieldsOf(target).some(({ path }) => path === name)
          ? this.#nameIn(target, name)
          : undefined
      if (fetched) fields.get(written.fieldname)!.fetchFrom = `${link!.fieldname}.${fetched}`
      else
        this.#noter(
          source,
          written,
        )('Its fetch_from leads to no field that can be copied, and is left out')
    }
  }

  #guardedFieldsOf({ source, fields }: Conversion, isChild = false): GuardedField[] {
    return source.fields
      .filter(({ fieldname }) => fields.has(fieldname))
      .flatMap(({ fieldname, fieldtype, permlevel, options }) => {
        const { fieldname: path, fieldtype: ours } = fields.get(fieldname)!
        const level = fieldtype === 'Password' ? Infinity : Number(permlevel ?? 0)
        const below =
          ours === 'Doctype' && !isChild
            ? this.#guardedFieldsOf(this.all.get(options!.trim())!, true)
            : []
        return [
          ...(level > 0 && ours !== 'Display' ? [{ path, level }] : []),
          ...below.map((field) => ({ ...field, path: `${path}.${field.path}` })),
        ]
      })
  }

  #finish(conversion: Conversion): void {
    const { source, doctype, fields } = conversion
    this.#addConditions(conversion)
    this.#addFetches(conversion)
    const isText = (name: string | undefined): name is string =>
      doctype.fields.some(
        (field) => field.fieldname === name && ['Data', 'Text', 'Select'].includes(field.fieldtype),
      )
    const title = [
      this.#nameIn(conversion, source.title_field ?? ''),
      doctype.primaryKey as string | undefined,
    ].find((name) => doctype.fields.some((field) => field.fieldname === name))
    const searched = [
      ...new Set(
        [
          title,
          ...(source.search_fields
            ?.split(',')
            .map((name) => this.#nameIn(conversion, name.trim())) ?? []),
        ].filter(isText),
      ),
    ]
    const sorted =
      doctype.singleton || isOn(source.istable)
        ? undefined
        : this.#nameIn(conversion, source.sort_field ?? 'modified')
    const permissions = convertPermissions(source, this.#guardedFieldsOf(conversion))
    if (permissions.some(({ role }) => role === 'All' || role === 'Desk User'))
      this.#noter(source)(
        'Frappe gives every user the roles All and Desk User. Here they must be given, and rules in Python no longer narrow them',
      )
    Object.assign(doctype, {
      titleField: title,
      searchFields: searched.length > 1 ? searched : undefined,
      defaultOrder:
        sorted && `${sorted}_${source.sort_order?.toUpperCase() === 'ASC' ? 'ASC' : 'DESC'}`,
      fields: doctype.fields.map(compact),
      layout: convertLayout(source.fields, (field) =>
        LAYOUT_TYPES.includes(field.fieldtype) ? undefined : fields.get(field.fieldname)?.fieldname,
      ),
      permissions: permissions.length > 0 ? permissions : undefined,
    })
  }
}

const shareOf = (part: number, whole: number, noun: string): string =>
  `${part} of ${whole} ${noun} (${whole === 0 ? 100 : Math.floor((part / whole) * 100)}%)`

export function convertFrappe(folder: string, isWanted: (name: string) => boolean): Generated {
  const { doctypes: found, notes } = readFrappeFolder(folder)
  const sources = found.filter((source) => isWanted(source.name))
  const converter = new Converter(sources, notes)
  const generated = repair({
    doctypes: [...converter.all.values()].map(({ doctype }) => doctype),
    notes: converter.notes,
  })

  // Counted after the repair, which may have dropped some.
  const written = sources.flatMap((source) => source.fields)
  const fieldsOf = (name: string): FieldMeta[] =>
    generated.doctypes.find((doctype) => doctype.name === name)!.fields
  const conditions = converter.conditions.filter(({ doctype, places }) =>
    places.every(
      ([fieldname, key]) => fieldsOf(doctype).find((field) => field.fieldname === fieldname)?.[key],
    ),
  )
  const shares = [
    shareOf(
      [...converter.all.values()].reduce((sum, { fields }) => sum + fields.size, 0),
      written.filter(({ fieldtype }) => !LAYOUT_TYPES.includes(fieldtype)).length,
      'fields',
    ),
    shareOf(
      conditions.length,
      written.flatMap((field) => CONDITIONS.filter(([key]) => field[key]?.trim())).length,
      'conditions',
    ),
    shareOf(
      generated.doctypes.flatMap((doctype) => doctype.fields).filter((field) => field.fetchFrom)
        .length,
      written.filter((field) => field.fetch_from).length,
      'fetch_from paths',
    ),
  ]
  return { ...generated, summary: `Carried over: ${shares.join(', ')}.` }
}
