import { existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it } from 'vitest'
import { DoctypeFiles } from '../../runtime/server/builder/files.ts'
import { tempFolder, writeFiles } from '../support/files.ts'

const TEXT = '{ "name": "Tâche", "fields": [] }'

function project(files) {
  const rootDir = tempFolder({
    'package.json': '{}',
    'doctypes/task.json': TEXT,
    'base/doctypes/note.json': TEXT,
    ...files,
  })
  return [
    new DoctypeFiles({
      rootDir,
      layers: [[join(rootDir, 'doctypes')], [join(rootDir, 'base/doctypes')]],
    }),
    rootDir,
  ]
}

describe('the files that DocBuilder writes', () => {
  it.each([
    'package.json',
    'doctypes/../new.json',
    'doctypes-old/new.json',
    'doctypes/new.ts',
    'doctypes/.hidden.json',
    'doctypes/up/new.json',
    'doctypes/linked.json',
    'base/doctypes/new.json',
    'doctypes/a\0.json',
  ])('do not include %j', (file) => {
    const [files, root] = project()
    symlinkSync(root, join(root, 'doctypes/up'))
    symlinkSync(join(root, 'new.json'), join(root, 'doctypes/linked.json'))
    expect(() => files.write([{ file, text: TEXT }])).toThrow(
      /not a JSON file in the app's doctypes folder/,
    )
    expect([
      existsSync(join(root, 'new.json')),
      readFileSync(join(root, 'package.json'), 'utf8'),
    ]).toEqual([false, '{}'])
  })

  it('stay as they are, all of them, if one has changed or appeared meanwhile', () => {
    const [files, root] = project()
    writeFiles(root, { 'doctypes/task.json': `${TEXT}\n` })
    expect(() =>
      files.write([
        { file: 'doctypes/new.json', text: TEXT },
        { file: 'doctypes/task.json', base: TEXT, text: '{}' },
      ]),
    ).toThrow(/task.json has changed on the disk/)
    expect(() => files.write([{ file: 'doctypes/task.json', text: '{}' }])).toThrow(
      /has been created/,
    )
    expect([
      readdirSync(join(root, 'doctypes')),
      readFileSync(join(root, 'doctypes/task.json'), 'utf8'),
    ]).toEqual([['task.json'], `${TEXT}\n`])
  })

  it.each([
    ['UTF-8 with a mark', (text) => Buffer.from(`\uFEFF${text}`)],
    ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['big-endian UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
  ])('keep their encoding: %s', (_name, encode) => {
    const [files, root] = project({ 'doctypes/task.json': encode(TEXT) })
    const { file, text } = files.read().files.find(({ isWritable }) => isWritable)
    files.write([{ file, base: text, text: text.replace('[]', '[ ]') }])
    expect(readFileSync(join(root, file))).toEqual(encode(TEXT.replace('[]', '[ ]')))
  })
})
