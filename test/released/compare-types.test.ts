// The comparison that guards the released types must itself tell a break from an addition.
import { join } from 'node:path'
import ts from 'typescript'
import { beforeAll, expect, it } from 'vitest'
import { tempFolder } from '../support/files.ts'
import { TypeComparer } from './support/compare-types.ts'

const component = (props, slots = '{}') =>
  `const C: new () => { $props: ${props}; $slots: ${slots} }`

/** Each case is a name, the released declarations, and today's. */
const BREAKS = [
  ['a lost export', 'const a: 1', 'const b: 1'],
  ['a value that becomes a type', 'class A {}', 'interface A {}'],
  ['a lost optional member', 'interface A { a?: string; b: 1 }', 'interface A { b: 1 }'],
  ['a member of another type', 'interface A { a: string[] }', 'interface A { a: number[] }'],
  ['a member that becomes any', 'interface A { a: string }', 'interface A { a: any }'],
  ['a lost choice', "type A = 'a' | 'b' | 'c'", "type A = 'a' | 'b'"],
  [
    'a method that takes less',
    'class A { m(a: string | number): void }',
    'class A { m(a: string): void }',
  ],
  ['a new required argument', 'function f(): void', 'function f(a: 1): void'],
  [
    'a new required option',
    'function f(o: { a?: 1 }): void',
    'function f(o: { a?: 1; b: 1 }): void',
  ],
  [
    'an option that becomes required',
    'function f(o: { a?: 1 }): void',
    'function f(o: { a: 1 }): void',
  ],
  [
    'a result that may now be null',
    'function f(): Promise<string>',
    'function f(): Promise<string | null>',
  ],
  ['a result that becomes read-only', 'function f(): string[]', 'function f(): readonly string[]'],
  [
    'a callback that gets less',
    'function f(c: (x: { a: 1 }) => void): void',
    'function f(c: (x: {}) => void): void',
  ],
  ['a narrower type parameter', 'function f<T>(a: T): T', 'function f<T extends string>(a: T): T'],
  [
    'another conditional type',
    'type A<T> = T extends 1 ? string : 0',
    'type A<T> = T extends 1 ? number : 0',
  ],
  ['a lost prop', component('{ a?: 1; b?: 1 }'), component('{ a?: 1 }')],
  [
    'a changed event',
    component('{ onA?: (a: string) => void }'),
    component('{ onA?: (a: number) => void }'),
  ],
  ['a lost slot', component('{}', '{ a?: () => unknown }'), component('{}')],
]

const ADDITIONS = [
  ['a new export', 'const a: 1', 'const a: 1, b: 1'],
  ['a new member', 'interface A { a: 1 }', 'interface A { a: 1; b: 1 }'],
  ['a new choice', "function f(): 'a' | 'b'", "function f(): 'a' | 'b' | 'c'"],
  ['a new optional argument', 'function f(): void', 'function f(a?: 1): void'],
  [
    'a function that takes more',
    'function f(a: string[]): void',
    'function f(a: readonly string[] | number): void',
  ],
  [
    'a callback that gets more',
    'function f(c: (x: {}) => void): void',
    'function f(c: (x: { a: 1 }, y: 1) => void): void',
  ],
  [
    'a new method of a class that is passed back',
    'class A { #a; m(a: A): A }',
    'class A { #b; m(a: A): A; n(): void }',
  ],
  ['a new optional prop', component('{ a?: 1 }'), component('{ a?: 1; b?: 1 }')],
]

const CASES = [...BREAKS, ...ADDITIONS]
const differences = new Map()

beforeAll(() => {
  const files = {}
  CASES.forEach(([, released, current], index) => {
    files[`released-${index}.d.ts`] = `export declare ${released}`
    files[`current-${index}.d.ts`] = `export declare ${current}`
  })
  const folder = tempFolder(files)
  const paths = Object.keys(files).map((name) => join(folder, name))
  const program = ts.createProgram(paths, { strict: true, lib: ['lib.es5.d.ts'], types: [] })
  const checker = program.getTypeChecker()
  const moduleOf = (name) => checker.getSymbolAtLocation(program.getSourceFile(join(folder, name)))
  const comparer = new TypeComparer(program)
  CASES.forEach(([name], index) => {
    const released = moduleOf(`released-${index}.d.ts`)
    const current = moduleOf(`current-${index}.d.ts`)
    differences.set(name, comparer.compareModules(released, current))
  })
})

it.each(BREAKS)('reports %s', (name) => {
  expect(differences.get(name)).not.toEqual([])
})

it.each(ADDITIONS)('passes %s', (name) => {
  expect(differences.get(name)).toEqual([])
})
