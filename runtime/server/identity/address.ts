import { BlockList, isIP } from 'node:net'
import { SetupError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'

const PRIVATE_NETWORKS = new BlockList()
PRIVATE_NETWORKS.addSubnet('127.0.0.0', 8, 'ipv4')
PRIVATE_NETWORKS.addSubnet('10.0.0.0', 8, 'ipv4')
PRIVATE_NETWORKS.addSubnet('172.16.0.0', 12, 'ipv4')
PRIVATE_NETWORKS.addSubnet('192.168.0.0', 16, 'ipv4')
PRIVATE_NETWORKS.addSubnet('169.254.0.0', 16, 'ipv4')
PRIVATE_NETWORKS.addSubnet('100.64.0.0', 10, 'ipv4')
PRIVATE_NETWORKS.addSubnet('::1', 128, 'ipv6')
PRIVATE_NETWORKS.addSubnet('fc00::', 7, 'ipv6')
PRIVATE_NETWORKS.addSubnet('fe80::', 10, 'ipv6')

/** No real chain of proxies is this long. It bounds the work on a header that a caller wrote. */
const MAX_HOPS = 20
const IPV6_GROUPS = 8
const IPV6_NETWORK_GROUPS = 4

const BRACKETED_IPV6 = /^\[(.+)\](?::\d+)?$/
const IPV4_WITH_PORT = /^([\d.]+):\d+$/
const IPV4_MAPPED_PREFIX = /^::ffff:(?=\d+\.)/i

/** The number of proxies in front of the app, if STONECROP_TRUSTED_HOPS says so. */
export function readTrustedHops(): number | undefined {
  const input = process.env.STONECROP_TRUSTED_HOPS?.trim()
  if (!input) return undefined
  if (!/^\d+$/.test(input) || Number(input) > MAX_HOPS) {
    throw new SetupError(
      'STONECROP_TRUSTED_HOPS is the number of proxies in front of the app, ' +
        `from 0 to ${MAX_HOPS}, not ${show(input)}.`,
    )
  }
  return Number(input)
}

/** Some proxies add the port to an address, and it changes with each connection. */
function withoutPort(input: string): string {
  const text = input.trim()
  const match = BRACKETED_IPV6.exec(text) ?? IPV4_WITH_PORT.exec(text)
  const address = match?.[1] ?? text
  return address.replace(IPV4_MAPPED_PREFIX, '')
}

function isPrivate(address: string): boolean {
  // A request through a Unix socket, or made in process, has no address. It is from this machine.
  if (address === '') return true
  const version = isIP(address)
  if (version === 0) return false
  return PRIVATE_NETWORKS.check(address, version === 6 ? 'ipv6' : 'ipv4')
}

/** An IPv6 client can choose any address of a /64 network, so it is known by that network. */
function toNetwork(address: string): string {
  if (isIP(address) !== 6) return address
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean))
  const zeros = Array.from({ length: IPV6_GROUPS - head.length - tail.length }, () => '0')
  const groups = [...head, ...zeros, ...tail].slice(0, IPV6_NETWORK_GROUPS)
  const canonicalGroups = groups.map((group) => Number.parseInt(group, 16).toString(16))
  return `${canonicalGroups.join(':')}::/64`
}

/**
 * The address by which a caller's sign-in attempts and share of the pool are counted. Each proxy
 * appends the address that it saw to X-Forwarded-For. Whatever stands before the first proxy's
 * entry was written by the caller, and cannot be trusted.
 *
 * @param trustedHops if it is undefined, every private address is taken for one of our own proxies
 */
export function clientAddressOf(
  socketAddress: string | undefined,
  forwardedFor: string | undefined,
  trustedHops: number | undefined,
): string {
  const peer = socketAddress ?? ''
  if (!forwardedFor) return toNetwork(withoutPort(peer))

  const forwarded = forwardedFor.split(',').slice(-MAX_HOPS)
  const nearestFirst = [peer, ...forwarded.reverse()].map(withoutPort)
  const client =
    trustedHops === undefined
      ? nearestFirst.find((address) => !isPrivate(address))
      : nearestFirst[trustedHops]
  return toNetwork(client ?? nearestFirst.at(-1) ?? '')
}
