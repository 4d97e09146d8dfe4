import { shallowRef, type Ref } from 'vue'
import { Transport } from '../../../client/transport.ts'
import { messageOf } from '../../../schema/errors.ts'
import { GRAPHQL_STORAGE, removeStored } from '../caller.ts'
import { useTransportOptions } from '../transport-options.ts'

export interface AccountRoutes {
  get: <Data>(path: string) => Promise<Data>
  post: <Data>(path: string, body: object) => Promise<Data>
  signOut: () => Promise<void>
}

/** The server's routes for sign-in and users. */
export function useAccountRoutes(): AccountRoutes {
  const transport = new Transport(useTransportOptions())
  const post: AccountRoutes['post'] = (path, body) =>
    transport.route(
      path,
      {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      },
      {},
    )
  return {
    post,
    get: (path) => transport.route(path, {}, {}),
    // A new page holds nothing of the last user's.
    signOut: () =>
      post('auth/sign-out', {})
        .then(() => removeStored(GRAPHQL_STORAGE))
        .then(() => location.reload()),
  }
}

/** Runs one piece of a form's work at a time, and keeps why it failed. */
export function useAttempt(): {
  failure: Ref<string | undefined>
  attempt: (work: () => Promise<unknown>) => Promise<void>
} {
  const failure = shallowRef<string>()
  let isBusy = false
  return {
    failure,
    async attempt(work) {
      if (isBusy) return
      ;[isBusy, failure.value] = [true, undefined]
      await work().catch((error) => (failure.value = messageOf(error)))
      isBusy = false
    },
  }
}
