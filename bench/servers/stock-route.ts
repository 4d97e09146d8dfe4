// A Nitro route.
import { defineEventHandler } from 'h3'
import { postgraphile } from 'postgraphile'
import { grafserv } from 'postgraphile/grafserv/h3/v1'
import { preset } from './stock-preset.ts'

const server = postgraphile(preset).createServ(grafserv)

export default defineEventHandler((event) => server.handleGraphQLEvent(event))
