//! The choice of instructions for the fast loop.

/// Which symbol loop does the bulk work. All give the same result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// The fast loop, with the best instructions that this processor has.
    #[default]
    Fastest,
    /// The fast loop, with the instructions that every processor has.
    #[cfg_attr(not(target_arch = "x86_64"), allow(dead_code))]
    Portable,
    /// The token reader alone.
    Plain,
}

impl Engine {
    /// Runs `work`, compiled for this engine. That holds only for what is inlined into it.
    #[inline(always)]
    pub(super) fn run<T>(self, work: impl FnOnce() -> T) -> T {
        #[cfg(target_arch = "x86_64")]
        if self != Self::Portable
            && is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
        {
            #[target_feature(enable = "avx2,bmi1,bmi2")]
            fn run_wide<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: the processor has just been asked for these features.
            return unsafe { run_wide(work) };
        }
        work()
    }
}
