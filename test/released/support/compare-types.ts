// Compares a released type with today's, member by member.
//
// The compiler's own test of assignability is not enough for this. It passes an optional member that
// has gone and a method that takes less than it did, and it fails a class for its private members
// and a union for a new choice. So it judges only the leaves here. The names of private types and
// files play no part.
import ts from 'typescript'

const { ObjectFlags, SignatureKind, SymbolFlags, TypeFlags } = ts

/**
 * Who makes a value of the type decides what may change:
 * - `output`: we do. It may gain members, but may not become optional or of another kind.
 * - `input`: the user does. It may accept more, but may not require more.
 * - `named`: either, as for an exported type. It may gain members, and the rest must stay as it is.
 */
const OPPOSITE = { output: 'input', input: 'output', named: 'named' }

const DEFERRED =
  TypeFlags.Conditional | TypeFlags.IndexedAccess | TypeFlags.Index | TypeFlags.TemplateLiteral

const isOptional = (symbol) => Boolean(symbol.flags & SymbolFlags.Optional)
const membersOf = (type) => (type.isUnion() ? type.types : [type])
const isNullish = (type) => Boolean(type.flags & (TypeFlags.Null | TypeFlags.Undefined))
const isReference = (type) => Boolean(type.objectFlags & ObjectFlags.Reference)

/** Each finding has a path. Its `difference` is one object, by whichever path it was reached. */
const differ = (message) => [{ path: '', difference: { message } }]
const below = (step, found) => found.map((item) => ({ ...item, path: step + item.path }))

/** Keeps the first path to each difference. */
function withoutRepeats(found) {
  return [...Map.groupBy(found, ({ difference }) => difference).values()].map(([first]) => first)
}

export class TypeComparer {
  #program
  #checker
  #results = new Map()

  constructor(program) {
    this.#program = program
    this.#checker = program.getTypeChecker()
  }

  /** A line for each way in which the `current` module breaks the `released` one. Both are symbols. */
  compareModules(released, current) {
    const found = []
    for (const symbol of this.#checker.getExportsOfModule(released)) {
      const counterpart = this.#checker.tryGetMemberInModuleExports(symbol.name, current)
      const differences = counterpart
        ? this.#compareExports(symbol, counterpart)
        : differ('is gone')
      found.push(...below(symbol.name, differences))
    }
    return withoutRepeats(found).map(({ path, difference }) => `${path} ${difference.message}`)
  }

  #compareExports(...symbols) {
    const checker = this.#checker
    const [released, current] = symbols.map((symbol) =>
      symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    )
    const found = []
    if (released.flags & SymbolFlags.Value) {
      if (!(current.flags & SymbolFlags.Value)) return differ('is no longer a value')
      const types = [released, current].map((symbol) => checker.getTypeOfSymbol(symbol))
      const isComponent = this.#instanceOf(types[0])?.getProperty('$props')
      found.push(
        ...(isComponent ? this.#compareComponents(...types) : this.#compare(...types, 'output')),
      )
    }
    if (released.flags & SymbolFlags.Type) {
      if (!(current.flags & SymbolFlags.Type)) return differ('is no longer a type')
      const types = [released, current].map((symbol) => checker.getDeclaredTypeOfSymbol(symbol))
      found.push(...this.#compare(...types, 'named'))
    }
    return found
  }

  #instanceOf(type) {
    return type.getConstructSignatures()[0]?.getReturnType()
  }

  /** Props, listeners (which are props such as `onEdit`), slots, and what the component exposes. */
  #compareComponents(released, current) {
    const currentInstance = this.#instanceOf(current)
    if (!currentInstance) return differ('is no longer a component')
    const releasedInstance = this.#instanceOf(released)
    const props = this.#checker.getTypeOfSymbol(releasedInstance.getProperty('$props'))

