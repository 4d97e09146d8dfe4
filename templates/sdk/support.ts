type Variables = Record<string, unknown>

export interface SdkListener<Data> {
  next: (data: Data) => void
  error?: (error: Error) => void
  complete?: () => void
}

type Send = (document: string, variables?: Variables) => Promise<unknown>

/** A StonecropClient, or a client with the `request` of graphql-request. Only the first has subscriptions. */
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

export function send<Result>(
  client: SdkClient,
  kind: 'query' | 'mutation',
  document: string,
  variables?: Variables,
): Promise<Result> {
  return (
    'request' in client
      ? client.request(document, variables)
      : client[kind === 'query' ? 'query' : 'mutate'](document, variables)
  ) as Promise<Result>
}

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

/** The fields to select: names, and objects for those that have fields of their own, as in `['id', { author: ['name'] }]`. */
export type GQLMap<Type = unknown> = unknown extends Type
  ? LooseMap
  : readonly (
      | '__typename'
      | (keyof Type & string)
      | { readonly [Field in keyof Type]?: GQLMap<Item<Type[Field]>> }
    )[]

export interface RenderedOperation {
  query: string
  variables: Variables
}

function checkName(name: string): string {
  if (!/^[A-Z_]\w*$/i.test(name))
    throw new TypeError(`${JSON.stringify(name)} is not the name of a field.`)
  return name
}

function renderSelection(map: LooseMap): string {
  const fields = map.flatMap((entry) =>
    typeof entry === 'string'
      ? checkName(entry)
      : Object.entries(entry).flatMap(([name, inner]) =>
          inner ? checkName(name) + renderSelection(inner) : [],
        ),
  )
  return fields.length > 0 ? ` { ${fields.join(' ')} }` : ''
}

/** @param signatures the types of each root field's arguments, by its kind and name */
export function createRenderer(signatures: Record<string, Record<string, string>>) {
  return <Type = unknown, Args extends object = Variables>(
    field: string,
    map: NoInfer<GQLMap<Type>>,
    args?: Args,
  ): RenderedOperation => {
    const key = [field, `query ${field}`, `mutation ${field}`, `subscription ${field}`].find(
      (candidate) => candidate.includes(' ') && candidate in signatures,
    )
    if (!key) throw new TypeError(`The schema has no root field ${JSON.stringify(field)}.`)
    const [[kind, name], types] = [key.split(' '), new Map(Object.entries(signatures[key]!))]
    const given = Object.entries(args ?? {}).filter(([, value]) => value !== undefined)
    const unknown = given.find(([argument]) => !types.has(argument))
    if (unknown)
      throw new TypeError(
        `${name} has no argument ${JSON.stringify(unknown[0])}. It takes: ${[...types.keys()].join(', ') || 'none'}.`,
      )
    const list = (write: (argument: string) => string): string =>
      given.length > 0 ? `(${given.map(([argument]) => write(argument)).join(', ')})` : ''
    return {
      query: `${kind}${list((argument) => `$${argument}: ${types.get(argument)}`)} { ${name}${list((argument) => `${argument}: $${argument}`)}${renderSelection(map as LooseMap)} }`,
      variables: Object.fromEntries(given),
    }
  }
}
