//! Long operations on bignums, kept within the limits.
//!
//! `dashu` takes scratch memory outside the heap, and cannot be stopped. So the memory is estimated
//! first, and an operation that may take over a tenth of a second runs [on a thread of its
//! own](Runtime::on_a_thread), on copies of its operands.

use std::sync::atomic::AtomicBool;

use crate::runtime::Runtime;

/// The most work that is done on the spot, in limbs of a product.
const QUICK_WORK: usize = 1 << 20;

/// What an operation takes for each limb of its longest number.
#[derive(Clone, Copy)]
pub(super) struct Cost {
    /// Relative to a product's.
    time: usize,
    /// In limbs.
    pub scratch: usize,
}

impl Cost {
    pub const PRODUCT: Cost = Cost { time: 1, scratch: 4 };
    pub const QUOTIENT: Cost = Cost { time: 4, scratch: 6 };
    pub const ROOT: Cost = Cost { time: 16, scratch: 6 };
    pub const DIGITS: Cost = Cost { time: 16, scratch: 10 };
    pub const GCD: Cost = Cost { time: 128, scratch: 12 };
}

/// Does `work` on numbers of up to so many limbs. Its flag is that of [`Runtime::on_a_thread`].
///
/// A limit or an interrupt [unwinds](crate::runtime::Stop::unwind), as a full heap does.
#[inline]
pub(super) fn run<T: Send + 'static>(
    rt: &Runtime,
    cost: Cost,
    limbs: usize,
    work: impl FnOnce(&AtomicBool) -> T + Send + 'static,
) -> T {
    if limbs * cost.time <= QUICK_WORK {
        return work(&AtomicBool::new(false));
    }
    let room = rt.check_scratch(limbs * cost.scratch * size_of::<u64>());
    room.and_then(|()| rt.on_a_thread(Box::new(work))).unwrap_or_else(|stop| stop.unwind())
}
