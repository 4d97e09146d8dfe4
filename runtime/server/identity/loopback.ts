import type { IncomingMessage } from 'node:http'

const LOOPBACK_ADDRESS = /^(?:::1|(?:::ffff:)?127(?:\.\d{1,3}){3})$/
const LOOPBACK_HOST = /^(?:(?:[\w-]+\.)*localhost|127(?:\.\d{1,3}){3}|\[::1\])(?::\d+)?$/i
const PROXY_HEADERS = ['forwarded', 'x-forwarded-for', 'x-real-ip']

/**
 * Whether the developer at this machine made the request. A loopback address alone does not prove
 * it. A tunnel or a proxy has one too, and so has the developer's own browser when it acts for a
 * foreign page, or for a name that DNS rebinding has pointed here.
 */
export function isFromDeveloper({ socket, headers }: IncomingMessage): boolean {
  const { host = '', origin } = headers
  if (!LOOPBACK_ADDRESS.test(socket.remoteAddress ?? '')) return false
  if (!LOOPBACK_HOST.test(host)) return false
  const isSameOrigin = origin === undefined || URL.parse(origin)?.host === host.toLowerCase()
  const isProxied = PROXY_HEADERS.some((name) => name in headers)
  return isSameOrigin && !isProxied
}
