import { cancel, intro, isCancel, multiselect, password } from '@clack/prompts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { FEATURE_NAMES, FEATURES, type FeatureName } from './features.ts'

export interface Choices {
  features: FeatureName[]
  database?: string
}

async function answerTo<Value>(question: Promise<Value>): Promise<Exclude<Value, symbol>> {
  const answer = await question
  if (!isCancel(answer)) return answer as Exclude<Value, symbol>
  cancel()
  throw new SetupError('Cancelled. Nothing was changed.')
}

export async function askChoices(usual: Choices): Promise<Choices> {
  intro('nuxt-stonecrop')
  // Masked, since a URL often holds a password.
  const database =
    usual.database ??
    (await answerTo(
      password({
        message: 'The URL of a PostgreSQL database to start from. Press Enter for a new one.',
        validate: (text) =>
          !text || /^postgres(?:ql)?:\/\//.test(text)
            ? undefined
            : 'It must start with postgres://',
      }),
    ))
  const features = await answerTo(
    multiselect({
      message: 'What should be added? Space selects, Enter goes on.',
      options: FEATURE_NAMES.map((value) => ({
        value,
        label: FEATURES[value].description,
        hint: `--${value}`,
      })),
      initialValues: usual.features.filter((name) => name !== 'doctypes' || !database),
    }),
  )
  return { features, database: database || undefined }
}
