// The files of this folder are loaded when the server starts.
// An action runs a handler by naming it: "submit": { "label": "Submit", "handler": "logAction" }

registerBuiltinHandlers()

// A handler runs inside the action's transaction, and can refuse by throwing a StonecropError.
registerHandler('logAction', (_args, { doctype, record, user }) => {
  console.info(`${user.id} acted on ${doctype.label} ${record._id}.`)
})
