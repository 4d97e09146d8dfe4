import { BlockList, isIP } from 'node:net'
import { SetupError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'

const PRIVATE_NETWORKS = new BlockList()
for (const network of [
  '127.0.0.0/8',
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '169.254.0.0/16',
  '100.64.0.0/10',
  '::1/128',
  'fc00::/7',
  'fe80::/10',
]) {
  const [address = '', bits] = network.split('/')
  PRIVATE_NETWORKS.addSubnet(address, Number(bits), isIP(address) === 6 ? 'ipv6' : 'ipv4')
}

/** More hops than any real chain of proxies has. It bounds the work on a header that a caller wrote. */
const MAX_HOPS = 20
const IPV6_GROUPS = 8
const IPV6_NETWORK_GROUPS = 4

/** The number of proxies in front of the app, if STONECROP_TRUSTED_HOPS says so. */
export function readTrustedHops(): number | undefined {
  const written = process.env.STONECROP_TRUSTED_HOPS?.trim()
  if (!written) return undefined
  if (!/^\d+$/.test(written) || Number(written) > MAX_HOPS) {
    throw new SetupError(
      `STONECROP_TRUSTED_HOPS is the number of proxies in front of the app, from 0 to ${MAX_HOPS}, not ${show(written)}.`,
    )
  }
  return Number(written)
}

/** Some proxies add the port, which changes with each connection. */
function withoutPort(written: string): string {
  const text = written.trim()
  const address = /^\[(.+)\](?::\d+)?$/.exec(text)?.[1] ?? /^([\d.]+):\d+$/.exec(text)?.[1] ?? text
  return address.replace(/^::ffff:(?=\d+\.)/i, '')
}

/** A request through a Unix socket, or made in process, has no address, and so comes from this machine. */
function isPrivate(address: string): boolean {
  const version = isIP(address)
  return (
    address === '' ||
    (version > 0 && PRIVATE_NETWORKS.check(address, version === 6 ? 'ipv6' : 'ipv4'))
  )
}

/** One IPv6 client has a whole /64 network to choose addresses from. */
function toNetwork(address: string): string {
  if (isIP(address) !== 6) return address
  const [head = [], tail = []] = address.split('::').map((part) => part.split(':').filter(Boolean))
  const zeros = Array.from({ length: IPV6_GROUPS - head.length - tail.length }, () => '0')
  const groups = [...head, ...zeros, ...tail].slice(0, IPV6_NETWORK_GROUPS)
  return `${groups.map((group) => Number.parseInt(group, 16).toString(16)).join(':')}::/64`
}

/**
 * The address by which a caller's attempts and shares are counted. Each proxy adds to X-Forwarded-For the address that it saw,
 * and whatever stands before the first proxy's entry was written by the caller.
 *
 * @param trustedHops with none, every private address is taken for a proxy of the app's own
 */
export function clientAddressOf(
  socketAddress: string | undefined,
  forwardedFor: string | undefined,
  trustedHops: number | undefined,
): string {
  if (!forwardedFor) return toNetwork(withoutPort(socketAddress ?? ''))
  const nearestFirst = [
    socketAddress ?? '',
    ...forwardedFor.split(',').slice(-MAX_HOPS).reverse(),
  ].map(withoutPort)
  const client =
    trustedHops === undefined
      ? nearestFirst.find((address) => !isPrivate(address))
      : nearestFirst[trustedHops]
  return toNetwork(client ?? nearestFirst.at(-1) ?? '')
}
