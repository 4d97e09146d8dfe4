import { Transport } from '../../../client/transport.ts'
import { GRAPHQL_STORAGE_PREFIX, removeStored } from '../caller.ts'
import { useTransportOptions } from '../transport-options.ts'

export interface AccountRoutes {
  get: <Data>(path: string) => Promise<Data>
  post: <Data>(path: string, body: object) => Promise<Data>
  signOut: () => Promise<void>
}

/** The server's routes for sign-in and users. */
export function useAccountRoutes(): AccountRoutes {
  const transport = new Transport(useTransportOptions())

  function get<Data>(path: string): Promise<Data> {
    return transport.route(path, {}, {})
  }

  function post<Data>(path: string, body: object): Promise<Data> {
    const headers = { 'content-type': 'application/json' }
    return transport.route(path, { method: 'POST', headers, body: JSON.stringify(body) }, {})
  }

  async function signOut(): Promise<void> {
    await post('auth/sign-out', {})
    removeStored(GRAPHQL_STORAGE_PREFIX)
    // The page is loaded again, so that none of the last user's data stays in memory.
    location.reload()
  }

  return { get, post, signOut }
}
