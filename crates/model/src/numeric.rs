//! Roots, peaks and integrals.

/// Finds where a falling function crosses zero, searching outwards from `guess` in steps that start at `step`.
pub fn falling_root(f: impl Fn(f64) -> f64, guess: f64, step: f64) -> f64 {
    let mut a = guess;
    let mut fa = f(guess);
    let mut stride = step.copysign(fa);
    let mut b = a + stride;
    let mut fb = f(a + stride);
    while fa * fb > 0.0 && b.is_finite() {
        stride *= 2.0;
        a = b;
        fa = fb;
        b += stride;
        fb = f(b);
    }
    // Anderson–Björck false position; bisection takes over where a flat tail stalls it.
    for iteration in 0..300 {
        if fb == 0.0 || (b - a).abs() <= (1e-10 * step).max(4.0 * f64::EPSILON * b.abs()) {
            break;
        }
        let secant = b - fb * (b - a) / (fb - fa);
        let trusted = (iteration < 10 || iteration % 2 == 0) && (secant - a) * (secant - b) <= 0.0;
        let c = if trusted { secant } else { 0.5 * (a + b) };
        let fc = f(c);
        if fc * fb < 0.0 {
            a = b;
            fa = fb;
        } else {
            let shrink = 1.0 - fc / fb;
            fa *= if shrink > 0.0 { shrink } else { 0.5 };
        }
        let settled = (c - b).abs() <= 1e-11 * step && fc.abs() < 1e-13;
        b = c;
        fb = fc;
        if settled {
            break;
        }
    }
    b
}

#[derive(Clone, Copy)]
struct Evaluation {
    x: f64,
    height: f64,
}

/// Where `f` is highest. The three highest peaks on the sorted `grid` are each refined.
pub(crate) fn highest(f: impl Fn(f64) -> f64, grid: &[f64], refinements: usize) -> f64 {
    let at = |x: f64| Evaluation { x, height: f(x) };
    let scan: Vec<Evaluation> = grid.iter().copied().map(at).collect();
    let before = |index: usize| scan[index.saturating_sub(1)];
    let after = |index: usize| scan[(index + 1).min(scan.len() - 1)];
    let is_peak = |&index: &usize| {
        let height = scan[index].height;
        (index == 0 || height > before(index).height) && height >= after(index).height
    };
    let mut peaks: Vec<usize> = (0..scan.len()).filter(is_peak).collect();
    peaks.sort_by(|&a, &b| scan[b].height.total_cmp(&scan[a].height));
    // Golden-section search: each step probes the wider side of the best point so far.
    let refine = |index: usize| {
        let mut low = before(index).x;
        let mut high = after(index).x;
        let mut best = scan[index];
        for _ in 0..refinements {
            let wider_side = if high - best.x > best.x - low { high - best.x } else { low - best.x };
            let mut worse = at(best.x + 0.381_966 * wider_side);
            if worse.height > best.height {
                std::mem::swap(&mut worse, &mut best);
            }
            if worse.x < best.x {
                low = worse.x;
            } else {
                high = worse.x;
            }
        }
        best
    };
    peaks.into_iter().take(3).map(refine).max_by(|a, b| a.height.total_cmp(&b.height)).unwrap_or(scan[0]).x
}

/// The positive nodes of the 8-point Gauss–Legendre rule, with their weights.
const GAUSS: [(f64, f64); 4] = [
    (0.183_434_642_495_649_8, 0.362_683_783_378_362),
    (0.525_532_409_916_329, 0.313_706_645_877_887_3),
    (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
    (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
];

/// The rule's nodes and weights between `a` and `b`.
pub(crate) fn gauss_nodes(a: f64, b: f64) -> impl Iterator<Item = (f64, f64)> {
    let (middle, half) = (0.5 * (a + b), 0.5 * (b - a));
    GAUSS.into_iter().flat_map(move |(node, weight)| [-node, node].map(|node| (middle + half * node, half * weight)))
}

/// Integrates between sorted `edges`, which should bracket any sharp feature. A panel is halved until that changes its
/// integral by less than `tolerance`.
pub(crate) fn integrate(f: &impl Fn(f64) -> f64, edges: &[f64], tolerance: f64) -> f64 {
    let panels = edges.windows(2).filter(|panel| panel[1] > panel[0]);
    panels.map(|panel| refine(f, [panel[0], panel[1]], gauss(f, panel[0], panel[1]), tolerance, 30)).sum()
}

fn gauss(f: &impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    let middle = 0.5 * (a + b);
    let half = 0.5 * (b - a);
    half * GAUSS.iter().map(|&(node, weight)| weight * (f(middle - half * node) + f(middle + half * node))).sum::<f64>()
}

fn refine(f: &impl Fn(f64) -> f64, [a, b]: [f64; 2], whole: f64, tolerance: f64, depth: u32) -> f64 {
    let middle = 0.5 * (a + b);
    let left = gauss(f, a, middle);
    let right = gauss(f, middle, b);
    if depth > 0 && (left + right - whole).abs() > tolerance {
        refine(f, [a, middle], left, tolerance, depth - 1) + refine(f, [middle, b], right, tolerance, depth - 1)
    } else {
        left + right
    }
}
