//! The costs that the map's height spans, when all its bars are nearly equal.

use std::ops::Range;

/// With fewer bars, their sizes say more than their differences.
const MIN_BARS: usize = 48;
/// A few cheap bars, such as a file's last, may lie below the band.
const LOW_PERCENTILE: usize = 2;
/// The ends of the band are multiples of one of these, so that they hold still during a scan.
const STEPS: [f32; 7] = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];
/// The most steps that the bars may spread over.
const MAX_STEPS: f32 = 4.0;

/// In bits per byte. There is none if the bars differ enough to be drawn from zero.
pub fn of(mut costs: Vec<f32>) -> Option<Range<f32>> {
    if costs.len() < MIN_BARS {
        return None;
    }
    costs.sort_by(f32::total_cmp);
    let low = costs[costs.len() * LOW_PERCENTILE / 100];
    let high = costs[costs.len() - 1];
    let step = STEPS
        .into_iter()
        .find(|step| high - low <= MAX_STEPS * step)?;
    // One more step keeps the low bars in sight.
    let floor = ((low / step).floor() - 1.0) * step;
    let top = (high / step).ceil() * step;
    (floor >= top / 3.0).then_some(floor..top)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn band(low: f32, high: f32, pairs: usize) -> Option<String> {
        let band = of([low, high].repeat(pairs))?;
        Some(format!("{band:.2?}"))
    }

    #[test]
    fn only_many_even_bars_get_a_band() {
        assert_eq!(band(1.21, 1.33, 100).unwrap(), "1.15..1.35");
        assert_eq!(band(8.0, 8.0, 100).unwrap(), "7.99..8.00");
        assert_eq!(band(1.21, 1.33, 5), None);
        assert_eq!(band(1.0, 3.0, 100), None);
        assert_eq!(band(0.0, 0.0, 100), None);
    }
}
