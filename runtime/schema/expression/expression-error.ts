/** An expression cannot be read, or cannot be evaluated on a record. */
export class ExpressionError extends Error {}
