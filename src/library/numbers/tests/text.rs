//! Printing and parsing.

use super::*;

fn text(rt: &Runtime, number: &dyn Model, radix: u32) -> String {
    let mut text = String::new();
    number::format(rt, number.value(rt), radix, &mut text);
    text
}

fn check_reads_as(rt: &Runtime, text: &str, radix: u32, expected: &dyn Model) {
    let read = number::parse(rt, text, radix);
    assert!(
        read.is_some_and(|read| number::eqv(read, expected.value(rt))),
        "{text} in radix {radix}"
    );
}

fn radix() -> impl Strategy<Value = u32> {
    prop_oneof![Just(10), select(vec![2, 8, 16]), 2..=36_u32]
}

#[test]
fn integers_have_the_digits_of_the_reference() {
    for_all(
        1000,
        (prop_oneof![20 => integer(), 1 => limbs(40..1200)], radix()),
        |rt, (n, radix)| {
            assert_eq!(text(rt, &n, radix), n.to_str_radix(radix));
            check_reads_as(rt, &n.to_str_radix(radix), radix, &n);
        },
    );
}

#[test]
fn every_number_reads_back() {
    let specials = vec![0.0, -0.0, 1.0, -1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
    let flonum = || prop_oneof![3 => double(), 1 => select(specials.clone())];
    let inputs = ([rational(), rational()], [flonum(), flonum()], radix());
    for_all(3000, inputs, |rt, (exact, inexact, radix)| {
        for number in [&exact[0] as &dyn Model, &inexact[0], &exact, &inexact] {
            check_reads_as(rt, &text(rt, number, radix), radix, number);
        }
    });
}

#[test]
fn a_flonum_has_no_digit_to_spare() {
    for_all(3000, double(), |rt, x| {
        let text = text(rt, &x, 10);
        let mantissa = text.split('e').next().expect("a first part").replace(['-', '.'], "");
        if let Some(decimals) = mantissa.trim_matches('0').len().checked_sub(2) {
            assert_ne!(format!("{x:.decimals$e}").parse(), Ok(x), "{text}");
        }
    });
}

#[test]
fn whatever_parses_prints_as_the_same_number() {
    let pieces = "+ - . / @ i e 0 1 25 #e #i #x inf.0 nan.0 é".split(' ').collect::<Vec<_>>();
    for_all(20_000, vec(select(pieces), 0..7), |rt, pieces| {
        if let Some(first) = number::parse(rt, &pieces.concat(), 10) {
            let second = number::parse(rt, &crate::runtime::print::write(rt, first), 10);
            assert!(second.is_some_and(|second| number::eqv(first, second)));
        }
    });
}
