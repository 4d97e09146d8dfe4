import { AbilityBuilder, createMongoAbility, subject } from '@casl/ability'
import fc from 'fast-check'
import { afterAll, beforeAll, expect, it, vi } from 'vitest'
import { defineStonecropAbility } from '../../runtime/server/index.ts'
import { log } from '../../runtime/server/log.ts'
import { doctype, field, table } from '../support/doctypes.ts'
import { runs } from '../support/property.ts'
import { startGuardedApi } from '../support/users.ts'

const DOCTYPES = [
  doctype(
    'Post',
    [
      field('id', 'Int'),
      field('author'),
      field('score', 'Int', { required: true }),
      field('tags', 'Data', { multiple: true }),
      table('notes', 'note'),
    ],
    {
      permissions: [
        { role: 'Editor', can: ['read'], where: { id: 1 } },
        {
          role: 'Author',
          can: ['read', 'update'],
          where: { author: '$user.id' },
          except: ['score'],
        },
      ],
    },
  ),
  doctype('Note', [field('text'), field('mood')]),
]
const POSTS = ['ada', 'bob', null].flatMap((author, row) =>
  [1, 5, 9].map((score, place) => ({
    id: row * 3 + place + 1,
    author,
    score,
    tags: [['a'], ['a', 'b'], ['c']][(row + place) % 3],
  })),
)

let api, ada, define
beforeAll(async () => {
  defineStonecropAbility(async (user) => {
    const builder = new AbilityBuilder(createMongoAbility)
    define(builder, user)
    return builder.build()
  })
  api = await startGuardedApi(DOCTYPES)
  ada = api.by('ada', [])
  await api.createAll(
    'Post',
    POSTS.map((post) => ({ ...post, notes: [{ text: 'hello', mood: 'glad' }] })),
  )
})
afterAll(() => api.close())

const anyConditions = fc.constantFrom(
  undefined,
  { author: 'ada' },
  { author: null },
  { author: { $ne: 'bob' } },
  { author: { $nin: ['ada'] } },
  { score: { $gt: 1, $lte: 5 } },
  { score: { $in: [1, 9] }, author: 'bob' },
  { tags: 'b' },
  { tags: { $all: ['a', 'b'] } },
  { tags: { $in: ['b', 'c'] } },
)
const anyRule = fc.record({
  action: fc.constantFrom('read', 'manage', 'update', ['read', 'delete']),
  subject: fc.constant('Post'),
  conditions: anyConditions,
  fields: fc.constantFrom(undefined, undefined, ['score'], ['author', 'tags']),
  inverted: fc.constantFrom(false, false, true),
})

it('shows the values that CASL itself allows', async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(anyRule, { minLength: 1, maxLength: 5 }), async (rules) => {
      define = (builder) => builder.rules.push(...rules)
      const ability = createMongoAbility(rules)
      const shown = await ada
        .list('Post')
        .catch((error) => (error.code === 'FORBIDDEN' ? [] : Promise.reject(error)))
      expect(shown.map((post) => post.id)).toEqual(
        POSTS.filter((post) => ability.can('read', subject('Post', post))).map((post) => post.id),
      )
      for (const [post, name] of POSTS.flatMap((each) =>
        ['author', 'score', 'tags'].map((member) => [each, member]),
      )) {
        expect(shown.find(({ id }) => id === post.id)?.[name] ?? null).toEqual(
          ability.can('read', subject('Post', post), name) ? post[name] : null,
        )
      }
    }),
    runs(200),
  )
})

it('adds to the rules of the file, and holds for writes, children and typed queries', async () => {
  define = ({ can, cannot }, user) => {
    can('manage', 'Post', { author: user.id })
    cannot('read', 'Post', 'score')
    cannot('read', 'Note', 'mood')
    cannot('delete', 'Note')
  }
  const bob = api.by('bob', 'Editor')
  expect((await bob.query('{ allPosts { nodes { id score } } }')).allPosts.nodes).toEqual([
    { id: 1, score: 1 },
    ...[4, 5, 6].map((id) => ({ id, score: null })),
  ])
  const {
    notes: [note],
  } = await bob.update('Post', 4, { tags: ['a', 'b'] })
  expect([note.text, note.mood]).toEqual(['hello', null])
  expect((await bob.save('Post', { id: 4, data: { author: 'ada' } })).code).toBe('FORBIDDEN')
  expect((await bob.save('Post', { id: 4, data: { notes: [] } })).code).toBe('FORBIDDEN')
})

it('opens nothing for a value that is missing, and fails on what it cannot translate', async () => {
  vi.spyOn(log, 'error').mockImplementation(() => {})
  vi.spyOn(console, 'error').mockImplementation(() => {})
  define = ({ can }, user) => can('read', 'Post', { author: user.team })
  expect(await ada.list('Post')).toEqual([])
  define = ({ can, cannot }, user) => [
    can('read', 'Post'),
    cannot('read', 'Post', { author: user.team }),
  ]
  expect(await ada.list('Post')).toEqual([])
  for (const [name, conditions] of [
    ['Post', { author: { $regex: 'a' } }],
    ['Post', { athor: 'ada' }],
    ['Post', { author: { not: null } }],
    ['Psot', {}],
  ]) {
    define = ({ can, cannot }) => [can('read', 'Post'), cannot('read', name, conditions)]
    await expect(ada.list('Post')).rejects.toMatchObject({ code: 'INTERNAL' })
  }
})

it('gives the browser an ability', async () => {
  define = ({ can }) => can('delete', 'Post', { author: 'bob' })
  const ability = createMongoAbility((await api.by('ada', 'Author').me()).rules)
  const [mine, theirs] = [POSTS[0], POSTS[3]].map((post) => subject('Post', post))
  expect([
    ability.can('update', mine),
    ability.can('update', theirs),
    ability.can('delete', mine),
    ability.can('delete', theirs),
    ability.can('create', 'post'),
  ]).toEqual([true, false, false, true, false])
  expect(createMongoAbility((await api.me()).rules).can('anything', 'Post')).toBe(true)
})
