/** Edits JSON where it stands. All that an edit does not touch stays as it was written: spacing, order of keys, comments. */
import {
  createScanner,
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  type JSONPath,
  type Node,
} from 'jsonc-parser'
import { isSameJson } from '../json.ts'
import { formatBlock, formatInline } from './format.ts'

/** A member of an object or a list, with the comments above it and the one after it on its line. */
interface Member {
  lead: string
  body: string
  trail: string
}

interface Container {
  head: string
  members: Member[]
  tail: string
  hasLastComma: boolean
}

/** Lists and maps whose members are whole entries, each of which gets a line. */
const LISTS = ['fields', 'schema', 'links', 'permissions', 'workflow', 'actions']

const hasBreak = (text: string): boolean => /[\r\n]/.test(text)

/** What stands between two members: the rest of the first one's line, and what follows, without the comma. */
function splitGap(gap: string): { rest: string; next: string; hasComma: boolean } {
  const [scanner, tokens] = [createScanner(gap, false), [] as string[]]
  for (scanner.scan(); scanner.getTokenOffset() < gap.length; scanner.scan())
    tokens.push(gap.slice(scanner.getTokenOffset(), scanner.getPosition()))
  const kept = tokens.filter((token) => token !== ',')
  const end = Math.max(
    0,
    kept.findIndex((token) => /^[\r\n]/.test(token)),
  )
  return {
    rest: kept.slice(0, end).join(''),
    next: kept.slice(end).join(''),
    hasComma: kept.length < tokens.length,
  }
}

export class JsonText {
  #text = ''
  #tree!: Node

  constructor(text: string) {
    this.#read(text)
  }

  get text(): string {
    return this.#text
  }

  get<Value>(path: JSONPath): Value | undefined {
    const node = this.#find(path)
    return node && JSON.parse(JSON.stringify(getNodeValue(node)))
  }

