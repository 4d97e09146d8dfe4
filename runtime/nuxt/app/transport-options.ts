import { useRequestEvent, useRuntimeConfig } from '#app'
import { endpoint } from '#build/stonecrop/app.mjs'
import type { TransportOptions } from '../../client/transport.ts'
import { ROUTES_PATH } from '../../schema/api.ts'

/** How the app reaches its own server. */
export function useTransportOptions(): TransportOptions {
  const base = useRuntimeConfig().app.baseURL.replace(/\/$/, '')
  // On the server the event's own fetch calls the API in process, with the visitor's headers.
  const event = useRequestEvent() as { fetch?: typeof fetch } | undefined
  return { endpoint: base + endpoint, routesUrl: base + ROUTES_PATH, fetch: event?.fetch }
}
