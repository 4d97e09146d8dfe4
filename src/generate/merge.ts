/**
 * A three-way merge of a newly generated doctype into its file. It edits the text in place, so
 * that the file keeps its comments, order and spacing.
 */
import type { JSONPath } from 'jsonc-parser'
import { required } from '../../runtime/schema/assert.ts'
import { JsonText } from '../../runtime/schema/editing/json-text.ts'
import { isObject, isSameJson, own, type JsonObject } from '../../runtime/schema/json.ts'
import { defaultColumnName } from '../../runtime/schema/sql-names.ts'

interface Versions<Value> {
  /** What the last run generated. */
  base: Value | undefined
  /** What the file holds, with the user's edits. */
  current: Value
  /** What this run has generated. */
  generated: Value
}

/** Fields are matched by column, because the user may have renamed them. */
const columnOf = (field: JsonObject): unknown =>
  field.column ?? defaultColumnName(String(field.fieldname))

function findByColumn(fields: JsonObject[], column: unknown): JsonObject | undefined {
  return fields.find((field) => columnOf(field) === column)
}

/** Keeps what the user has changed, added or removed. Everything else follows the source. */
function mergeValue(json: JsonText, path: JSONPath, versions: Versions<unknown>): void {
  const { base, current, generated } = versions
  if (isSameJson(base, generated) || isSameJson(current, generated)) return
  if (isObject(current) && isObject(generated))
    mergeObject(json, path, { base: isObject(base) ? base : undefined, current, generated })
  else if (isSameJson(base, current)) json.set(path, generated)
}

function mergeObject(json: JsonText, path: JSONPath, versions: Versions<JsonObject>): void {
  const { base, current, generated } = versions
  const keys = new Set([...Object.keys(base ?? {}), ...Object.keys(generated)])
  for (const key of keys) {
    const isFieldList = key === 'fields' && path.length === 0
    // A file may list its fields under `schema`, which is another name for `fields`.
    const keyInFile = isFieldList && !current.fields && current.schema ? 'schema' : key
    const inner = {
      base: own(base, key),
      current: own(current, keyInFile),
      generated: own(generated, key),
    }
    if (isFieldList && Array.isArray(inner.current))
      mergeFields(json, keyInFile, inner as Versions<JsonObject[]>)
    else mergeValue(json, [...path, keyInFile], inner)
  }
}

function mergeFields(json: JsonText, key: string, versions: Versions<JsonObject[]>): void {
  const { base: baseFields = [], generated: generatedFields = [] } = versions
  const columns = new Set([...generatedFields, ...baseFields].map(columnOf))
  for (const column of columns) {
    // The list is read anew each time, because an edit may have moved its fields.
    const currentFields = required(json.get<JsonObject[]>([key]), 'The file has a list of fields')
    const base = findByColumn(baseFields, column)
    const current = findByColumn(currentFields, column)
    const generated = findByColumn(generatedFields, column)
    const path = [key, current ? currentFields.indexOf(current) : currentFields.length]

    // A field whose column is gone is removed even if it was edited. The doctype would not load.
    if (current && !generated) json.set(path, undefined)
    else mergeValue(json, path, { base, current, generated })
  }
}

/**
 * Updates the text of a doctype file, which the user may have edited, to a newly generated doctype.
 *
 * @param base what the last run generated. Without it, the merge only adds what is missing.
 */
export function mergeDoctype(text: string, base: object | undefined, generated: object): string {
  const json = new JsonText(text)
  mergeObject(json, [], { base, current: json.get([]), generated } as Versions<JsonObject>)
  return json.text
}
