import { createPinia, defineStore } from 'pinia'
import { describe, expect, it } from 'vitest'
import { computed, h, nextTick, reactive, ref, shallowRef } from 'vue'
import { createHST, HST } from '../../runtime/core/index.ts'
import { freeze } from '../../runtime/core/records/draft.ts'
import { createBlindApp } from '../support/vue.ts'

const data = () => ({ users: { 1: { name: 'Ada', tags: ['a', 'b'] }, 2: { name: 'Bo' } } })

describe.each([
  ['a plain object', data],
  ['a reactive object', () => reactive(data())],
  ['a ref', () => ref(data())],
  ['an object of refs', () => ({ users: shallowRef(data().users) })],
  ['an options store', () => defineStore('options', { state: data })(createPinia())],
  [
    'a setup store',
    () => defineStore('setup', () => ({ users: ref(data().users) }))(createPinia()),
  ],
  ['a frozen object', () => freeze(data())],
])('the tree over %s', (_name, createState) => {
  it('reads, writes and deletes by path, and what read the path follows', () => {
    const tree = createHST(createState())
    const theme = computed(() => tree.get('users.1.profile.theme'))
    expect([
      tree.get('users.1.name'),
      tree.has('users.3'),
      theme.value,
      tree.get('users.1.name.first'),
    ]).toEqual(['Ada', false, undefined, undefined])
    tree.set('users.1.profile.theme', 'dark')
    tree.set(['users', 1, 'tags', 2], 'c')
    tree.delete('users.1.tags.0')
    tree.delete('users.2')
    expect(theme.value).toBe('dark')
    expect(tree.get('users')).toEqual({
      1: { name: 'Ada', tags: ['b', 'c'], profile: { theme: 'dark' } },
    })
  })

  it.each(['__proto__', 'constructor', 'hasOwnProperty', 'toString'])(
    'takes %s as only a key',
    (key) => {
      const tree = createHST(createState())
      const value = computed(() => tree.get(`users.${key}.polluted`))
      expect([tree.has(`users.${key}`), value.value]).toEqual([false, undefined])
      tree.set(`users.${key}.polluted`, 1)
      expect([value.value, {}.polluted, Object.polluted, tree.has('users.polluted')]).toEqual([
        1,
        undefined,
        undefined,
        false,
      ])
    },
  )
})

it('writes through to a store, reads its getters, and leaves a frozen object as it was', () => {
  const store = defineStore('counter', {
    state: () => ({ count: 1 }),
    getters: { double: (state) => state.count * 2 },
  })(createPinia())
  createHST(store).set('count', 4)
  expect([store.count, createHST(store).get('double')]).toEqual([4, 8])
  const config = freeze(data())
  createHST(config).set('users.1.name', 'Cy')
  expect(config).toEqual(data())
})

it('refuses the keys that Vue keeps for itself', () => {
  expect(() => createHST({}).set('users.__v_raw', {})).toThrow('"__v_raw" is kept by Vue')
})

it("knows each node's place", () => {
  const tree = createHST({})
  tree.set('project.proj-1.tasks.task-1.completed', true)
  tree.set('project.proj-1.tasks.task-2', {})
  const node = tree.getNode('project.proj-1.tasks.task-1')
  expect(node).toBeInstanceOf(HST)
  expect([node.get('completed'), node.getDepth(), node.getBreadcrumbs()]).toEqual([
    true,
    4,
    ['project', 'proj-1', 'tasks', 'task-1'],
  ])
  expect(
    [node.getParent(), node.getAncestor(), node.getRoot(), ...node.getSiblings()].map((other) =>
      other.getPath(),
    ),
  ).toEqual(['project.proj-1.tasks', 'project.proj-1', '', 'project.proj-1.tasks.task-2'])
  expect(tree.getParent()).toBeNull()
})

it.each(['INV/24/1', 'A#1', 'x.js', 'a.b', 'new', 'back\\slash.'])(
  'gives the id %s a path',
  (id) => {
    const tree = createHST({})
    tree.set(['invoice', id, 'memo'], 'x')
    expect([
      tree.get(`${tree.getNode(['invoice', id]).getPath()}.memo`),
      Object.keys(tree.get('invoice')),
    ]).toEqual(['x', [id]])
  },
)

it('renders again only the component that read the changed path', async () => {
  const tree = createHST(data())
  const rendered = []
  const Reader = ({ path }) => h('p', [rendered.push(path), tree.get(path)])
  createBlindApp(() =>
    ['users.1.name', 'users.2.name', 'users.3.name'].map((path) => h(Reader, { path })),
  ).mount({})
  for (const path of ['users.2.name', 'users.3.name']) {
    rendered.length = 0
    tree.set(path, 'Di')
    await nextTick()
    expect(rendered).toEqual([path])
  }
})
