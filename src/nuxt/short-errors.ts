import { SetupError } from '../../runtime/schema/errors.ts'

/** Nuxt prints the stack and the causes of what a module throws, which would bury a message that says it all. */
export async function withShortErrors(work: () => Promise<void>): Promise<void> {
  try {
    await work()
  } catch (error) {
    throw error instanceof SetupError
      ? Object.assign(new Error(error.message), { stack: `Error: ${error.message}` })
      : error
  }
}
