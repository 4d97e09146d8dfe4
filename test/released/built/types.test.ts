import { beforeAll, describe, expect, it } from 'vitest'
import { ROOT, tempFolder } from '../../support/files.ts'
import { baselinePath, readBaseline } from '../support/baseline.ts'
import { TypeComparer } from '../support/compare-types.ts'
import { createProgram, describeEntries } from '../support/declarations.ts'
import { inspectNuxtApp } from '../support/inventories.ts'

const ENTRY_NAMES = readBaseline('types.d.ts').match(
  /(?<=^declare module 'released:)(?!private\/)[^']+/gm,
)

/** Changes that were made on purpose, each with its reason. */
const ACCEPTED_CHANGES = [
  // The slot is now declared. Vue had inferred an empty object of props for it, and any result.
  /^AFieldset\.\$slots\.default\((?:\) was any, and is unknown|props\) is gone)$/,
]

const isAccepted = (change) => ACCEPTED_CHANGES.some((pattern) => pattern.test(change))

describe('the released types', () => {
  let entries, program
  beforeAll(async () => {
    const { autoImports } = await inspectNuxtApp(ROOT, tempFolder())
    entries = describeEntries(ROOT, autoImports)
    program = createProgram(ROOT, entries, [baselinePath('types.d.ts')])
  })

  it('compile, so that none is compared as `any`', () => {
    const diagnostics = program.getSemanticDiagnostics(
      program.getSourceFile(baselinePath('types.d.ts')),
    )
    expect(diagnostics.map(({ messageText }) => messageText)).toEqual([])
  })

  it.each(ENTRY_NAMES)('of %s still hold', (name) => {
    const checker = program.getTypeChecker()
    const released = checker
      .getAmbientModules()
      .find((module) => module.name === `"released:${name}"`)
    const current = checker.getSymbolAtLocation(program.getSourceFile(entries[name].file))
    const changes = new TypeComparer(program).compareModules(released, current)
    expect(changes.filter((change) => !isAccepted(change))).toEqual([])
  })
})
