import { createServer } from 'node:http'
import { postgraphile } from 'postgraphile'
import { grafserv } from 'postgraphile/grafserv/node'
import { listen } from './http.ts'
import { preset } from './stock-preset.ts'

const instance = postgraphile(preset)
await instance.getSchema()
const server = createServer()
await instance.createServ(grafserv).addTo(server)
listen(server)
