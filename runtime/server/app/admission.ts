/**
 * The one step by which a caller gets a session, whichever way they come in: GraphQL in all its
 * forms, our routes, the app's server code or a command. It names the caller, judges their origin,
 * and binds their rules to a database handle.
 */
import { openSession, type Session } from '../access/session.ts'
import { crossOriginWriteError, GUEST } from '../access/user.ts'
import type { Caller } from '../identity/callers.ts'
import { noteUser } from '../log.ts'
import type { StonecropUser } from '../registry/callers.ts'
import type { Application } from './application.ts'
import { callerRequestOf } from './request-context.ts'

export interface Entry {
  /**
   * What the way in knows of the request. Work that no request asked for has none, and is a
   * Guest's.
   */
  requestContext?: Partial<Grafast.RequestContext>
  /** The app's own code, or an operator's command, may act as somebody else. */
  actAs?: (caller: StonecropUser) => StonecropUser
  /** A write that a page of another origin sends is refused before any work is done for it. */
  isWrite?: boolean
}

/** Such work counts as one user's, apart from all who make requests. */
const NO_CALLER: Caller = {
  user: GUEST,
  isForeign: false,
  shareholder: { name: '', isGuest: false },
}

/** For Grafast, which goes on to ask the app's preset itself. Every other way in calls `admit`. */
export async function admitCaller(
  application: Application,
  { requestContext, actAs, isWrite }: Entry,
): Promise<Session> {
  const { identity, backend, source } = application
  const caller = requestContext
    ? await identity.identify(callerRequestOf(requestContext))
    : NO_CALLER
  if (requestContext) noteUser(caller.user.id)
  if (isWrite && caller.isForeign) throw crossOriginWriteError()
  const shareholder = identity.isOn ? caller.shareholder : undefined
  return openSession(
    backend,
    { user: actAs?.(caller.user) ?? caller.user, isForeign: caller.isForeign, shareholder },
    source,
  )
}

export function admit(application: Application, entry: Entry): Promise<Session> {
  const { presetSettings } = application
  const admitted = admitCaller(application, entry)
  return presetSettings
    ? admitted.then((session) => presetSettings.applyTo(session, entry.requestContext))
    : admitted
}
