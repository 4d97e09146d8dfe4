// These CASL rules add to the "permissions" of the doctype files, and are compiled into the same
// SQL. You can also return the `rules` of CASL's AbilityBuilder.

defineStonecropAbility((user) =>
  user.roles.includes('Auditor') ? [{ action: 'read', subject: 'all' }] : [],
)
