/** Adds this package to the dependencies of an app. */
import { existsSync, readFileSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { addDependency, detectPackageManager, type PackageManagerName } from 'nypm'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { PACKAGE_ROOT } from '../package-root.ts'
import type { AppFolder } from './app-folder.ts'

export const PACKAGE_NAME = 'nuxt-stonecrop'

const OTHER_PACKAGE_MANAGERS = ['pnpm', 'yarn', 'bun'] as const

interface PackageJson {
  version?: string
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
}

function readPackageJson(folder: string): PackageJson {
  const file = join(folder, 'package.json')
  if (!existsSync(file)) return {}
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''))
  } catch (cause) {
    throw new SetupError(
      `${file} is not valid JSON: ${messageOf(cause)}. Correct it, and run the command again.`,
      { cause },
    )
  }
}

/** Returns the range or the path by which the project in a folder depends on this package. */
function findSpecifier(folder: string): string | undefined {
  const { dependencies, devDependencies } = readPackageJson(folder)
  return dependencies?.[PACKAGE_NAME] ?? devDependencies?.[PACKAGE_NAME]
}

/**
 * Returns a specifier that installs the very copy that is running. That is the path of a checkout,
 * or what `npx` recorded when it fetched the package, or else this version from the registry.
 */
function specifierOfThisCopy(): string {
  const [hostFolder] = PACKAGE_ROOT.split(/[\\/]node_modules[\\/]/) as [string]
  const isCheckout = hostFolder === PACKAGE_ROOT
  if (isCheckout) return `file:${PACKAGE_ROOT}`

  const specifier = findSpecifier(hostFolder) ?? `^${readPackageJson(PACKAGE_ROOT).version}`
  if (!specifier.startsWith('file:')) return specifier
  return `file:${resolve(hostFolder, specifier.slice('file:'.length))}`
}

/** Goes by the app's lock file or `packageManager`, or else by what started this command. */
export async function findPackageManager({ root }: AppFolder): Promise<PackageManagerName> {
  const detected = await detectPackageManager(root, { includeParentDirs: true, ignoreArgv: true })
  if (detected?.name) return detected.name
  const userAgent = process.env.npm_config_user_agent ?? ''
  return OTHER_PACKAGE_MANAGERS.find((name) => userAgent.startsWith(`${name}/`)) ?? 'npm'
}

/** Installs the package unless the app has it. Without `mayInstall`, the user is told how to. */
export async function addPackage(
  app: AppFolder,
  manager: PackageManagerName,
  mayInstall: boolean,
): Promise<void> {
  if (findSpecifier(app.root)) return
  const dependency = `${PACKAGE_NAME}@${specifierOfThisCopy()}`
  const command = `${manager} ${manager === 'npm' ? 'install' : 'add'} ${dependency}`
  if (!mayInstall) {
    app.todo.push(`Install the package: ${command}`)
    return
  }

  console.log(`Installing ${PACKAGE_NAME} with ${manager}…`)
  try {
    await addDependency(dependency, {
      cwd: app.root,
      packageManager: manager,
      // This leaves the package manager without a terminal in which it could ask a question.
      silent: true,
      corepack: false,
    })
  } catch (cause) {
    throw new SetupError(
      `\`${command}\` failed, and nothing else was changed. Mend that, or pass --no-install.\n${messageOf(cause)}`,
      { cause },
    )
  }
  app.done.push(`Installed ${PACKAGE_NAME}`)
}
