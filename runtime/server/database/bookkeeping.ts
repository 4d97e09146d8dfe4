/** The format of the `stonecrop` schema, which holds our own tables, and its upgrades. */
import { SetupError } from '../../schema/errors.ts'
import { hasRows, queryRows, type Database } from './sql.ts'

/**
 * The names of our tables are long on purpose. A role called stonecrop has this schema first on its
 * search path, where a short name could hide a doctype's table.
 */
function createTable(name: string, definitions: readonly string[]): string {
  return `create table stonecrop.${name} (${definitions.join(', ')})`
}

const AUTH_USER_ID = '"userId" text not null references stonecrop.auth_user on delete cascade'
const AUTH_STAMPS = [
  '"createdAt" timestamptz not null default now()',
  '"updatedAt" timestamptz not null default now()',
]

const FORMAT_1 = [
  'create schema if not exists stonecrop',
  createTable('format_version', ['version integer not null']),
  'insert into stonecrop.format_version values (0)',
  createTable('managed_table', [
    'table_schema text',
    'table_name text',
    'entry jsonb not null',
    'primary key (table_schema, table_name)',
  ]),
  createTable('migration_log', [
    'id integer generated always as identity primary key',
    'applied_at timestamptz not null default now()',
    'statements text[] not null',
    'warnings text[] not null',
  ]),
  createTable('series_counter', [
    'doctype text',
    'run text',
    'last_number bigint not null',
    'primary key (doctype, run)',
  ]),
  createTable('record_history', [
    'doctype text',
    'record_id text',
    'id bigint generated always as identity',
    'at timestamptz not null default clock_timestamp()',
    'user_id text',
    'action text not null',
    'changes jsonb not null',
    'primary key (doctype, record_id, id)',
  ]),
  createTable('request_result', [
    'user_id text',
    'request_id text',
    'at timestamptz not null default now()',
    'result text',
    'primary key (user_id, request_id)',
  ]),
  createTable('attachment', [
    'id text primary key',
    'name text not null',
    'type text not null',
    'size bigint not null',
    'uploaded_by text',
    'holder jsonb',
    'unused_since timestamptz default now()',
  ]),

  // The auth tables have the columns that better-auth expects.
  createTable('auth_user', [
    'id text primary key',
    'email text not null unique',
    'name text not null',
    'roles text[] not null',
    '"emailVerified" boolean not null default true',
    'image text',
    ...AUTH_STAMPS,
  ]),
  createTable('auth_session', [
    'id text primary key',
    AUTH_USER_ID,
    'token text not null unique',
    '"expiresAt" timestamptz not null',
    '"ipAddress" text',
    '"userAgent" text',
    ...AUTH_STAMPS,
  ]),
  createTable('auth_account', [
    'id text primary key',
    AUTH_USER_ID,
    '"providerId" text not null',
    '"accountId" text not null',
    'password text',
    'scope text',
    '"idToken" text',
    '"accessToken" text',
    '"accessTokenExpiresAt" timestamptz',
    '"refreshToken" text',
    '"refreshTokenExpiresAt" timestamptz',
    ...AUTH_STAMPS,
    'unique ("providerId", "accountId")',
  ]),
  createTable('auth_verification', [
    'id text primary key',
    'identifier text not null',
    'value text not null',
    '"expiresAt" timestamptz not null',
    ...AUTH_STAMPS,
  ]),
  'create index on stonecrop.auth_session ("userId")',
  'create index on stonecrop.auth_account ("userId")',
  'create index on stonecrop.auth_verification (identifier)',

  createTable('api_key', [
    'id text primary key',
    'user_id text not null references stonecrop.auth_user on delete cascade',
    'hash text not null unique',
    'name text not null',
    'created_at timestamptz not null default now()',
  ]),
  createTable('sign_in_attempt', [
    'key text primary key',
    'attempts integer not null default 1',
    'since timestamptz not null default now()',
  ]),
]

/** Entry N takes the schema from format N to N + 1. A released entry never changes: add another. */
const UPGRADES: readonly (readonly string[])[] = [FORMAT_1]

export const FORMAT_VERSION = UPGRADES.length

const FIND_VERSION_TABLE_SQL = `
  select
  from pg_class c
  join pg_namespace n on n.oid = c.relnamespace
  where n.nspname = 'stonecrop' and c.relname = 'format_version'`

/**
 * The format of the schema, or 0 if there is none. It throws for one that a later release wrote.
 */
export async function readFormat(db: Database): Promise<number> {
  if (!(await hasRows(db, FIND_VERSION_TABLE_SQL))) return 0
  const [row] = await queryRows<{ version: number }>(
    db,
    'select version from stonecrop.format_version',
  )
  const format = row?.version ?? 0
  if (format > FORMAT_VERSION) {
    throw new SetupError(
      `The database has format ${format}, and this release of nuxt-stonecrop knows formats ` +
        `up to ${FORMAT_VERSION}. Upgrade the package.`,
    )
  }
  return format
}

/** The statements that take the schema from the given format to the present one. */
export function upgradeStatements(format: number): string[] {
  if (format === FORMAT_VERSION) return []
  const upgrades = UPGRADES.slice(format).flat()
  return [...upgrades, `update stonecrop.format_version set version = ${FORMAT_VERSION}`]
}
