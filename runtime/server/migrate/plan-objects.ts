import { fitIdentifier } from '../../schema/sql-names.ts'
import type { LiveObject, LiveTable } from '../database/catalogue.ts'
import type { LedgerObject } from '../database/ledger.ts'
import { quoteTable } from '../database/sql.ts'
import { guardObject, guardRekeying } from './object-guards.ts'
import {
  signatureKey,
  signatureOfLive,
  signatureOfWanted,
  type PairsByLiveName,
  type Signature,
} from './object-signatures.ts'
import { createObjectSql, dropObjectSql, preferredNameOf } from './object-sql.ts'
import type { Phase, Plan, TablePair } from './plan-types.ts'
import type { TargetSchema } from './target-schema.ts'
import type { WantedForeignKey, WantedObject } from './wanted-objects.ts'

function ledgerEntryOf(name: string, object: WantedObject): LedgerObject {
  if (!('shape' in object)) return { name }
  return { name, shape: object.shape, columns: object.columns.map((column) => column.name) }
}

/** Plans the constraints and indexes of one table. Only those in the ledger are ever dropped. */
export class ObjectPlanner {
  readonly #table: TablePair
  readonly #targetSchema: TargetSchema
  readonly #pairsByLiveName: PairsByLiveName
  readonly #plan: Plan
  /** The catalogue's own set, which the planners of all tables keep up to date. */
  readonly #takenNames: Set<string>
  /** The wanted objects that no live one has matched, by `signatureKey`. */
  readonly #missing = new Map<string, WantedObject>()
  readonly #dropped: Signature[] = []
  readonly #entries: LedgerObject[] = []

  constructor(
    table: TablePair,
    targetSchema: TargetSchema,
    pairsByLiveName: PairsByLiveName,
    plan: Plan,
  ) {
    this.#table = table
    this.#targetSchema = targetSchema
    this.#pairsByLiveName = pairsByLiveName
    this.#plan = plan
    this.#takenNames = targetSchema.catalogue.takenNames
  }

  /** Adds the steps and guards, and returns our objects as the ledger will list them. */
  plan(wanted: readonly WantedObject[]): LedgerObject[] {
    for (const object of wanted) this.#missing.set(signatureKey(signatureOfWanted(object)), object)
    const { live } = this.#table
    if (live) {
      for (const object of live.objects) this.#keepOrDrop(live, object)
    }
    for (const object of this.#missing.values()) this.#create(object)
    return this.#entries.sort((first, second) => (first.name < second.name ? -1 : 1))
  }

  #addStep(phase: Phase, sql: string): void {
    this.#plan.steps.push({ phase, sql, file: this.#table.doctype.file })
  }

  #keepOrDrop(liveTable: LiveTable, live: LiveObject): void {
    const recorded = this.#table.recorded?.objects.find(({ name }) => name === live.name)
    const signature = signatureOfLive(this.#table, live, recorded, this.#pairsByLiveName)
    if (!recorded) {
      this.#acceptAsSubstitute(signature)
      this.#reserveName(live.name)
      return
    }

    const key = signatureKey(signature)
    const wanted = this.#missing.get(key)
    if (wanted && !this.#mustBeRebuilt(wanted)) {
      this.#missing.delete(key)
      this.#entries.push(ledgerEntryOf(live.name, wanted))
      this.#reserveName(live.name)
      return
    }

    const phase = live.kind === 'foreign' ? 'dropForeignKeys' : 'dropObjects'
    this.#addStep(phase, dropObjectSql(liveTable, live))
    this.#takenNames.delete(quoteTable({ schema: liveTable.schema, name: live.name }))
    this.#dropped.push(signature)
  }

  /**
   * Somebody else's object saves us from creating one that does the same job. A foreign key does
   * so whatever it does on delete.
   */
  #acceptAsSubstitute(signature: Signature): void {
    const variants =
      signature.kind === 'foreign'
        ? [true, false].map((cascades) => ({ ...signature, cascades }))
        : [signature]
    const key = variants.map(signatureKey).find((candidate) => this.#missing.has(candidate))
    if (key) this.#missing.delete(key)
  }

  /** Postgres cannot carry a foreign key or an expression across a change of a column's type. */
  #mustBeRebuilt(object: WantedObject): boolean {
    if (!['foreign', 'check', 'expression'].includes(object.kind)) return false
    const columns = [...object.columns]
    if (object.kind === 'foreign') {
      const keyColumns = this.#targetSchema.keyColumnsOf(object.foreignKey.referenced) ?? []
      columns.push(...keyColumns)
    }
    return columns.some((column) => this.#targetSchema.isRetyped(column))
  }

  #create(object: WantedObject): void {
    const name = this.#chooseName(object)
    this.#reserveName(name)
    const phase = object.kind === 'foreign' ? 'addForeignKeys' : 'addObjects'
    this.#addStep(phase, createObjectSql(this.#table, name, object))

    const guards =
      object.kind === 'foreign' && this.#isRekeyed(object)
        ? guardRekeying(this.#table, object, this.#targetSchema)
        : guardObject(this.#table, object, this.#targetSchema)
    this.#plan.guards.push(...guards)
    this.#entries.push(ledgerEntryOf(name, object))
  }

  /**
   * Whether a foreign key replaces one from the same columns to other columns of the same table.
   */
  #isRekeyed(object: WantedForeignKey): boolean {
    const { target, columns, targetColumns } = signatureOfWanted(object)
    return this.#dropped.some(
      (old) =>
        old.target === target &&
        String(old.columns) === String(columns) &&
        String(old.targetColumns) !== String(targetColumns),
    )
  }

  #chooseName(object: WantedObject): string {
    const preferred = preferredNameOf(this.#table, object)
    let name = fitIdentifier(preferred)
    for (let count = 1; this.#takenNames.has(this.#qualify(name)); count++) {
      name = fitIdentifier(`${preferred}${count}`)
    }
    return name
  }

  #reserveName(name: string): void {
    this.#takenNames.add(this.#qualify(name))
  }

  #qualify(name: string): string {
    return quoteTable({ schema: this.#table.schema, name })
  }
}
