import { cancel, intro, isCancel, multiselect, password } from '@clack/prompts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { FEATURE_NAMES, FEATURES, type FeatureName } from './features.ts'

export interface Choices {
  features: FeatureName[]
  /** The URL of a database whose tables the app starts from. */
  database?: string
}

/** Waits for the answer to a prompt, and throws if the user cancels it. */
async function answerTo<Value>(prompt: Promise<Value>): Promise<Exclude<Value, symbol>> {
  const answer = await prompt
  if (!isCancel(answer)) return answer as Exclude<Value, symbol>
  cancel()
  throw new SetupError('Cancelled. Nothing was changed.')
}

function validateDatabaseUrl(text: string | undefined): string | undefined {
  const isValid = !text || /^postgres(?:ql)?:\/\//.test(text)
  return isValid ? undefined : 'It must start with postgres://'
}

function askDatabaseUrl(): Promise<string> {
  // The input is masked, because a URL often holds a password.
  const prompt = password({
    message: 'The URL of a PostgreSQL database to start from. Press Enter for a new one.',
    validate: validateDatabaseUrl,
  })
  return answerTo(prompt)
}

function askFeatures(initialValues: FeatureName[]): Promise<FeatureName[]> {
  const options = FEATURE_NAMES.map((name) => ({
    value: name,
    label: FEATURES[name].description,
    hint: `--${name}`,
  }))
  const message = 'What should be added? Space selects, Enter goes on.'
  return answerTo(multiselect({ message, options, initialValues }))
}

export async function askChoices(defaults: Choices): Promise<Choices> {
  intro('nuxt-stonecrop')
  const database = defaults.database ?? (await askDatabaseUrl())
  // A database brings its own doctypes, so the samples are not selected with one.
  const preselected = defaults.features.filter((name) => name !== 'doctypes' || !database)
  const features = await askFeatures(preselected)
  return { features, database: database || undefined }
}
