import { StonecropClient } from '../../runtime/client/index.ts'

/** Import and export over HTTP, as a user of `startGuardedApi` if one is given. */
export function transferOf({ endpoint }, user) {
  const client = new StonecropClient({
    endpoint,
    headers: { 'x-user': user && JSON.stringify(user) },
  })
  const bytes = async (doctype, options) =>
    Buffer.from(await (await client.exportRecords(doctype, options)).arrayBuffer())
  return {
    client,
    bytes,
    load: (doctype, content, options) => client.importFile(doctype, new Blob([content]), options),
    text: async (doctype, options) => new TextDecoder().decode(await bytes(doctype, options)),
  }
}

export const placesOf = ({ problems }) => problems.map(({ line, column }) => [line, column])
