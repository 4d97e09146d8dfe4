type Variables = Record<string, unknown>

/** The callbacks of a subscription. */
export interface SdkListener<Data> {
  next: (data: Data) => void
  error?: (error: Error) => void
  complete?: () => void
}

type Send = (document: string, variables?: Variables) => Promise<unknown>

/**
 * A StonecropClient, or a client with the `request` method of graphql-request. Subscriptions need a
 * StonecropClient.
 */
export type SdkClient =
  | { request: Send }
  | {
      query: Send
      mutate: Send
      subscribe: <Data>(
        document: string,
        variables: Variables,
        listener: SdkListener<Data>,
      ) => () => void
    }

/** Runs a query or a mutation on either kind of client. */
export function send<Result>(
  client: SdkClient,
  kind: 'query' | 'mutation',
  document: string,
  variables?: Variables,
): Promise<Result> {
  if ('request' in client) return client.request(document, variables) as Promise<Result>
  const method = kind === 'query' ? 'query' : 'mutate'
  return client[method](document, variables) as Promise<Result>
}

/** Starts a subscription, and returns a function that ends it. */
export function subscribe<Data>(
  client: SdkClient,
  document: string,
  variables: Variables,
  listener: SdkListener<Data>,
): () => void {
  if ('request' in client) throw new TypeError('A subscription needs a StonecropClient.')
  return client.subscribe(document, variables, listener)
}

type Item<Value> =
  NonNullable<Value> extends readonly (infer Inner)[] ? Item<Inner> : NonNullable<Value>
type LooseMap = readonly (string | { readonly [field: string]: LooseMap | undefined })[]

/**
 * The fields to select: a name for each plain field, and an object for those that have fields of
 * their own.
 *
 * @example ['id', { author: ['name'] }]
 */
export type GQLMap<Type = unknown> = unknown extends Type
  ? LooseMap
  : readonly (
      | '__typename'
      | (keyof Type & string)
      | { readonly [Field in keyof Type]?: GQLMap<Item<Type[Field]>> }
    )[]

/** An operation that is ready to send. */
export interface RenderedOperation {
  query: string
  variables: Variables
}

/** The GraphQL type of each argument of a root field, by the argument's name. */
type ArgumentTypes = Record<string, string>

/** The arguments of each root field, under a key such as `query allOrders`. */
type Signatures = Record<string, ArgumentTypes>

/** Names become part of the operation's text, so anything else must be refused. */
function assertFieldName(name: string): void {
  if (!/^[A-Z_]\w*$/i.test(name))
    throw new TypeError(`${JSON.stringify(name)} is not the name of a field.`)
}

function renderField(name: string, selection: LooseMap = []): string {
  assertFieldName(name)
  return name + renderSelection(selection)
}

function renderSelection(map: LooseMap): string {
  const fields = map.flatMap((entry) => {
    if (typeof entry === 'string') return [renderField(entry)]
    const selected = Object.entries(entry).filter(([, selection]) => selection)
    return selected.map(([name, selection]) => renderField(name, selection))
  })
  return fields.length > 0 ? ` { ${fields.join(' ')} }` : ''
}

const inParentheses = (items: string[]): string => (items.length > 0 ? `(${items.join(', ')})` : '')

/** Finds a root field by its name, or by its kind and name, as in `mutation createOrder`. */
function findRootField(signatures: Signatures, field: string) {
  const candidates = [field, `query ${field}`, `mutation ${field}`, `subscription ${field}`]
  for (const key of candidates) {
    const argumentTypes = key.includes(' ') ? signatures[key] : undefined
    if (!argumentTypes) continue
    const [kind, name] = key.split(' ')
    return { kind, name, types: new Map(Object.entries(argumentTypes)) }
  }
  throw new TypeError(`The schema has no root field ${JSON.stringify(field)}.`)
}

/** Makes the function that writes an operation for a root field, a selection and arguments. */
export function createRenderer(signatures: Signatures) {
  return <Type = unknown, Args extends object = Variables>(
    field: string,
    map: NoInfer<GQLMap<Type>>,
    args?: Args,
  ): RenderedOperation => {
    const { kind, name, types } = findRootField(signatures, field)
    const given = Object.entries(args ?? {}).filter(([, value]) => value !== undefined)
    const givenNames = given.map(([argument]) => argument)

    const unknownName = givenNames.find((argument) => !types.has(argument))
    if (unknownName !== undefined) {
      const validNames = [...types.keys()].join(', ') || 'none'
      throw new TypeError(
        `${name} has no argument ${JSON.stringify(unknownName)}. It takes: ${validNames}.`,
      )
    }

    const definitions = givenNames.map((argument) => `$${argument}: ${types.get(argument)}`)
    const fieldArguments = givenNames.map((argument) => `${argument}: $${argument}`)
    const rootField = name + inParentheses(fieldArguments) + renderSelection(map as LooseMap)
    return {
      query: `${kind}${inParentheses(definitions)} { ${rootField} }`,
      variables: Object.fromEntries(given),
    }
  }
}
