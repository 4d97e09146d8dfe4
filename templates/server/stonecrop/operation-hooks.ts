// Hooks around the root fields of GraphQL, by name or for all. A StonecropError from a `before…` hook refuses the request.

registerOperationHooks('stonecropAction', {
  beforeMutation({ user, args }) {
    console.info(
      `${user.id ?? 'A guest'} asks for ${JSON.stringify(args.action)} on ${JSON.stringify(args.doctype)}.`,
    )
  },
})
