//! Telling the floors of the tower apart, moving between them, and the functions that span them.

use crate::runtime::number::{self, Integer, Number, Real, arithmetic, elementary};
use crate::runtime::primitive::{FromValue, IntoValue, primitives};
use crate::runtime::{Dialect, ErrorKind, Raise, Result, Runtime, Str, Value, print};

primitives! { rt;
    /// Whether `object` is a number.
    "number?" (object: Value) [Pure, Inline(Op::Is(Predicate::Number))]
        => number::is_number(object);
    /// The same as `number?`.
    "complex?" (object: Value) [Pure] => number::is_number(object);
    /// Whether `object` is a number whose imaginary part is an exact zero.
    "real?" (object: Value) [Pure] => Real::of(object).is_some();
    /// Whether `object` is a finite real number.
    "rational?" (object: Value) [Pure] => Real::of(object).is_some_and(Real::is_finite);
    /// Whether `object` is an integer, exact or inexact.
    "integer?" (object: Value) [Pure, Inline(Op::Is(Predicate::Integer))]
        => Real::of(object).is_some_and(Real::is_integer);
    /// Whether `object` is an exact integer.
    "exact-integer?" (object: Value) [Pure, Inline(Op::Is(Predicate::ExactInteger))]
        => Integer::of(object).is_some();
    /// Whether `z` is exact.
    "exact?" (z: Number) [Pure] => z.is_exact();
    /// Whether `z` is inexact.
    "inexact?" (z: Number) [Pure] => !z.is_exact();
    /// Whether both parts of `z` are finite.
    "finite?" (z: Number) [Pure] => z.parts().into_iter().all(Real::is_finite);
    /// Whether a part of `z` is infinite.
    "infinite?" (z: Number) [Pure] => z.parts().into_iter().any(Real::is_infinite);
    /// Whether a part of `z` is a NaN.
    "nan?" (z: Number) [Pure] => z.parts().into_iter().any(Real::is_nan);

    /// The exact number that equals `z`.
    "exact" (z: Value) [Pure, Inline(Op::Arithmetic(Number, Exact))] => exact(rt, z)?;
    /// The inexact number nearest to `z`.
    "inexact" (z: Number) [Pure, Inline(Op::Arithmetic(Number, Inexact))] => z.to_inexact();
    /// The same as `exact`.
    "inexact->exact" (z: Value) [Pure, Inline(Op::Arithmetic(Number, Exact))] => exact(rt, z)?;
    /// The same as `inexact`.
    "exact->inexact" (z: Number) [Pure, Inline(Op::Arithmetic(Number, Inexact))] => z.to_inexact();
    /// The flonum nearest to `x`.
    "real->flonum" (x: Real) [Pure, Inline(Op::Arithmetic(Number, Inexact))] => x.to_f64();
    /// The text of `z`, in a radix from 2 to 36. With a `precision`, a flonum in decimal is
    /// followed by R6RS's mantissa width, which is at least that and at least 53.
    "number->string" (z: Value, radix: Option<Integer>, precision: Option<usize>) [Pure]
        => match precision {
            None if rt.speaks(Dialect::Chez) => {
                to_chez_string(rt, Number::check(z)?, radix, None)?
            }
            None => to_string(rt, z, radix)?,
            Some(precision) => with_mantissa_width(rt, z, radix, precision)?,
        };
    /// The text of `z` as Chez Scheme writes it, with capitals for the digits above nine.
    "%number->string" (z: Number, radix: Option<Integer>, precision: Option<usize>) [Pure]
        => to_chez_string(rt, z, radix, precision)?;
    /// The number that `string` spells, in a radix from 2 to 36, or `#f`.
    "string->number" (string: Str, radix: Option<Integer>) [Reads]
        => number::parse(rt, &string.utf8(0..string.len()), check_radix(radix)?);

    /// The number with these parts. If one is inexact, both become so.
    "make-rectangular" (real: Value, imaginary: Value) [Pure]
        => arithmetic::rectangular(rt, real, imaginary)?;
    /// The number with this magnitude and angle.
    "make-polar" (magnitude: Real, angle: Real) [Pure] => Number::polar(magnitude, angle);
    /// The real part of `z`.
    "real-part" (z: Value) [Pure, Inline(Op::Arithmetic(Number, RealPart))]
        => arithmetic::parts(z)?[0];
    /// The imaginary part of `z`.
    "imag-part" (z: Value) [Pure, Inline(Op::Arithmetic(Number, ImagPart))]
        => arithmetic::parts(z)?[1];
    /// The distance of `z` from zero.
    "magnitude" (z: Value) [Pure] => arithmetic::magnitude(rt, z)?;
    /// The angle of `z`, from −π to π.
    "angle" (z: Number) [Pure] => elementary::angle(z.parts()[0], z.parts()[1]);

    /// The principal square root of `z`. It is exact if `z` is an exact square.
    "sqrt" (z: Number) [Pure, Inline(Op::Arithmetic(Number, Sqrt)), Folds]
        => elementary::sqrt(rt, z);
    /// `base` raised to `power`.
    "expt" (base: Value, power: Value)
        [Pure, Inline(Op::Arithmetic(Number, Power)), FoldsIf(is_small_power)]
        => number::expt(rt, base, power)?;
    /// e raised to `z`.
    "exp" (z: Number) [Pure, Folds] => elementary::exp(z);
    /// The logarithm of `z`, natural or to `base`.
    "log" (z: Number, base: Option<Number>) [Pure, Folds] => match base {
        None => elementary::log(z),
        Some(base) => elementary::log_to_base(rt, z, base).ok_or_else(no_logarithm)?,
    };
    /// The sine of `z`.
    "sin" (z: Number) [Pure, Folds] => elementary::sin(z);
    /// The cosine of `z`.
    "cos" (z: Number) [Pure, Folds] => elementary::cos(z);
    /// The tangent of `z`.
    "tan" (z: Number) [Pure] => elementary::tan(z);
    /// The principal inverse sine of `z`.
    "asin" (z: Number) [Pure, Folds] => elementary::asin(z);
    /// The principal inverse cosine of `z`.
    "acos" (z: Number) [Pure, Folds] => elementary::acos(z);
    /// The principal inverse tangent of `y`, or the angle of the point (`x`, `y`).
    "atan" (y: Value, x: Option<Value>) [Pure, Folds] => match x {
        None => elementary::atan(Number::check(y)?),
        Some(x) => Real::check(y).and_then(|y| Ok(elementary::angle(Real::check(x)?, y)))?.into(),
    };
}

