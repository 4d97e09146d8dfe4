import { SetupError } from '../../schema/errors.ts'
import { queryRows, type Database } from './sql.ts'

// The auth tables have the columns that better-auth expects.
const AUTH_USER = '"userId" text not null references stonecrop.auth_user on delete cascade'
const AUTH_STAMPS =
  '"createdAt" timestamptz not null default now(), "updatedAt" timestamptz not null default now()'

/**
 * Entry N takes the `stonecrop` schema from format N to N + 1. A released entry never changes.
 * The names are long because a role called stonecrop has this schema first on its search path, where they could hide a doctype's.
 */
const UPGRADES: readonly (readonly string[])[] = [
  [
    'create schema if not exists stonecrop',
    'create table stonecrop.format_version (version integer not null)',
    'insert into stonecrop.format_version values (0)',
    'create table stonecrop.managed_table (table_schema text, table_name text, entry jsonb not null, primary key (table_schema, table_name))',
    'create table stonecrop.migration_log (id integer generated always as identity primary key, applied_at timestamptz not null default now(), statements text[] not null, warnings text[] not null)',
    'create table stonecrop.series_counter (doctype text, run text, last_number bigint not null, primary key (doctype, run))',
    'create table stonecrop.record_history (doctype text, record_id text, id bigint generated always as identity, at timestamptz not null default clock_timestamp(), user_id text, action text not null, changes jsonb not null, primary key (doctype, record_id, id))',
    'create table stonecrop.request_result (user_id text, request_id text, at timestamptz not null default now(), result text, primary key (user_id, request_id))',
    'create table stonecrop.attachment (id text primary key, name text not null, type text not null, size bigint not null, uploaded_by text, holder jsonb, unused_since timestamptz default now())',
    `create table stonecrop.auth_user (id text primary key, email text not null unique, name text not null, roles text[] not null, "emailVerified" boolean not null default true, image text, ${AUTH_STAMPS})`,
    `create table stonecrop.auth_session (id text primary key, ${AUTH_USER}, token text not null unique, "expiresAt" timestamptz not null, "ipAddress" text, "userAgent" text, ${AUTH_STAMPS})`,
    `create table stonecrop.auth_account (id text primary key, ${AUTH_USER}, "providerId" text not null, "accountId" text not null, password text, scope text, "idToken" text, ` +
      `"accessToken" text, "accessTokenExpiresAt" timestamptz, "refreshToken" text, "refreshTokenExpiresAt" timestamptz, ${AUTH_STAMPS}, unique ("providerId", "accountId"))`,
    `create table stonecrop.auth_verification (id text primary key, identifier text not null, value text not null, "expiresAt" timestamptz not null, ${AUTH_STAMPS})`,
    ...['auth_session ("userId")', 'auth_account ("userId")', 'auth_verification (identifier)'].map(
      (columns) => `create index on stonecrop.${columns}`,
    ),
    'create table stonecrop.api_key (id text primary key, user_id text not null references stonecrop.auth_user on delete cascade, hash text not null unique, name text not null, created_at timestamptz not null default now())',
    'create table stonecrop.sign_in_attempt (key text primary key, attempts integer not null default 1, since timestamptz not null default now())',
  ],
]

export const FORMAT_VERSION = UPGRADES.length

/** The format of the `stonecrop` schema, or 0 if there is none. Refuses one that a later release wrote. */
export async function readFormat(db: Database): Promise<number> {
  const found = await queryRows(
    db,
    "select from pg_class c join pg_namespace n on n.oid = c.relnamespace where n.nspname = 'stonecrop' and c.relname = 'format_version'",
  )
  const [row] =
    found.length > 0
      ? await queryRows<{ version: number }>(db, 'select version from stonecrop.format_version')
      : []
  if (row && row.version > FORMAT_VERSION) {
    throw new SetupError(
      `The database has format ${row.version}, and this release of nuxt-stonecrop knows formats up to ${FORMAT_VERSION}. Upgrade the package.`,
    )
  }
  return row?.version ?? 0
}

export function upgradeStatements(format: number): string[] {
  return format === FORMAT_VERSION
    ? []
    : [
        ...UPGRADES.slice(format).flat(),
        `update stonecrop.format_version set version = ${FORMAT_VERSION}`,
      ]
}
