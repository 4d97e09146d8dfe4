import { findNodeAtLocation, getNodeValue, parseTree, type JSONPath, type Node } from 'jsonc-parser'
import { required } from '../assert.ts'
import { isSameJson } from '../json.ts'
import { formatBlock, formatInline } from './format.ts'
import { joinContainer, splitContainer, type Container, type Member } from './json-container.ts'

/** The lists and maps whose members are whole entries, each of which gets a line. */
const BLOCK_KEYS = ['fields', 'schema', 'links', 'permissions', 'workflow', 'actions']

const isBlockKey = (key: string | number | undefined): boolean => BLOCK_KEYS.includes(String(key))
const hasBreak = (text: string): boolean => /[\r\n]/.test(text)
const isOnlySpaces = (text: string): boolean => /^ *$/.test(text)

/** An empty text has no tree. */
const parse = (text: string): Node | undefined => parseTree(text, [], { allowTrailingComma: true })

/** On one line, the space after the opening bracket stays there when the first member changes. */
function keepOpeningSpace(formerFirst: Member | undefined, first: Member | undefined): void {
  if (!formerFirst || !first || first === formerFirst) return
  if (!isOnlySpaces(formerFirst.lead) || !isOnlySpaces(first.lead)) return
  first.lead = formerFirst.lead
  formerFirst.lead = ' '
}

/**
 * Edits JSON in its text. Whatever an edit does not touch stays as it was written: the spacing,
 * the order of keys and the comments.
 */
export class JsonText {
  #text: string
  #tree: Node | undefined

  constructor(text: string) {
    this.#text = text
    this.#tree = parse(text)
  }

  get text(): string {
    return this.#text
  }

  get<Value>(path: JSONPath): Value | undefined {
    const node = this.#find(path)
    // The parser's objects have no prototype, so they are copied into ordinary ones.
    return node && JSON.parse(JSON.stringify(getNodeValue(node)))
  }

  /**
   * Sets a value, or removes it if `value` is undefined. Objects and lists that are missing on the
   * way are created, and an index past the end appends.
   */
  set(path: JSONPath, value: unknown): this {
    const node = this.#find(path)
    if (value === undefined) return node ? this.#remove(path, node) : this
    if (node) {
      if (isSameJson(this.get(path), value)) return this
      const indent = this.#indentAt(node.offset)
      const isExpanded = hasBreak(this.#source(node))
      return this.#replace(node, this.#format(value, path, indent, isExpanded))
    }

    const parentPath = path.slice(0, -1)
    const parent = this.#find(parentPath)
    if (parent?.children) return this.#append(parent, path, value)
    const key = required(path.at(-1), 'A text that is edited holds a JSON value')
    return this.set(parentPath, typeof key === 'number' ? [value] : { [key]: value })
  }

  /** Moves a member of the list at `path`, together with its comments. */
  move(path: JSONPath, from: number, to: number): this {
    return this.#rearrange(this.#require(path), ({ members }) => {
      const moved = members.splice(from, 1)
      members.splice(to, 0, ...moved)
    })
  }

  renameKey(path: JSONPath, name: string): this {
    const property = this.#require(path).parent
    const key = required(property?.children?.[0], 'Only a member of an object is renamed')
    return this.#replace(key, JSON.stringify(name))
  }

  #find(path: JSONPath): Node | undefined {
    return this.#tree && findNodeAtLocation(this.#tree, [...path])
  }

  #require(path: JSONPath): Node {
    return required(this.#find(path), 'Only a value that the file has is edited')
  }

  #source({ offset, length }: Node): string {
    return this.#text.slice(offset, offset + length)
  }

  #replace({ offset, length }: Node, text: string): this {
    this.#text = this.#text.slice(0, offset) + text + this.#text.slice(offset + length)
    this.#tree = parse(this.#text)
    return this
  }

  get #lineEnd(): string {
    return /\r\n?|\n/.exec(this.#text)?.[0] ?? '\n'
  }

  /** One level of the file's indentation. */
  get #indentStep(): string {
    return /^[ \t]+(?=")/m.exec(this.#text)?.[0] ?? '  '
  }

  /** The indentation of the line that holds an offset. */
  #indentAt(offset: number): string {
    const before = this.#text.slice(0, offset)
    const lineStart = Math.max(before.lastIndexOf('\n'), before.lastIndexOf('\r')) + 1
    return before.slice(lineStart).replace(/[^ \t].*/s, '')
  }

  /** @param isExpanded whether the value's neighbours have a line for each key */
  #format(value: unknown, path: JSONPath, indent: string, isExpanded: boolean): string {
    let text: string
    if (path.length <= 2 && isBlockKey(path.at(-1))) text = formatBlock(value)
    else if (isExpanded) text = JSON.stringify(value, null, 2)
    else text = formatInline(value)

    // The formatters indent by two spaces, which become the file's own indentation here.
    return text.replace(/\n( *)/g, (_line, spaces: string) => {
      const depth = spaces.length / 2
      return this.#lineEnd + indent + this.#indentStep.repeat(depth)
    })
  }

  #remove(path: JSONPath, node: Node): this {
    const parent = this.#require(path.slice(0, -1))
    const siblings = required(parent.children, 'Only an object or a list has members')
    // In an object, the member is the property around the value.
    const index = siblings.findIndex((child) => child === node || child === node.parent)
    return this.#rearrange(parent, ({ members }) => {
      members.splice(index, 1)
    })
  }

  /** Adds a last member to `parent`, laid out as the one before it. */
  #append(parent: Node, path: JSONPath, value: unknown): this {
    const last = parent.children?.at(-1)
    const isInObject = parent.type === 'object'
    const isInBlock = isBlockKey(path.at(-2))
    const parentIndent = this.#indentAt(parent.offset)
    const getsOwnLine = last
      ? hasBreak(this.#text.slice(parent.offset, last.offset))
      : (path.length === 1 || isInBlock) && hasBreak(this.#text)
    const label = isInObject ? `${JSON.stringify(path.at(-1))}: ` : ''

    let member: Member
    let closingSpace: string
    if (getsOwnLine) {
      const indent = last ? this.#indentAt(last.offset) : parentIndent + this.#indentStep
      const isExpanded = last !== undefined && isInBlock && hasBreak(this.#source(last))
      const body = label + this.#format(value, path, indent, isExpanded)
      member = { lead: this.#lineEnd + indent, body, trail: '' }
      closingSpace = this.#lineEnd + parentIndent
    } else {
      member = { lead: last || isInObject ? ' ' : '', body: label + formatInline(value), trail: '' }
      closingSpace = isInObject ? ' ' : ''
    }

    return this.#rearrange(parent, (container) => {
      const isBlank = !last && container.head === '' && container.tail.trim() === ''
      if (isBlank) container.tail = closingSpace
      container.members.push(member)
    })
  }

  /** Lets `change` add, remove or move the members of an object or a list. */
  #rearrange(node: Node, change: (container: Container) => void): this {
    const container = splitContainer(this.#text, node)
    const formerFirst = container.members[0]
    change(container)
    keepOpeningSpace(formerFirst, container.members[0])

    const source = this.#source(node)
    const inner = joinContainer(container, this.#lineEnd)
    return this.#replace(node, source.slice(0, 1) + inner + source.slice(-1))
  }
}
