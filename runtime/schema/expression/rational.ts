import { show } from '../wording.ts'
import { ExpressionError } from './expression-error.ts'

/** The most digits of a numerator or a denominator. This bounds the time of each operation. */
export const MAX_DIGITS = 20_000
/** An exponent turns a few characters into many digits, so it has a lower limit. */
const MAX_EXPONENT = 1000
/** The decimal places that are written of a number whose digits never end. */
const REPEATING_PLACES = 30

const UPPER_LIMIT = 1n << BigInt(Math.ceil(MAX_DIGITS * Math.log2(10)))
const LOWER_LIMIT = -UPPER_LIMIT
const DECIMAL = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d+))?$/i
const SMALL_POWERS_OF_TEN = Array.from({ length: 40 }, (_, power) => 10n ** BigInt(power))

const powerOfTen = (power: number): bigint => SMALL_POWERS_OF_TEN[power] ?? 10n ** BigInt(power)
const absolute = (integer: bigint): bigint => (integer < 0n ? -integer : integer)

/**
 * An exact fraction, whose denominator is positive.
 *
 * It is never reduced to lowest terms. A greatest common divisor costs far more than the
 * arithmetic does, and a formula is too short for the terms to grow much.
 */
export class Rational {
  readonly numerator: bigint
  readonly denominator: bigint

  private constructor(numerator: bigint, denominator = 1n) {
    if (numerator > UPPER_LIMIT || numerator < LOWER_LIMIT || denominator > UPPER_LIMIT) {
      throw new ExpressionError('a number in it has too many digits')
    }
    this.numerator = numerator
    this.denominator = denominator
  }

  /** Reads decimal digits, or a number as JavaScript prints it. Throws an `ExpressionError`. */
  static from(value: string | number): Rational {
    if (Number.isSafeInteger(value)) return new Rational(BigInt(value))
    const text = String(value)
    const match = DECIMAL.exec(text)
    if (!match) throw new ExpressionError(`${show(value)} is not a number`)

    const [, sign = '', whole = '', fraction = '', exponent = '0'] = match
    if (text.length > MAX_DIGITS || Math.abs(Number(exponent)) > MAX_EXPONENT) {
      throw new ExpressionError(`${show(value)} has too many digits`)
    }
    const digits = BigInt(sign + whole + fraction)
    return Rational.#fromDigits(digits, fraction.length - Number(exponent))
  }

  static #fromDigits(digits: bigint, places: number): Rational {
    if (places < 0) return new Rational(digits * powerOfTen(-places))
    return new Rational(digits, powerOfTen(places))
  }

  isZero(): boolean {
    return this.numerator === 0n
  }

  /** Negative, zero or positive, as this number is below, at or above the other. */
  compare(other: Rational): number {
    const left = this.numerator * other.denominator
    const right = other.numerator * this.denominator
    return Number(left > right) - Number(left < right)
  }

  negated(): Rational {
    return new Rational(-this.numerator, this.denominator)
  }

  abs(): Rational {
    return new Rational(absolute(this.numerator), this.denominator)
  }

  plus(other: Rational): Rational {
    if (this.denominator < other.denominator) return other.plus(this)
    // Decimals share the larger denominator, so that it does not grow with each row of a sum.
    if (this.denominator % other.denominator === 0n) {
      const factor = this.denominator / other.denominator
      return new Rational(this.numerator + other.numerator * factor, this.denominator)
    }
    const numerator = this.numerator * other.denominator + other.numerator * this.denominator
    return new Rational(numerator, this.denominator * other.denominator)
  }

  minus(other: Rational): Rational {
    return this.plus(other.negated())
  }

  times(other: Rational): Rational {
    return new Rational(this.numerator * other.numerator, this.denominator * other.denominator)
  }

  /** The divisor must not be zero. */
  dividedBy(divisor: Rational): Rational {
    const numerator = this.numerator * divisor.denominator
    const denominator = this.denominator * divisor.numerator
    if (denominator < 0n) return new Rational(-numerator, -denominator)
    return new Rational(numerator, denominator)
  }

  /** The remainder has this number's sign, as in JavaScript. The divisor must not be zero. */
  modulo(divisor: Rational): Rational {
    return this.minus(divisor.times(this.dividedBy(divisor).truncate()))
  }

  truncate(): Rational {
    return new Rational(this.numerator / this.denominator)
  }

  floor(): Rational {
    const quotient = this.numerator / this.denominator
    const isAbove = quotient * this.denominator > this.numerator
    return new Rational(isAbove ? quotient - 1n : quotient)
  }

  ceil(): Rational {
    return this.negated().floor().negated()
  }

  /** Rounds a half away from zero. Negative places round to tens, hundreds and so on. */
  round(places: number): Rational {
    return Rational.#fromDigits(this.#roundedDigits(places), places)
  }

  /** The number rounded as by `round`, and written with exactly that many decimal places. */
  toFixed(places: number): string {
    const rounded = this.#roundedDigits(places)
    const sign = rounded < 0n ? '-' : ''
    const digits = String(absolute(rounded)).padStart(places + 1, '0')
    if (places === 0) return sign + digits
    return `${sign}${digits.slice(0, -places)}.${digits.slice(-places)}`
  }

  /** Every digit if the digits end, and otherwise 30 decimal places. No zeros trail. */
  toString(): string {
    if (this.denominator === 1n) return String(this.numerator)
    const text = this.toFixed(this.#exactPlaces() ?? REPEATING_PLACES)
    return text.replace(/(?<!0)0+$/, '').replace(/\.$/, '')
  }

  /** Messages quote values as JSON, which has no BigInt. */
  toJSON(): string {
    return this.toString()
  }

  /** The nearest float. */
  toFloat(): number {
    // The denominator's length makes up for the zeros that lead a small number.
    const places = this.#exactPlaces() ?? REPEATING_PLACES + String(this.denominator).length
    return Number(this.toFixed(places))
  }

  /** The number times ten to the power of `places`, rounded to an integer. */
  #roundedDigits(places: number): bigint {
    const numerator = absolute(this.numerator) * powerOfTen(Math.max(places, 0))
    const denominator = this.denominator * powerOfTen(Math.max(-places, 0))
    const rounded = (2n * numerator + denominator) / (2n * denominator)
    return this.numerator < 0n ? -rounded : rounded
  }

  /** A number of decimal places that holds every digit, or undefined if the digits never end. */
  #exactPlaces(): number | undefined {
    // Each place cancels a 2 and a 5 of the denominator, which has fewer of either than bits.
    const places = this.denominator.toString(2).length
    const remainder = (this.numerator * powerOfTen(places)) % this.denominator
    return remainder === 0n ? places : undefined
  }
}