    return releasedInstance.getProperties().flatMap((member) => {
      const isInput = member.name === '$props' || member.name === '$slots'
      const isExposed = !member.name.startsWith('$') && !props.getProperty(member.name)
      if (!isInput && !isExposed) return []
      return this.#compareProperty(member, currentInstance, isInput ? 'input' : 'output')
    })
  }

  #compare(released, current, role) {
    if (released === current) return []
    const key = `${released.id} ${current.id} ${role}`
    if (!this.#results.has(key)) {
      // A type that contains itself counts as unchanged while it is being compared.
      this.#results.set(key, [])
      this.#results.set(key, withoutRepeats(this.#compareByKind(released, current, role)))
    }
    return this.#results.get(key)
  }

  #compareByKind(released, current, role) {
    if (released.isUnion() || current.isUnion()) return this.#compareUnions(released, current, role)
    if (released.isTypeParameter() && current.isTypeParameter()) {
      return this.#compareTypeParameters(released, current)
    }
    if (this.#hasMembersToCompare(released) && this.#hasMembersToCompare(current)) {
      return this.#compareObjects(released, current, role)
    }
    const isSameKind =
      released.flags === current.flags && this.#originOf(released) === this.#originOf(current)
    const releasedParts = this.#partsOf(released)
    const currentParts = this.#partsOf(current)
    if (isSameKind && releasedParts.length > 0 && releasedParts.length === currentParts.length) {
      const partRole = this.#isContainer(released) ? role : 'named'
      const step = this.#checker.isArrayType(released) ? '[]' : ''
      return releasedParts.flatMap((part, index) =>
        below(step, this.#compare(part, currentParts[index], partRole)),
      )
    }
    return this.#compareLeaves(released, current, role)
  }

  #compareLeaves(released, current, role) {
    const checker = this.#checker
    // `any` is assignable both ways, and is what a declaration that cannot be resolved becomes.
    const involvesAny = (released.flags | current.flags) & TypeFlags.Any
    if (involvesAny) return released.flags === current.flags ? [] : this.#changed(released, current)

    const acceptsAsMuch = role === 'output' || checker.isTypeAssignableTo(released, current)
    const givesAsMuch = role === 'input' || checker.isTypeAssignableTo(current, released)
    return acceptsAsMuch && givesAsMuch ? [] : this.#changed(released, current)
  }

  #changed(released, current) {
    const [before, after] = [released, current].map((type) => this.#checker.typeToString(type))
    return differ(`was ${before}, and is ${after}`)
  }

  /** No member may go. A new one is fine in an input, and elsewhere if it is one more choice. */
  #compareUnions(released, current, role) {
    const releasedMembers = membersOf(released)
    const currentMembers = membersOf(current)
    const unmatched = new Set(currentMembers)
    const lost = []
    for (const member of releasedMembers) {
      const matches = currentMembers.filter(
        (other) => this.#compare(member, other, role).length === 0,
      )
      matches.forEach((match) => unmatched.delete(match))
      if (matches.length === 0) lost.push(member)
    }

    const replacements = [...unmatched].filter((member) => !isNullish(member))
    if (lost.length === 1 && replacements.length === 1 && !isNullish(lost[0])) {
      return this.#compare(lost[0], replacements[0], role)
    }
    if (lost.length > 0) {
      return differ(`has lost ${lost.map((type) => this.#checker.typeToString(type)).join(' | ')}`)
    }
    const isNewChoice = (member) =>
      member.isLiteral() && releasedMembers.some((other) => other.flags === member.flags)
    return role === 'input' || [...unmatched].every(isNewChoice)
      ? []
      : this.#changed(released, current)
  }

  #compareTypeParameters(released, current) {
    const [before, after] = [released, current].map(
      (parameter) => parameter.getConstraint() ?? this.#checker.getUnknownType(),
    )
    return this.#compare(before, after, 'named')
  }

  #isForeign(symbol) {
    return (symbol?.declarations ?? []).some((declaration) => {
      const file = declaration.getSourceFile()
      return (
        this.#program.isSourceFileDefaultLibrary(file) || file.fileName.includes('/node_modules/')
      )
    })
  }

  /** True of object types, apart from the classes and interfaces of other packages. */
  #hasMembersToCompare(type) {
    if (type.isIntersection()) return type.types.every((part) => part.flags & TypeFlags.Object)
    if (!(type.flags & TypeFlags.Object) || this.#checker.isTupleType(type)) return false
    const isNominal = type.symbol?.flags & (SymbolFlags.Class | SymbolFlags.Interface)
    return !(isNominal && this.#isForeign(type.symbol))
  }

  /** The generic type of another package that this one is made from, such as `Promise`. */
  #originOf(type) {
    return isReference(type) && !this.#checker.isTupleType(type) ? type.target : undefined
  }

  /** Whether the type's arguments flow the same way as the type itself. */
  #isContainer(type) {
    const name = type.symbol?.name ?? ''
    const isList = this.#checker.isTupleType(type) || name.endsWith('Array')
    return isList || /^(?:Promise|NuxtModule|(?:Readonly)?(?:Map|Set))$/.test(name)
  }

  /** The types that a generic or still unresolved type is made of. */
  #partsOf(type) {
    const checker = this.#checker
    if (isReference(type)) return checker.getTypeArguments(type)
    if (type.isIntersection()) return type.types
    if (type.flags & TypeFlags.Substitution) return [type.baseType]
    if (!(type.flags & DEFERRED)) return []
    if (type.flags & TypeFlags.Conditional) {
      const { trueType, falseType } = type.root.node
      const branches = [trueType, falseType].map((node) => checker.getTypeFromTypeNode(node))
      return [type.checkType, type.extendsType, ...branches]
    }
    if (type.flags & TypeFlags.IndexedAccess) return [type.objectType, type.indexType]
    if (type.flags & TypeFlags.Index) return [type.type]
    return [...type.types, ...type.texts.map((text) => checker.getStringLiteralType(text))]
  }

  #compareObjects(released, current, givenRole) {
    const checker = this.#checker
    // Only our constructor makes an instance of a class, wherever the user then passes it.
    const role = released.symbol?.flags & SymbolFlags.Class ? 'output' : givenRole
    const found = released
      .getProperties()
      .flatMap((property) => this.#compareProperty(property, current, role))

    if (role === 'input') {
      const releasedNames = released.getProperties().map(({ name }) => name)
      for (const property of current.getProperties()) {
        if (isOptional(property) || releasedNames.includes(property.name)) continue
        found.push(...below(`.${property.name}`, differ('is new, and required')))
      }
    }
    for (const { keyType, type } of checker.getIndexInfosOfType(released)) {
      const counterpart = checker
        .getIndexInfosOfType(current)
        .find((info) => info.keyType === keyType)
      found.push(
        ...below(
          '[key]',
          counterpart ? this.#compare(type, counterpart.type, role) : differ('is gone'),
        ),
      )
    }
    for (const kind of [SignatureKind.Call, SignatureKind.Construct]) {
      const overloads = checker.getSignaturesOfType(current, kind)
      for (const signature of checker.getSignaturesOfType(released, kind)) {
        found.push(...this.#compareWithOverloads(signature, overloads, role))
      }
    }
    return found
  }

  #compareProperty(property, owner, role) {
    if (property.name.startsWith('#')) return []
    const step = `.${property.name}`
    const counterpart = owner.getProperties().find(({ name }) => name === property.name)
    if (!counterpart) return below(step, differ('is gone'))
    if (isOptional(property) && !isOptional(counterpart))
      return below(step, differ('is now required'))
    const types = [property, counterpart].map((symbol) => this.#checker.getTypeOfSymbol(symbol))
    return below(step, this.#compare(...types, role))
  }

  #compareWithOverloads(signature, overloads, role) {
    if (overloads.length === 0) return differ('can no longer be called')
    const results = overloads.map((overload) => this.#compareSignatures(signature, overload, role))
    return results.toSorted((first, second) => first.length - second.length)[0]
  }

  #compareSignatures(released, current, role) {
    const found = below(
      '()',
      this.#compare(released.getReturnType(), current.getReturnType(), role),
    )
    if (role === 'output' && current.minArgumentCount > released.minArgumentCount) {
      found.push(...differ('requires more arguments'))
    }
    if ((current.typeParameters?.length ?? 0) < (released.typeParameters?.length ?? 0)) {
      found.push(...differ('takes fewer type arguments'))
    }
    released.parameters.forEach((parameter, index) => {
      const step = `(${parameter.name})`
      if (index >= current.parameters.length) {
        found.push(...below(step, differ('is gone')))
        return
      }
      const types = [parameter, current.parameters[index]].map((symbol) =>
        this.#checker.getTypeOfSymbol(symbol),
      )
      found.push(...below(step, this.#compare(...types, OPPOSITE[role])))
    })
    return found
  }
}
