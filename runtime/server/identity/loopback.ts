import type { IncomingMessage } from 'node:http'

const LOOPBACK_ADDRESS = /^(?:::1|(?:::ffff:)?127(?:\.\d{1,3}){3})$/
const LOOPBACK_HOST = /^(?:(?:[\w-]+\.)*localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-real-ip']

/**
 * Whether the developer at this machine made the request. A loopback address alone does not show it: a tunnel or
 * proxy has one too, and so has the developer's own browser when a foreign page, or a rebound name, drives it.
 */
export function isFromDeveloper({ socket, headers }: IncomingMessage): boolean {
  const { host = '', origin } = headers
  return (
    LOOPBACK_ADDRESS.test(socket.remoteAddress ?? '') &&
    LOOPBACK_HOST.test(host) &&
    (origin === undefined || URL.parse(origin)?.host === host.toLowerCase()) &&
    !PROXY_HEADERS.some((name) => name in headers)
  )
}
