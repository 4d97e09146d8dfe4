/*
 * Turns a pattern into the steps of a backtracking search, as ECMAScript defines one.
 *
 * JavaScript's own matcher cannot be stopped, except on a server by a `vm` timeout, which starts a
 * thread for each value. V8's linear engine and RE2 take no lookarounds or backreferences. These
 * steps can be counted, and they run in a browser too.
 */
import { consumeText, createConsumer, createTest, positionBeside } from './characters.ts'
import {
  parsePattern,
  type BackreferenceNode,
  type CaptureNode,
  type CharacterNode,
  type ChoiceNode,
  type LookaroundNode,
  type ParsedPattern,
  type PatternNode,
  type RepeatNode,
} from './parse.ts'
import type { Step } from './search.ts'

export interface CompiledPattern {
  /** Looks for a match anywhere in the text. */
  start: Step
  /** The number of its parts. */
  size: number
}

interface Context {
  /** Inside a lookbehind, the text is read from right to left. */
  isBackward: boolean
  /**
   * Whether the outcome from here depends on the position alone, and on no capture, count or
   * lookaround. A loop that comes to a position for the second time is then a dead end, which
   * makes `^(a+)+$` linear.
   */
  isMemoized: boolean
}

const MATCH: Step = () => true

// The first registers hold the captures.
const startRegisterOf = (group: number): number => 2 * group
const endRegisterOf = (group: number): number => 2 * group + 1

/** Each method compiles a node into a step, given the step that follows the node. */
class Compiler {
  size = 0
  readonly #pattern: ParsedPattern
  #registerCount: number

  constructor(pattern: ParsedPattern) {
    this.#pattern = pattern
    this.#registerCount = startRegisterOf(pattern.groupNames.length)
  }

  compile(node: PatternNode, next: Step, context: Context): Step {
    this.size++
    switch (node.type) {
      case 'character': {
        const consume = createConsumer(node, context.isBackward)
        return (search) => consume(search) && next
      }
      case 'boundary': {
        const test = createTest(node)
        return (search) => test(search.text, search.position) && next
      }
      case 'choice':
        return this.#choice(node, next, context)
      case 'capture':
        return this.#capture(node, next, context)
      case 'backreference':
        return this.#backreference(node, next, context)
      case 'lookaround':
        return this.#lookaround(node, next)
      case 'repeat':
        if (node.body.type !== 'character' || node.isLazy) return this.#repeat(node, next, context)
        return this.#repeatCharacter(node, node.body, next, context)
    }
  }

