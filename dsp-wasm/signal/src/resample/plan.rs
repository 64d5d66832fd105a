//! The sizes, transforms and filter for one pair of rates.

use super::filter::Lowpass;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};
use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

/// Frames in a window at the lower rate, at the least: about nine tenths of it are then new.
const WINDOW: usize = 2048;
/// Plans kept for later files. A collection seldom has more rates than this.
const CACHED_PLANS: usize = 4;

pub struct Plan {
    rates: (u32, u32),
    /// The two grids of samples meet every `period_in` input and `period_out` output frames.
    pub period_in: usize,
    pub period_out: usize,
    /// Periods from one window to the next.
    pub hop: usize,
    /// Output frames at each end of a window that the filter's wrap-around spoils.
    pub margin: usize,
    pub forward: Arc<dyn RealToComplex<f32>>,
    pub inverse: Arc<dyn ComplexToReal<f32>>,
    /// The gain of each bin below the lower Nyquist frequency, the transforms' scaling included.
    pub response: Vec<f32>,
}

impl Plan {
    pub fn cached(from: u32, to: u32) -> Rc<Plan> {
        thread_local! {
            static PLANS: RefCell<Vec<Rc<Plan>>> = const { RefCell::new(Vec::new()) };
        }
        PLANS.with_borrow_mut(|plans| {
            let plan = match plans.iter().position(|plan| plan.rates == (from, to)) {
                Some(index) => plans.remove(index),
                None => Rc::new(Plan::new(from, to)),
            };
            plans.insert(0, plan.clone());
            plans.truncate(CACHED_PLANS);
            plan
        })
    }

    fn new(from: u32, to: u32) -> Plan {
        let common = gcd(from, to);
        let (period_in, period_out) = ((from / common) as usize, (to / common) as usize);
        let period_low = period_in.min(period_out);
        let lowpass = Lowpass::like_soxr_hq(period_in, period_out);

        let margin = (lowpass.reach * period_out as f64 / period_low as f64).ceil() as usize + 1;
        let overlap = (2 * margin).div_ceil(period_out);
        // An even count keeps both transforms on their fast path for real input.
        let periods = WINDOW.div_ceil(period_low).max(2 * overlap).next_power_of_two();

        let mut planner = RealFftPlanner::new();
        let forward = planner.plan_fft_forward(periods * period_in);
        let inverse = planner.plan_fft_inverse(periods * period_out);
        let mut response = lowpass.response(periods * period_low, &mut planner);
        response.iter_mut().for_each(|gain| *gain /= forward.len() as f32);
        let hop = periods - overlap;
        Plan { rates: (from, to), period_in, period_out, hop, margin, forward, inverse, response }
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
