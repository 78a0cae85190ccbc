//! Statistics for a handful of timings. Noise only ever adds time, and a few runs are far out, so
//! nothing here assumes a normal distribution.

pub fn median(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<_> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    let above = values.get(values.len() / 2)?;
    Some((values[(values.len() - 1) / 2] + above) / 2.0)
}

pub fn geometric_mean(ratios: &[f64]) -> Option<f64> {
    let logarithms: f64 = ratios.iter().map(|ratio| ratio.ln()).sum();
    (!ratios.is_empty()).then(|| (logarithms / ratios.len() as f64).exp())
}

/// Whether one set of timings lies above the other by more than chance would explain one time in
/// twenty: Mann and Whitney's rank test, in its normal approximation.
///
/// Under four runs a side no ranking is that unlikely. Then the sets must lie a quarter apart.
pub fn differ(a: &[f64], b: &[f64]) -> bool {
    if a.len().min(b.len()) < 4 {
        let is_above = |a: &[f64], b: &[f64]| a.iter().all(|x| b.iter().all(|y| *x > 1.25 * y));
        return is_above(a, b) || is_above(b, a);
    }
    let pairs = (a.len() * b.len()) as f64;
    let lead: f64 =
        a.iter().flat_map(|x| b.iter().map(move |y| f64::from(x.total_cmp(y) as i8) / 2.0)).sum();
    let deviation = (pairs * (a.len() + b.len() + 1) as f64 / 12.0).sqrt();
    lead.abs() - 0.5 > 1.96 * deviation
}
