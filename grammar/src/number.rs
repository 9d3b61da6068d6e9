//! Exact decimals.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Pow, Zero};

use crate::report::{over_limit, quote};
use crate::token::MINUS_SIGNS;
use crate::{Code, Diagnostic, Span, limits};

/// The value of the number token at `span`.
pub(crate) fn parse(text: &str, span: Span) -> Result<BigRational, Box<Diagnostic>> {
    let literal = &text[span.range()];
    let (mantissa, exponent) = literal.split_once(['e', 'E']).unwrap_or((literal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let padded = [whole, fraction].concat();
    let unpadded = padded.trim_start_matches('0');
    let digits = unpadded.trim_end_matches('0');
    if digits.is_empty() {
        return Ok(BigRational::zero());
    }
    if digits.len() > limits::DIGITS {
        let error = over_limit(span, "significant digits", limits::DIGITS);
        return Err(Box::new(error.with_hint("round the number")));
    }

    let size = exponent.trim_start_matches(MINUS_SIGNS);
    let sign = if size.len() < exponent.len() { -1 } else { 1 };
    let exponent = sign * i64::from(size.parse().unwrap_or(u32::MAX));
    let scale = exponent - fraction.len() as i64 + (unpadded.len() - digits.len()) as i64;
    let leading_power = scale + digits.len() as i64 - 1;
    if leading_power.unsigned_abs() > limits::MAGNITUDE.into() {
        let side = if leading_power > 0 {
            "large"
        } else {
            "close to zero"
        };
        let error = Diagnostic::new(
            Code::Limit,
            span,
            format!("{} is too {side}", quote(literal)),
        );
        return Err(Box::new(error.with_hint(magnitude_hint())));
    }
    Ok(short_decimal(digits, scale).unwrap_or_else(|| {
        let digits = digits
            .bytes()
            .fold(BigInt::zero(), |sum, digit| sum * 10 + (digit - b'0'));
        BigRational::from(digits) * Pow::pow(BigRational::from(BigInt::from(10)), scale)
    }))
}

pub(crate) fn magnitude_hint() -> String {
    let power = limits::MAGNITUDE;
    format!("a number's power of ten must be from -{power} to {power}; choose other units")
}

/// `digits * 10^scale` in machine integers, which spares most numbers a long division.
fn short_decimal(digits: &str, scale: i64) -> Option<BigRational> {
    let mut numerator: u128 = digits.parse().ok()?;
    let mut denominator = 10u128.checked_pow(scale.unsigned_abs() as u32)?;
    if scale >= 0 {
        return Some(BigInt::from(numerator.checked_mul(denominator)?).into());
    }
    for prime in [2, 5] {
        while numerator.is_multiple_of(prime) && denominator.is_multiple_of(prime) {
            numerator /= prime;
            denominator /= prime;
        }
    }
    Some(BigRational::new_raw(numerator.into(), denominator.into()))
}

/// The shortest decimal that reads back as `value`, with an exponent if that is far from zero.
pub(crate) fn display(value: f64) -> String {
    if value == 0.0 {
        "0".to_owned()
    } else if (1e-5..1e15).contains(&value.abs()) {
        value.to_string()
    } else {
        format!("{value:e}")
    }
}

/// As [`display`], to twelve significant digits, which hides the rounding of a computed value.
pub(crate) fn display_rounded(value: f64) -> String {
    display(format!("{value:.11e}").parse().unwrap_or(value))
}

/// The exact value of a finite double. It needs no long division, unlike `from_float`.
pub(crate) fn exact_double(value: f64) -> Option<BigRational> {
    if value == 0.0 || !value.is_finite() {
        return (value == 0.0).then(BigRational::zero);
    }
    let (mantissa, exponent, sign) = num_traits::float::FloatCore::integer_decode(value);
    let odd = BigInt::from(mantissa >> mantissa.trailing_zeros()) * sign;
    let exponent = i32::from(exponent) + mantissa.trailing_zeros() as i32;
    Some(match exponent >= 0 {
        true => (odd << exponent).into(),
        false => BigRational::new_raw(odd, BigInt::from(1) << -exponent),
    })
}
