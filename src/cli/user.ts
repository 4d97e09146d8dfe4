import { randomBytes } from 'node:crypto'
import { text } from 'node:stream/consumers'
import { defineCommand } from 'citty'
import { withDatabase } from '../../runtime/server/database/service.ts'
import type { Database } from '../../runtime/server/database/sql.ts'
import { saveAccount, toAccountId } from '../../runtime/server/identity/accounts.ts'
import { createApiKey } from '../../runtime/server/identity/api-keys.ts'
import { migrateBookkeeping } from '../../runtime/server/migrate/migrate.ts'
import { readRepeated } from './flags.ts'
import { databaseArg, doctypesArg, resolveProject, withService } from './project.ts'

const PASSWORD_BYTES = 15

const sharedArgs = {
  email: { type: 'positional', required: true, description: 'The address of the user' },
  ...doctypesArg,
  ...databaseArg,
} as const

async function withAccounts<Result>(
  args: { doctypes?: string; database?: string },
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  const project = await resolveProject(args, false)
  return withService(project, (service) =>
    withDatabase(service, async (db) => {
      await migrateBookkeeping(db)
      return work(db)
    }),
  )
}

/** `echo` ends the password with a line break, which is no part of it. */
async function readPassword(): Promise<string> {
  const input = await text(process.stdin)
  return input.replace(/\r?\n$/, '')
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
    const isPasswordGiven = args['password-stdin']
    const isGenerated = !isPasswordGiven && !args.passwordless
    const generated = isGenerated ? randomBytes(PASSWORD_BYTES).toString('base64url') : undefined
    const password = isPasswordGiven ? await readPassword() : generated
    const roles = readRepeated(rawArgs, 'role')
    const account = { email: args.email, name: args.name, roles, password }
    const id = await withAccounts(args, (db) => saveAccount(db, account, true))

    const rights =
      roles.length > 0 ? `the roles ${roles.join(', ')}` : 'no role, and so no rights yet'
    console.log(`Created ${id}, with ${rights}.`)
    if (generated) console.log(`Password: ${generated}`)
  },
})

const key = defineCommand({
  meta: {
    name: 'key',
    description: 'Print a new API key, which acts as the user. It is stored only as a hash',
  },
  args: { ...sharedArgs, name: { type: 'string', description: 'What the key is for' } },
  async run({ args }) {
    const { email, name } = args
    const apiKey = await withAccounts(args, (db) => createApiKey(db, toAccountId(email), name))
    console.log(apiKey)
  },
})

export default defineCommand({
  meta: { name: 'user', description: 'Create an account or an API key' },
  subCommands: { add, key },
})
