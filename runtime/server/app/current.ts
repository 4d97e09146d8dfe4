/**
 * Which application `useStonecropServer` reaches. The app's own files load before there is one, so
 * it is looked up at each call.
 */
import type { Application } from './application.ts'

type FindApplication = () => Promise<Application>

const first = Promise.withResolvers<FindApplication>()
let findApplication: FindApplication | undefined

/**
 * @param find is asked for each call, since in development the application is built anew when a
 * doctype changes
 */
export function provideApplication(find: FindApplication): void {
  findApplication = find
  first.resolve(find)
}

/** Waits for the start, if it is called before that. */
export async function currentApplication(): Promise<Application> {
  const find = findApplication ?? (await first.promise)
  return find()
}
