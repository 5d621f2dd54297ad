//! The symbol that a library exports, and the checked way in which objects change hands.

use abi_stable::StableAbi;
use abi_stable::abi_stability::abi_checking::check_layout_compatibility;
use abi_stable::library::AbiHeader;
use abi_stable::type_layout::TypeLayout;
use std::mem::{ManuallyDrop, MaybeUninit};

/// The name of the [`Entry`] that every plugin library exports.
pub const ENTRY_SYMBOL: &str = "TENON_PLUGIN";

/// The generation of the boundary. Libraries of another generation are refused unread.
pub const INTERFACE: u32 = 1;

/// What a library exports. The first two fields say whether the third can be trusted.
#[repr(C)]
pub struct Entry {
    /// The library's [`INTERFACE`].
    pub interface: u32,
    /// The version of abi_stable that describes its layouts.
    pub header: AbiHeader,
    /// Returns a [`Library`](crate::tables::Library).
    pub open: extern "C" fn() -> Object,
}

/// An owned value of any type, with its layout. The host passes these on without knowing the
/// type, which is what leaves the set of component kinds open.
#[repr(C)]
#[derive(StableAbi)]
pub struct Object {
    layout: &'static TypeLayout,
    address: usize,
    release: unsafe extern "C" fn(address: usize, moved_out: bool),
}

impl Object {
    /// Hides the type of `value`.
    pub fn new<T: StableAbi + Send + 'static>(value: T) -> Self {
        // The library that allocated must free: the two sides may have different allocators.
        unsafe extern "C" fn release<T>(address: usize, moved_out: bool) {
            // SAFETY: the address comes from the box made below, and is released once.
            let mut value = unsafe { Box::from_raw(address as *mut MaybeUninit<T>) };
            if !moved_out {
                // SAFETY: the box still holds the value.
                unsafe { value.assume_init_drop() }
            }
        }
        let address = Box::into_raw(Box::new(value)) as usize;
        Self { layout: T::LAYOUT, address, release: release::<T> }
    }

    /// The value, if its layout is that of `T` or of an older or newer `T`.
    pub fn open<T: StableAbi>(self) -> Option<T> {
        // abi_stable accepts only a table that has grown, so try both sides as the older one.
        let agree = |older, newer| check_layout_compatibility(older, newer).is_ok();
        if !agree(T::LAYOUT, self.layout) && !agree(self.layout, T::LAYOUT) {
            return None;
        }
        let this = ManuallyDrop::new(self);
        // SAFETY: the layouts agree, and the box is freed without dropping what was moved out.
        unsafe {
            let value = (this.address as *const T).read();
            (this.release)(this.address, true);
            Some(value)
        }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: `open` forgets the object, so the value is still in its box.
        unsafe { (self.release)(self.address, false) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use abi_stable::std_types::{RArc, RVec};

    #[test]
    fn opens_only_as_its_own_type() {
        let object = || Object::new(RVec::from(vec![1.5_f64]));
        assert_eq!(object().open::<RVec<f64>>().unwrap().as_slice(), [1.5]);
        assert!(object().open::<RVec<u64>>().is_none());
    }

    #[test]
    fn drops_its_value_exactly_once() {
        let shared = RArc::new(0_u8);
        drop(Object::new(shared.clone()));
        drop(Object::new(shared.clone()).open::<RArc<u8>>());
        assert_eq!(RArc::strong_count(&shared), 1);
    }
}
