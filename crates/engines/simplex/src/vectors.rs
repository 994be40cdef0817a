//! The inner loops. They take each entry on its own, so wider instructions change no digit.

/// Runs a loop with AVX2 where the processor has it.
#[inline(always)]
#[allow(unsafe_code)]
fn widely(body: impl FnOnce()) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn with_avx2(body: impl FnOnce()) {
            body();
        }
        // SAFETY: the processor has AVX2.
        return unsafe { with_avx2(body) };
    }
    body();
}

pub fn add_multiple(sum: &mut [f64], factor: f64, vector: &[f64]) {
    widely(
        #[inline(always)]
        move || {
            for (sum, entry) in sum.iter_mut().zip(vector) {
                *sum += factor * entry;
            }
        },
    );
}

/// Adds `weight` times a vector to `sum`, and then takes `factor` times `steps` from the vector.
pub fn read_and_update(vector: &mut [f64], (weight, sum): (f64, &mut [f64]), (factor, steps): (f64, &[f64])) {
    widely(
        #[inline(always)]
        move || {
            for ((entry, sum), step) in vector.iter_mut().zip(sum).zip(steps) {
                let old = *entry;
                *entry = old - factor * step;
                *sum += weight * old;
            }
        },
    );
}
