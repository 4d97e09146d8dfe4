import { randomBytes } from 'node:crypto'
import { text } from 'node:stream/consumers'
import { defineCommand } from 'citty'
import { withDatabase } from '../../runtime/server/database/service.ts'
import type { Database } from '../../runtime/server/database/sql.ts'
import { saveAccount, toAccountId } from '../../runtime/server/identity/accounts.ts'
import { createApiKey } from '../../runtime/server/identity/api-keys.ts'
import { migrateBookkeeping } from '../../runtime/server/migrate/migrate.ts'
import { databaseArg, doctypesArg, readRepeated, resolveProject, withService } from './project.ts'

const sharedArgs = {
  email: { type: 'positional', required: true, description: 'The address of the user' },
  ...doctypesArg,
  ...databaseArg,
} as const

async function withAccounts<Result>(
  args: { doctypes?: string; database?: string },
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  return withService(await resolveProject(args, false), (service) =>
    withDatabase(service, async (db) => {
      await migrateBookkeeping(db)
      return work(db)
    }),
  )
}

const add = defineCommand({
  meta: {
    name: 'add',
    description:
      'Create an account. Unless a password is given, a random one is made and shown once',
  },
  args: {
    ...sharedArgs,
    role: { type: 'string', description: 'A role, such as Administrator. May be repeated' },
    name: { type: 'string', description: 'The name to show' },
    'password-stdin': { type: 'boolean', description: 'Read the password from standard input' },
    passwordless: {
      type: 'boolean',
      description: 'For an account that uses only OIDC or API keys',
    },
  },
  async run({ args, rawArgs }) {
    const random =
      args['password-stdin'] || args.passwordless
        ? undefined
        : randomBytes(15).toString('base64url')
    const password = args['password-stdin']
      ? (await text(process.stdin)).replace(/\r?\n$/, '')
      : random
    const roles = readRepeated(rawArgs, 'role')
    const id = await withAccounts(args, (db) =>
      saveAccount(db, { email: args.email, name: args.name, roles, password }, true),
    )
    console.log(
      `Created ${id}, with ${roles.length > 0 ? `the roles ${roles.join(', ')}` : 'no role, and so no rights yet'}.${random ? `\nPassword: ${random}` : ''}`,
    )
  },
})

const key = defineCommand({
  meta: {
    name: 'key',
    description: 'Print a new API key, which acts as the user. It is stored only as a hash',
  },
  args: { ...sharedArgs, name: { type: 'string', description: 'What the key is for' } },
  run: async ({ args }) =>
    console.log(
      await withAccounts(args, (db) => createApiKey(db, toAccountId(args.email), args.name)),
    ),
})

export default defineCommand({
  meta: { name: 'user', description: 'Create an account or an API key' },
  subCommands: { add, key },
})
