import { hash } from 'node:crypto'
import { isSafeError } from 'postgraphile/grafast'
import { GraphQLError } from 'postgraphile/graphql'
import { StonecropError } from '../../schema/errors.ts'
import { isPostgresError, QUERY_CANCELED } from '../database/sql.ts'
import { log, maskError } from '../log.ts'

/** Gives one of our refusals its `code`. Any other error stays as it is, to be masked. */
export function toGraphQLError(error: unknown): unknown {
  return error instanceof StonecropError
    ? new GraphQLError(error.message, { extensions: { code: error.code } })
    : error
}

export function rethrowForGraphQL(error: unknown): never {
  throw toGraphQLError(error)
}

function reword(
  error: GraphQLError,
  message: string,
  extensions: Record<string, unknown> | undefined,
): GraphQLError {
  return new GraphQLError(message, {
    nodes: error.nodes,
    source: error.source,
    positions: error.positions,
    path: error.path,
    extensions,
  })
}

/**
 * The error as a caller may see it, or undefined if it could tell them about the inside of the
 * server.
 */
function forCaller(error: GraphQLError): GraphQLError | undefined {
  const cause = error.originalError
  if (!cause || cause instanceof GraphQLError) return error
  if (cause instanceof StonecropError) return reword(error, cause.message, { code: cause.code })
  if (isPostgresError(cause) && cause.code === QUERY_CANCELED)
    return reword(error, 'The time of this query is over the limit (limits.statementMs).', {
      code: 'LIMIT',
    })
  return isSafeError(cause) ? reword(error, cause.message, cause.extensions) : undefined
}

export function maskGraphQLError(error: GraphQLError): GraphQLError {
  return forCaller(error) ?? reword(error, maskError(error.originalError), { code: 'INTERNAL' })
}

/** Logs every error. Errors of one kind get one hash, which makes them easy to count in the log. */
export function maskGraphQLErrorForDebugging(error: GraphQLError): GraphQLError {
  const digest = hash('sha1', String(error), 'base64url')
  log.error(`GraphQL error ${digest}:`, error.originalError ?? error)
  return (
    forCaller(error) ??
    reword(error, `An error occurred (logged with hash: ${digest}).`, {
      code: 'INTERNAL',
      hash: digest,
    })
  )
}
