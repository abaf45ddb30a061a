//! [`Distribution`]: a discrete distribution, sampled by inverting its CDF.

use crate::sampler::ALMOST_ONE;

/// Chooses among things in proportion to their weights.
pub(crate) struct Distribution {
    /// For each thing the probability of all before it, and then one.
    cdf: Vec<f32>,
    /// The sum of the weights.
    pub total: f64,
}

pub(crate) struct Choice {
    pub index: usize,
    /// What is left of the random number, stretched back to its range so that it can be used again.
    pub remapped: f32,
}

impl Distribution {
    /// `None` unless the weights have a finite sum above zero.
    pub(crate) fn new(weights: impl Iterator<Item = f32>) -> Option<Self> {
        let mut total = 0.0;
        let mut sums = Vec::with_capacity(weights.size_hint().0 + 1);
        sums.push(0.0);
        for weight in weights {
            total += f64::from(weight);
            sums.push(total);
        }
        (total > 0.0 && total.is_finite()).then(|| Self {
            cdf: sums.iter().map(|sum| (sum / total) as f32).collect(),
            total,
        })
    }

    /// The probability of one thing.
    #[inline]
    pub(crate) fn pmf(&self, index: usize) -> f32 {
        self.cdf[index + 1] - self.cdf[index]
    }

    #[inline]
    pub(crate) fn sample(&self, random: f32) -> Choice {
        let index = self.cdf.partition_point(|&step| step <= random) - 1;
        Choice {
            index,
            remapped: ((random - self.cdf[index]) / self.pmf(index)).min(ALMOST_ONE),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_has_no_weight_is_never_picked() {
        let distribution = Distribution::new([0.0, 1.0, 0.0, 3.0, 0.0].into_iter()).unwrap();
        let picked = [0.0, 0.125, 0.25, ALMOST_ONE].map(|random| distribution.sample(random).index);
        assert_eq!(picked, [1, 1, 3, 3]);
        assert_eq!(distribution.sample(0.125).remapped, 0.5);
    }
}
