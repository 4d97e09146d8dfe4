import type { CallerRequest } from '../registry/callers.ts'

/** Reads from Node's own object if there is one, since building `Headers` takes time. */
export function headerOf(request: CallerRequest, name: string): string | undefined {
  const value = request.node ? request.node.req.headers[name] : request.headers.get(name)
  return typeof value === 'string' ? value : undefined
}
