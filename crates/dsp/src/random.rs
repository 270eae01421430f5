//! Keys that name random streams, and a scalar stream for single draws.

const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;

/// The SplitMix64 finaliser: a bijection in which every input bit reaches every output bit.
fn mix(x: u64) -> u64 {
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// 128 bits that decide one stream. A trial can start anywhere, on any thread, with no state from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamKey(pub(crate) [u64; 2]);

impl StreamKey {
    #[inline]
    pub fn new(seed: u64, trial: u64, signal: u64) -> Self {
        let half = |salt: u64| {
            [seed, signal, trial].into_iter().fold(salt, |hash, word| mix(hash.wrapping_add(word.wrapping_mul(GOLDEN))))
        };
        Self([half(0x243f_6a88_85a3_08d3), half(0x1319_8a2e_0370_7344)])
    }
}

/// Single draws, such as a moment of arrival.
#[derive(Clone, Debug)]
pub struct Uniform {
    counter: u64,
    key: u64,
}

impl Uniform {
    pub fn new(StreamKey([counter, key]): StreamKey) -> Self {
        Self { counter, key }
    }

    /// A number strictly between 0 and 1.
    #[inline]
    pub fn draw(&mut self) -> f64 {
        self.counter = self.counter.wrapping_add(GOLDEN);
        ((mix(mix(self.counter) ^ self.key) >> 12) as f64 + 0.5) / (1u64 << 52) as f64
    }

    /// A whole number below `count`.
    pub fn below(&mut self, count: usize) -> usize {
        (self.draw() * count as f64) as usize
    }

    pub fn exponential(&mut self, mean: f64) -> f64 {
        -mean * self.draw().ln()
    }
}