  #choice({ alternatives }: ChoiceNode, next: Step, context: Context): Step {
    const steps = alternatives.map((terms) => {
      const lastFirst = context.isBackward ? terms : terms.toReversed()
      return lastFirst.reduce((following, term) => this.compile(term, following, context), next)
    })
    return steps.reduceRight((later, first) => (search) => {
      search.addBranch(later)
      return first
    })
  }

  #capture({ group, body }: CaptureNode, next: Step, context: Context): Step {
    if (!this.#pattern.hasBackreferences) return this.compile(body, next, context)
    const openedAt = this.#registerCount++
    const close: Step = (search) => {
      const opening = search.registers[openedAt]!
      search.setRegister(startRegisterOf(group), Math.min(opening, search.position))
      search.setRegister(endRegisterOf(group), Math.max(opening, search.position))
      return next
    }
    const inner = this.compile(body, close, context)
    return (search) => {
      search.setRegister(openedAt, search.position)
      return inner
    }
  }

  #backreference({ name, ignoresCase }: BackreferenceNode, next: Step, context: Context): Step {
    const { groupNames } = this.#pattern
    // Groups in different alternatives may share a name.
    const groups = [...groupNames.keys()].filter((group) => groupNames[group]!.includes(name))
    return (search) => {
      const { registers, text } = search
      const group = groups.find((candidate) => registers[startRegisterOf(candidate)] !== undefined)
      if (group === undefined) return next
      const captured = text.slice(
        registers[startRegisterOf(group)],
        registers[endRegisterOf(group)],
      )
      return consumeText(search, captured, context.isBackward, ignoresCase) && next
    }
  }

  #lookaround({ body, isBehind, isNegated }: LookaroundNode, next: Step): Step {
    const inner = this.compile(body, MATCH, { isBackward: isBehind, isMemoized: false })
    return (search) => {
      const { position } = search
      const isFound = search.run(inner)
      search.position = position
      return isFound !== isNegated && next
    }
  }

  #repeat(node: RepeatNode, next: Step, context: Context): Step {
    const { min, max, isLazy } = node
    const countRegister = this.#registerCount++
    const startRegister = this.#registerCount++
    const groups = this.#pattern.hasBackreferences ? node.groups : []
    // In `*`, `+` and `?`, it makes no difference how many repetitions have been.
    const isCounted = min > 1 || (max > 1 && max < Infinity)
    const isMemoized = context.isMemoized && !isCounted

    const decide: Step = (search) => {
      const count = search.registers[countRegister]!
      if (count < min) return beginRepetition
      if (count >= max) return next
      if (isMemoized && !search.visit(countRegister)) return false
      search.addBranch(isLazy ? beginRepetition : next)
      return isLazy ? next : beginRepetition
    }
    const beginRepetition: Step = (search) => {
      search.setRegister(startRegister, search.position)
      for (const group of groups) search.setRegister(startRegisterOf(group), undefined)
      return body
    }
    const endRepetition: Step = (search) => {
      const count = search.registers[countRegister]!
      const isEmpty = search.position === search.registers[startRegister]
      if (isEmpty && count >= min) return false
      search.setRegister(countRegister, count + 1)
      return decide
    }
    const body = this.compile(node.body, endRepetition, { ...context, isMemoized })

    return (search) => {
      search.setRegister(countRegister, 0)
      return decide
    }
  }

  /** The commonest loop, as in `\d+`. It keeps one branch, however many characters it takes. */
  #repeatCharacter(
    { min, max }: RepeatNode,
    body: CharacterNode,
    next: Step,
    context: Context,
  ): Step {
    const consume = createConsumer(body, context.isBackward)
    const shortestEnd = this.#registerCount++
    const isMemoized = context.isMemoized && max === Infinity

    const proceed: Step = (search) => {
      if (search.position !== search.registers[shortestEnd]) search.addBranch(giveOneBack)
      return next
    }
    const giveOneBack: Step = (search) => {
      search.position = positionBeside(search.text, search.position, !context.isBackward)
      return proceed(search)
    }

    return (search) => {
      for (let count = 0; count < min; count++) {
        search.stepsLeft--
        if (!consume(search)) return false
      }
      if (isMemoized && !search.visit(shortestEnd)) return false
      search.setRegister(shortestEnd, search.position)

      for (let count = min; count < max && consume(search); count++) {
        search.stepsLeft--
        if (isMemoized && !search.visit(shortestEnd)) return giveOneBack
      }
      return proceed
    }
  }
}

/** Throws a `SyntaxError` for what is no regular expression. */
export function compilePattern(source: string): CompiledPattern {
  const pattern = parsePattern(source)
  const compiler = new Compiler(pattern)
  const context: Context = { isBackward: false, isMemoized: !pattern.hasBackreferences }
  const matchHere = compiler.compile(pattern.root, MATCH, context)

  const isAnchored = pattern.root.alternatives.every(
    ([first]) => first?.type === 'boundary' && first.source === '^',
  )
  const matchAnywhere: Step = (search) => {
    if (search.position < search.text.length) search.addBranch(moveOn)
    return matchHere
  }
  const moveOn: Step = (search) => {
    search.position = positionBeside(search.text, search.position, false)
    return matchAnywhere(search)
  }
  return { start: isAnchored ? matchHere : matchAnywhere, size: compiler.size }
}
