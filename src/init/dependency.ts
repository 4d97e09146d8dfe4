import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { addDependency, detectPackageManager, type PackageManagerName } from 'nypm'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { PACKAGE_ROOT } from '../package-root.ts'
import type { AppFolder } from './app-folder.ts'

export const PACKAGE = 'nuxt-stonecrop'

interface Manifest {
  version?: string
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
}

function manifestIn(folder: string): Manifest {
  const file = join(folder, 'package.json')
  try {
    return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, '')) : {}
  } catch (cause) {
    throw new SetupError(
      `${file} is not valid JSON: ${messageOf(cause)}. Correct it, and run the command again.`,
      { cause },
    )
  }
}

const specIn = ({ dependencies, devDependencies }: Manifest): string | undefined =>
  dependencies?.[PACKAGE] ?? devDependencies?.[PACKAGE]

/** Where this very copy came from: what `npx` noted when it fetched it, a checkout, or else the registry. */
function ownSpec(): string {
  const [holder] = PACKAGE_ROOT.split(/[\\/]node_modules[\\/]/) as [string]
  if (holder === PACKAGE_ROOT) return `file:${PACKAGE_ROOT}`
  const spec = specIn(manifestIn(holder)) ?? `^${manifestIn(PACKAGE_ROOT).version}`
  return spec.startsWith('file:') ? `file:${resolve(holder, spec.slice('file:'.length))}` : spec
}

/** By the app's lock file or `packageManager`, or else by what started this command. */
export async function findPackageManager({ root }: AppFolder): Promise<PackageManagerName> {
  const found = await detectPackageManager(root, { includeParentDirs: true, ignoreArgv: true })
  return (
    found?.name ??
    (/^(?:pnpm|yarn|bun)(?=\/)/.exec(process.env.npm_config_user_agent ?? '')?.[0] as
      PackageManagerName | undefined) ??
    'npm'
  )
}

export async function addPackage(
  app: AppFolder,
  manager: PackageManagerName,
  mayInstall: boolean,
): Promise<void> {
  if (specIn(manifestIn(app.root))) return
  const spec = `${PACKAGE}@${ownSpec()}`
  const command = `${manager} ${manager === 'npm' ? 'install' : 'add'} ${spec}`
  if (!mayInstall) return void app.todo.push(`Install the package: ${command}`)
  console.log(`Installing ${PACKAGE} with ${manager}…`)
  // Silent, so that the package manager has no terminal to ask a question in.
  await addDependency(spec, {
    cwd: app.root,
    packageManager: manager,
    silent: true,
    corepack: false,
  }).catch((cause) => {
    throw new SetupError(
      `\`${command}\` failed, and nothing else was changed. Mend that, or pass --no-install.\n${messageOf(cause)}`,
      { cause },
    )
  })
  app.done.push(`Installed ${PACKAGE}`)
}
