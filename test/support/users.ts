import { defineStonecropUser } from '../../runtime/server/index.ts'
import { startApi } from './api.ts'

/** The API as in production, where a header names the caller. It acts as an Administrator, and `by` gives it as anybody else. */
export async function startGuardedApi(doctypes, settings) {
  defineStonecropUser(({ headers }) => JSON.parse(headers.get('x-user')))
  const api = await startApi(doctypes, { auth: { developer: false }, ...settings })
  const by = (id, roles, claims) =>
    api.as({ 'x-user': JSON.stringify({ id, roles: [roles].flat(), ...claims }) })
  return { ...api, ...by('root', 'Administrator'), by, guest: api.as({}) }
}
