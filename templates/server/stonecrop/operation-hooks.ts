// Operation hooks run around one root field of GraphQL, or around all of them.
// A `before…` hook can refuse the request by throwing a StonecropError.

registerOperationHooks('stonecropAction', {
  beforeMutation({ user, args }) {
    const caller = user.id ?? 'A guest'
    const action = JSON.stringify(args.action)
    const doctype = JSON.stringify(args.doctype)
    console.info(`${caller} asks for ${action} on ${doctype}.`)
  },
})
