import { once } from 'node:events'
import { connect, createServer } from 'node:net'

const COMMAND_COMPLETE = 'C'.charCodeAt(0)

/** Stands before PostgreSQL on loopback, and counts the statements that it completes. */
export async function countStatements(databaseUrl) {
  const target = new URL(databaseUrl)
  const counter = { count: 0 }
  const server = createServer({ noDelay: true }, (client) => {
    const database = connect({ port: target.port, host: target.hostname, noDelay: true })
    let rest = Buffer.alloc(0)
    database.on('data', (chunk) => {
      for (
        rest = Buffer.concat([rest, chunk]);
        rest.length > 4 && rest.length > rest.readInt32BE(1);
        rest = rest.subarray(1 + rest.readInt32BE(1))
      )
        counter.count += rest[0] === COMMAND_COMPLETE
    })
    client
      .on('error', () => database.destroy())
      .pipe(database)
      .on('error', () => client.destroy())
      .pipe(client)
  })
  await once(server.listen(0, '127.0.0.1').unref(), 'listening')
  return Object.assign(counter, {
    url: Object.assign(new URL(target), { port: server.address().port }).href,
  })
}
