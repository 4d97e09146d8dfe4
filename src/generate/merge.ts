import type { JSONPath } from 'jsonc-parser'
import { JsonText } from '../../runtime/schema/editing/json-text.ts'
import { isObject, isSameJson, own, type JsonObject } from '../../runtime/schema/json.ts'
import { defaultColumnName } from '../../runtime/schema/sql-names.ts'

/** What was generated last time, what the file holds, and what is generated now. */
type Versions<Value = unknown> = [
  base: Value | undefined,
  written: Value | undefined,
  fresh: Value | undefined,
]

const identityOf = (field: JsonObject): unknown =>
  field.column ?? defaultColumnName(String(field.fieldname))

/** Edits the text of a file in place, so that its comments, order and spacing stay. */
class Merger {
  readonly #json: JsonText

  constructor(json: JsonText) {
    this.#json = json
  }

  mergeObject(path: JSONPath, [base, written, fresh]: Versions<JsonObject>): void {
    for (const key of new Set([...Object.keys(base ?? {}), ...Object.keys(fresh!)])) {
      const name =
        key === 'fields' && path.length === 0 && !written!.fields && written!.schema
          ? 'schema'
          : key
      const versions: Versions = [own(base, key), own(written, name), own(fresh, key)]
      if (key === 'fields' && path.length === 0 && Array.isArray(versions[1]))
        this.#mergeFields(name, versions as Versions<JsonObject[]>)
      else this.#mergeValue([...path, name], versions)
    }
  }

  /** What the user has changed, added or removed stays so. What they have left alone follows the source. */
  #mergeValue(path: JSONPath, [base, written, fresh]: Versions): void {
    if (isSameJson(base, fresh) || isSameJson(written, fresh)) return
    if (isObject(written) && isObject(fresh))
      this.mergeObject(path, [isObject(base) ? base : undefined, written, fresh])
    else if (isSameJson(base, written)) this.#json.set(path, fresh)
  }

  #mergeFields(key: string, [base = [], , fresh = []]: Versions<JsonObject[]>): void {
    const find = (fields: JsonObject[], identity: unknown): JsonObject | undefined =>
      fields.find((field) => identityOf(field) === identity)
    for (const identity of new Set([...fresh, ...base].map(identityOf))) {
      const present = this.#json.get<JsonObject[]>([key])!
      const [written, generated] = [find(present, identity), find(fresh, identity)]
      // A field whose column is gone goes too, even an edited one: the doctype would not load with it.
      if (written && !generated) this.#json.set([key, present.indexOf(written)], undefined)
      else
        this.#mergeValue(
          [key, written ? present.indexOf(written) : present.length],
          [find(base, identity), written, generated],
        )
    }
  }
}

/** Brings a file that the user may have edited up to a newly generated doctype. With no `base`, it only adds what is missing. */
export function mergeDoctype(text: string, base: object | undefined, fresh: object): string {
  const json = new JsonText(text)
  new Merger(json).mergeObject([], [base, json.get([]), fresh] as Versions<JsonObject>)
  return json.text
}
