//! How the comparisons with TLC sum up their ratios.

/// Below this, TLC's time is mostly that of starting Java.
pub const SIZEABLE_SECONDS: f64 = 5.0;

pub fn median_of(mut figures: Vec<f64>) -> f64 {
    figures.sort_by(f64::total_cmp);
    (figures[figures.len() / 2] + figures[(figures.len() - 1) / 2]) / 2.0
}
