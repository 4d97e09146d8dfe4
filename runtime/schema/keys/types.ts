/**
 * How the value of a key names fields. Three files have a function for each kind, and none of them
 * compiles without it: model/references.ts checks the names, editing/rename.ts follows a rename,
 * and server/access/restrict-doctype.ts hides them from a caller.
 */
export type ReferenceKind =
  /** A field that has a column, or a list of them: `"total"`. */
  | 'column'
  /** Any field or link, or a list of them: `["total", "items"]`. */
  | 'member'
  /** An order, which may cross links: `"customer.name_DESC,total"`. */
  | 'order'
  /** A formula or a condition: `"sum(items.amount) > total"`. */
  | 'expression'
  /** A link and one field of its target: `"product.price"`. */
  | 'path'
  /** A filter: `{ "total": { "gt": 0 } }`. */
  | 'filter'
  // Each of the rest belongs to the one key that it is named after, which has rules of its own.
  | 'primaryKey'
  | 'searchFields'
  | 'indexFields'
  | 'triggers'
  | 'except'
  | 'linkFieldname'
  | 'backlink'

/** The kinds of object that a doctype file is made of. */
export type PartName =
  | 'doctype'
  | 'field'
  | 'fieldOptions'
  | 'button'
  | 'fetch'
  | 'link'
  | 'workflow'
  | 'action'
  | 'index'
  | 'rule'
  | 'layout'
  | 'tab'
  | 'section'

/** What every key must say about the names of fields in its value. */
export type FieldNaming =
  | 'nothing'
  | ReferenceKind
  /** The value is one object, whose own keys say it. */
  | { inside: PartName }
  /** The value is a list or a map of such objects. */
  | { insideEach: PartName }

type GraphQLScalar = 'String' | 'Int' | 'Float' | 'Boolean' | 'JSON'
type GraphQLType = `${GraphQLScalar | `[${GraphQLScalar}!]`}${'' | '!'}`

export interface DoctypeKeyEntry {
  /** Whether an heir that lacks the key takes its base's. Fields and links are merged by name. */
  inherited: boolean | 'merged'
  /** Its type in `StonecropDoctypeMeta`, or false if it stays on the server. */
  browser: GraphQLType | false
  names: FieldNaming
}

/** The keys that a definition spells out. Its type also admits any other string. */
export type DeclaredKey<Definition> = Definition extends unknown
  ? keyof { [Key in keyof Definition as string extends Key ? never : Key]: unknown }
  : never

/** An entry for each key of a definition, and for no other. */
export type KeyTable<Definition, Entry = FieldNaming> = Record<DeclaredKey<Definition>, Entry>