  /** Undefined removes. What is missing on the way is created, and an index past the end appends. */
  set(path: JSONPath, value: unknown): this {
    const [node, parent, key] = [this.#find(path), this.#find(path.slice(0, -1)), path.at(-1)!]
    if (isSameJson(this.get(path), value) && Boolean(node) === (value !== undefined)) return this
    if (value === undefined)
      return this.#rearrange(parent!, (members) =>
        members.splice(
          parent!.children!.findIndex((child) => child === node || child === node!.parent),
          1,
        ),
      )
    if (node)
      return this.#replace(
        node,
        this.#format(value, path, this.#indentAt(node.offset), hasBreak(this.#source(node))),
      )
    if (!parent?.children)
      return this.set(path.slice(0, -1), typeof key === 'number' ? [value] : { [key]: value })
    return this.#append(parent, path, value)
  }

  move(path: JSONPath, from: number, to: number): this {
    return this.#rearrange(this.#find(path)!, (members) =>
      members.splice(to, 0, ...members.splice(from, 1)),
    )
  }

  renameKey(path: JSONPath, name: string): this {
    return this.#replace(this.#find(path)!.parent!.children![0]!, JSON.stringify(name))
  }

  #read(text: string): this {
    ;[this.#text, this.#tree] = [text, parseTree(text, [], { allowTrailingComma: true })!]
    return this
  }

  #find(path: JSONPath): Node | undefined {
    return findNodeAtLocation(this.#tree, [...path])
  }

  #source({ offset, length }: Node): string {
    return this.#text.slice(offset, offset + length)
  }

  #replace({ offset, length }: Node, text: string): this {
    return this.#read(this.#text.slice(0, offset) + text + this.#text.slice(offset + length))
  }

  get #lineEnd(): string {
    return /\r\n?|\n/.exec(this.#text)?.[0] ?? '\n'
  }

  get #step(): string {
    return /^[ \t]+(?=")/m.exec(this.#text)?.[0] ?? '  '
  }

  #indentAt(offset: number): string {
    return /^[ \t]*/.exec(
      this.#text
        .slice(0, offset)
        .split(/[\r\n]/)
        .at(-1)!,
    )![0]
  }

  /** @param isSpread its neighbours have a line for each key */
  #format(value: unknown, path: JSONPath, indent: string, isSpread: boolean): string {
    const isList = path.length <= 2 && LISTS.includes(String(path.at(-1)))
    const text = isList
      ? formatBlock(value)
      : isSpread
        ? JSON.stringify(value, null, 2)
        : formatInline(value)
    return text.replace(
      /\n( *)/g,
      (_line, spaces: string) => this.#lineEnd + indent + this.#step.repeat(spaces.length / 2),
    )
  }

  #append(parent: Node, path: JSONPath, value: unknown): this {
    const [last, key] = [parent.children!.at(-1), path.at(-1)]
    const opensLines =
      !last && (path.length === 1 || LISTS.includes(String(path.at(-2)))) && hasBreak(this.#text)
    const isOnLines =
      opensLines || (last !== undefined && hasBreak(this.#text.slice(parent.offset, last.offset)))
    const indent =
      last && isOnLines ? this.#indentAt(last.offset) : this.#indentAt(parent.offset) + this.#step
    const isSpread =
      last !== undefined && LISTS.includes(String(path.at(-2))) && hasBreak(this.#source(last))
    const body =
      (parent.type === 'object' ? `${JSON.stringify(key)}: ` : '') +
      (isOnLines ? this.#format(value, path, indent, isSpread) : formatInline(value))
    return this.#rearrange(parent, (members, container) => {
      if (!last && container.tail.trim() === '' && container.head === '')
        container.tail = opensLines
          ? this.#lineEnd + this.#indentAt(parent.offset)
          : parent.type === 'object'
            ? ' '
            : ''
      members.push({
        body,
        trail: '',
        lead: isOnLines ? this.#lineEnd + indent : last || parent.type === 'object' ? ' ' : '',
      })
    })
  }

  #open(node: Node): Container {
    const children = node.children!
    const gaps = [...children, undefined].map((child, index) => {
      const before = children[index - 1]
      return splitGap(
        this.#text.slice(
          before ? before.offset + before.length : node.offset + 1,
          child?.offset ?? node.offset + node.length - 1,
        ),
      )
    })
    const members = children.map((child, index) => ({
      lead: gaps[index]!.next,
      body: this.#source(child),
      trail: gaps[index + 1]!.rest,
    }))
    return {
      members,
      head: gaps[0]!.rest,
      tail: gaps.at(-1)!.next,
      hasLastComma: gaps.at(-1)!.hasComma,
    }
  }

  #rearrange(node: Node, change: (members: Member[], container: Container) => unknown): this {
    const container = this.#open(node)
    const { members } = container
    const first = members[0]
    change(members, container)
    // On one line, the space inside the bracket belongs to the place and not to the member.
    if (
      first &&
      members[0] &&
      members[0] !== first &&
      [first, members[0]].every(({ lead }) => /^ *$/.test(lead))
    )
      [members[0].lead, first.lead] = [first.lead, ' ']
    const pieces = [
      container.head,
      ...members.flatMap(({ lead, body, trail }, index) => [
        `${lead}${body}${index < members.length - 1 || container.hasLastComma ? ',' : ''}`,
        trail,
      ]),
      container.tail,
    ]
    // Nothing may land inside a comment that runs to the end of its line.
    const inner = pieces
      .map((piece, index) =>
        index % 2 === 0 &&
        index < pieces.length - 1 &&
        piece.includes('//') &&
        !/^[\r\n]/.test(pieces[index + 1]!)
          ? piece + this.#lineEnd
          : piece,
      )
      .join('')
    return this.#replace(
      node,
      this.#text[node.offset] +
        (inner.trim() === '' ? '' : inner) +
        this.#text[node.offset + node.length - 1],
    )
  }
}
