import type { CallerRequest } from '../registry/callers.ts'

/** From Node's own object where there is one, since building `Headers` for each request is not free. */
export function headerOf(request: CallerRequest, name: string): string | undefined {
  const value = request.node ? request.node.req.headers[name] : request.headers.get(name)
  return typeof value === 'string' ? value : undefined
}
