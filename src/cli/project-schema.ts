import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { log } from '../../runtime/server/log.ts'
import { loadAppPreset } from '../codegen/app-preset.ts'
import { printAppSchema } from '../codegen/app-schema.ts'
import { listDirectiveFiles } from '../server-code/files.ts'
import { scanProject, type Project } from './project.ts'
import { createLoader } from '../server-code/loader.ts'

/** Returns the SDL of a project's schema. It needs no database, and never changes the project's. */
export async function printProjectSchema(project: Project): Promise<string> {
  const { rootDir, graphql = {}, database, databaseUrl: url } = project
  const scan = scanProject(project)
  const load = createLoader(project.serverLayout)
  acceptScan(scan)
  for (const file of listDirectiveFiles(project.serverLayout)) await load(file)
  const { sdl, isExact } = await printAppSchema({
    sources: scan.sources,
    preset: await loadAppPreset(graphql, rootDir, load),
    schemas: database?.schemas,
    url,
  })
  if (!isExact)
    log.warn(
      'Tables that we do not manage are described by their doctypes alone. For their real types, name their database with --database.',
    )
  return sdl
}