#[inline]
fn exact<'h>(rt: &'h Runtime, z: Value<'h>) -> Result<'h> {
    if let Some(x) = z.as_flonum()
        && (x as i64) as f64 == x
        && let Some(fixnum) = Value::fixnum(x as i64)
    {
        return Ok(fixnum);
    }
    let exact = Number::check(z)?.to_exact(rt);
    Ok(exact.ok_or_else(|| Raise::out_of_range("a finite number", z))?.into_value(rt))
}

fn check_radix(radix: Option<Integer>) -> Result<u32> {
    let radix = radix.unwrap_or(Integer::small(10));
    match radix.to_fixnum() {
        Some(radix @ 2..=36) => Ok(radix as u32),
        _ => Err(Raise::out_of_range("a radix from 2 to 36", radix.into())),
    }
}

fn to_string<'h>(rt: &'h Runtime, z: Value<'h>, radix: Option<Integer<'h>>) -> Result<'h, Str<'h>> {
    if let (Some(n), None) = (z.as_fixnum(), radix) {
        return Ok(rt.string(itoa::Buffer::new().format(n)));
    }
    Number::check(z)?;
    let mut text = String::with_capacity(32);
    number::format(rt, z, check_radix(radix)?, &mut text);
    Ok(rt.string(&text))
}

fn with_mantissa_width<'h>(
    rt: &'h Runtime,
    z: Value<'h>,
    radix: Option<Integer<'h>>,
    precision: usize,
) -> Result<'h, Str<'h>> {
    let number = Number::check(z)?;
    if number.is_exact() || check_radix(radix)? != 10 {
        return Err(Raise::wrong_type("an inexact number in decimal, with a precision", z));
    }
    let width = precision.max(f64::MANTISSA_DIGITS as usize);
    let part = |x: Real<'h>| {
        let text = to_string(rt, x.into_value(rt), None)?;
        Ok(if x.is_finite() { format!("{text}|{width}") } else { text.to_string() })
    };
    let [re, im]: [Result<String>; 2] = number.parts().map(part);
    Ok(rt.string(&match (re?, im?) {
        (re, _) if number.to_real().is_some() => re,
        (re, im) if im.starts_with(['+', '-']) => format!("{re}{im}i"),
        (re, im) => format!("{re}+{im}i"),
    }))
}

fn no_logarithm<'h>() -> Raise<'h> {
    Raise::error(ErrorKind::DivideByZero, "there is no logarithm to the base", [Value::small(1)])
}

fn to_chez_string<'h>(
    rt: &'h Runtime,
    z: Number<'h>,
    radix: Option<Integer<'h>>,
    precision: Option<usize>,
) -> Result<'h, Str<'h>> {
    let mut text = String::new();
    match (check_radix(radix)?, precision) {
        (_, Some(precision)) => return with_mantissa_width(rt, z.into_value(rt), radix, precision),
        (10, None) => match z.into_value(rt) {
            value if value.as_fixnum().is_some() => return to_string(rt, value, radix),
            _ => print::chez::number(rt, z, &mut text),
        },
        (radix, None) => {
            number::format(rt, z.into_value(rt), radix, &mut text);
            if z.to_real().is_some_and(Real::is_exact) {
                text.make_ascii_uppercase();
            }
        }
    }
    Ok(rt.string(&text))
}

/// False for an exact power beyond a word. That may take long, and so may take a pending interrupt.
fn is_small_power(args: &[Value]) -> bool {
    let fits = |(base, power): (i64, i64)| {
        u32::try_from(power).is_ok_and(|power| base.checked_pow(power).is_some())
    };
    args[0].as_fixnum().zip(args[1].as_fixnum()).is_none_or(fits)
}
