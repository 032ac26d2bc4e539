//! Large zeroed tables, mapped straight from the system so that they can use huge pages.

use std::ops::{Deref, DerefMut};

use bytemuck::Pod;
use memmap2::{MmapMut, MmapOptions};

/// Memory is committed only when first touched.
pub struct Pages<T> {
    map: MmapMut,
    length: usize,
    element: std::marker::PhantomData<T>,
}

impl<T: Pod> Pages<T> {
    pub fn zeroed(length: usize) -> Self {
        let layout = std::alloc::Layout::array::<T>(length).expect("a table fits the address space");
        let mapped = MmapOptions::new().len(layout.size()).no_reserve_swap().map_anon();
        let map = mapped.unwrap_or_else(|_| std::alloc::handle_alloc_error(layout));
        // Random access to these tables is bound by address translation. Refusal only costs speed.
        #[cfg(target_os = "linux")]
        let _ = map.advise(memmap2::Advice::HugePage);
        Self { map, length, element: std::marker::PhantomData }
    }

    /// Starts loading an element that will be needed soon.
    #[inline(always)]
    pub fn prefetch(&self, index: usize) {
        #[cfg(target_arch = "x86_64")]
        // SAFETY: a prefetch is only a hint, and never faults whatever the address.
        unsafe {
            use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
            _mm_prefetch::<_MM_HINT_T0>(self.as_ptr().wrapping_add(index).cast());
        }
        let _ = index;
    }
}

impl<T: Pod> Deref for Pages<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: the map is page-aligned and holds `length` elements, and any bytes are a valid `Pod`.
        unsafe { std::slice::from_raw_parts(self.map.as_ptr().cast(), self.length) }
    }
}

impl<T: Pod> DerefMut for Pages<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as for `deref`, and `&mut self` makes this the only reference.
        unsafe { std::slice::from_raw_parts_mut(self.map.as_mut_ptr().cast(), self.length) }
    }
}
