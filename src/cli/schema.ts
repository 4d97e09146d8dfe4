import { defineCommand } from 'citty'
import { writeIfChanged } from '../write-file.ts'
import { printProjectSchema } from './project-schema.ts'
import { databaseArg, doctypesArg, resolveProject } from './project.ts'

export default defineCommand({
  meta: { name: 'schema', description: 'Write the GraphQL schema that the app serves' },
  args: {
    ...doctypesArg,
    ...databaseArg,
    output: { type: 'string', alias: 'o', valueHint: 'file', description: 'Default: print it' },
  },
  async run({ args }) {
    const project = await resolveProject(args)
    const sdl = await printProjectSchema(project)
    if (args.output) writeIfChanged(args.output, sdl)
    else process.stdout.write(sdl)
  },
})
