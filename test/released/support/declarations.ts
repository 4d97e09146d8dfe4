// Finds the public declarations of a built checkout, and rolls them up into one file.
import { dirname, join, relative, resolve } from 'node:path'
import ts from 'typescript'
import { readJson } from './checkout.ts'

const COMPILER_OPTIONS = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.Preserve,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  strict: true,
  types: ['node'],
}

/** The source of a module for each public entry, by name. Auto-imports count as two more entries. */
export function describeEntries(root, autoImports) {
  const entries = {}
  for (const [subpath, target] of Object.entries(readJson(join(root, 'package.json')).exports)) {
    if (target.types)
      entries[`nuxt-stonecrop${subpath.slice(1)}`] = { file: join(root, target.types) }
  }
  for (const [side, imports] of Object.entries(autoImports)) {
    const lines = imports.map(
      ({ name, as = name, from }) => `export { ${name} as ${as} } from ${JSON.stringify(from)}`,
    )
    entries[`${side}-auto-imports`] = {
      file: join(root, `dist/${side}-auto-imports.d.ts`),
      text: lines.join('\n'),
    }
  }
  return entries
}

/** A program of the entries and some more files. An entry with a `text` exists only in memory. */
export function createProgram(root, entries, moreFiles = []) {
  const options = { ...COMPILER_OPTIONS, typeRoots: [join(root, 'node_modules/@types')] }
  const host = ts.createCompilerHost(options, true)
  const texts = new Map(Object.values(entries).map(({ file, text }) => [resolve(file), text]))
  host.readFile = (file) => texts.get(resolve(file)) ?? ts.sys.readFile(file)
  const files = Object.values(entries).map(({ file }) => file)
  return ts.createProgram([...files, ...moreFiles], options, host)
}

const isReexport = (node) => ts.isExportDeclaration(node) && node.moduleSpecifier

/** The top-level statements of our own files that the entries lead to, and the names they import. */
function findReachable(program, entryFiles, isOurs) {
  const checker = program.getTypeChecker()
  const reachable = new Set()

  function visitSymbol(symbol) {
    for (const declaration of symbol?.declarations ?? []) {
      if (ts.isSourceFile(declaration) || !isOurs(declaration.getSourceFile())) continue
      reachable.add(declaration)
      visitStatement(ts.findAncestor(declaration, (node) => ts.isSourceFile(node.parent)))
      if (symbol.flags & ts.SymbolFlags.Alias)
        visitSymbol(checker.getImmediateAliasedSymbol(symbol))
    }
  }
  function visitNames(node) {
    if (ts.isIdentifier(node)) visitSymbol(checker.getSymbolAtLocation(node))
    ts.forEachChild(node, visitNames)
  }
  const visited = new Set()
  function visitStatement(statement) {
    if (visited.has(statement)) return
    visited.add(statement)
    reachable.add(statement)
    if (!ts.isImportDeclaration(statement)) visitNames(statement)
    if (isReexport(statement) && !statement.exportClause) {
      const [file] = checker.getSymbolAtLocation(statement.moduleSpecifier).declarations
      file.statements.forEach(visitStatement)
    }
  }

  for (const file of entryFiles) {
    checker.getExportsOfModule(checker.getSymbolAtLocation(file)).forEach(visitSymbol)
    file.statements.filter(isReexport).forEach(visitStatement)
  }
  return reachable
}

/**
 * One file with a `declare module 'released:…'` for each entry and for each private file that an
 * entry leads to. Comments, private members and whatever no user can reach are left out.
 */
export function rollUp(root, entries) {
  const dist = join(root, 'dist')
  const program = createProgram(root, entries)
  const isOurs = (file) => resolve(file.fileName).startsWith(dist)
  const entryNames = new Map(
    Object.entries(entries).map(([name, { file }]) => [program.getSourceFile(file), name]),
  )
  const reachable = findReachable(program, [...entryNames.keys()], isOurs)
  const printer = ts.createPrinter({ removeComments: true })

  function moduleNameOf(path) {
    const stem = relative(dist, path).replace(/(?:\.d)?(?:\.vue)?(?:\.[jt]s)?$/, '')
    return `released:private/${stem.replaceAll('\\', '/')}`
  }

  function printStatement(statement, file) {
    let text = printer.printNode(ts.EmitHint.Unspecified, statement, file)
    const bindings = statement.importClause?.namedBindings
    if (bindings && ts.isNamedImports(bindings)) {
      const used = bindings.elements.filter((element) => reachable.has(element))
      text = text.replace(/\{.*\}/s, `{ ${used.map((element) => element.getText()).join(', ')} }`)
    }
    return text
      .replace(/^(export )?declare /, '$1')
      .replace(/^ *#private;\n/m, '')
      .replace(/(?<=from |import\()(['"])([./].*?)\1/g, (_match, _quote, specifier) =>
        JSON.stringify(moduleNameOf(resolve(dirname(file.fileName), specifier))),
      )
  }

  const modules = []
  for (const file of program.getSourceFiles().filter(isOurs)) {
    // Augmentations of other packages would merge with today's, and so hide a change.
    const statements = file.statements.filter(
      (statement) => reachable.has(statement) && !ts.isModuleDeclaration(statement),
    )
    if (statements.length === 0) continue
    const name = entryNames.has(file)
      ? `released:${entryNames.get(file)}`
      : moduleNameOf(file.fileName)
    const body = statements.map((statement) => printStatement(statement, file)).join('\n')
    modules.push(`declare module '${name}' {\n${body}\n}\n`)
  }
  return modules.sort().join('\n')
}
