//! The structs of `tenon.h`, member for member.

use crate::call::Call;
use std::ffi::{c_char, c_void};

pub type Text = *const c_char;
pub type Own = *mut c_void;

/// `tenon_c_plugin_v1`
pub type EntryPoint = unsafe extern "C" fn(*mut c_void);

/// A [`Call`], as the plugin holds it.
pub type Handle = *mut c_void;

#[repr(C)]
pub struct MeshView {
    pub size: usize,
    pub dimension: usize,
    pub node_count: usize,
    pub cell_count: usize,
    pub nodes: *const f64,
    pub cell_starts: *const i32,
    pub cell_nodes: *const i32,
}

#[repr(C)]
pub struct Data {
    pub size: usize,
    pub quantity: Text,
    pub count: usize,
    pub items: *const i32,
    pub areas: *const f64,
    pub end: *const f64,
    pub mean: *const f64,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct SolverMethods {
    size: usize,
    pub create: Option<unsafe extern "C" fn(Handle, *const MeshView) -> Own>,
    pub destroy: Option<unsafe extern "C" fn(Handle, Own)>,
    pub get: Option<unsafe extern "C" fn(Handle, Own, Text, usize, *mut f64)>,
    pub value: Option<unsafe extern "C" fn(Handle, Own, Text) -> f64>,
    pub receive: Option<unsafe extern "C" fn(Handle, Own, *const Data)>,
    pub start: Option<unsafe extern "C" fn(Handle, Own)>,
    pub advance: Option<unsafe extern "C" fn(Handle, Own, f64, f64)>,
    pub solve: Option<unsafe extern "C" fn(Handle, Own)>,
    pub state: Option<unsafe extern "C" fn(Handle, Own)>,
}

#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct ElementMethods {
    size: usize,
    pub corners: i32,
    pub on_nodes: i32,
    pub on_edges: i32,
    pub degree: i32,
    pub has_shear: i32,
    pub create: Option<unsafe extern "C" fn(Handle) -> Own>,
    pub destroy: Option<unsafe extern "C" fn(Handle, Own)>,
    pub operators: Option<unsafe extern "C" fn(Handle, Own, *const f64, f64, f64, *mut f64)>,
}

/// The rows of an element's operators in this generation of the header.
pub const ROWS: usize = 10;

#[repr(C)]
pub struct Services {
    pub size: usize,
    pub solver: unsafe extern "C" fn(&mut Call, Text, Text, Text, *const SolverMethods),
    pub element: unsafe extern "C" fn(&mut Call, Text, Text, Text, *const ElementMethods),
    pub key: unsafe extern "C" fn(&mut Call, Text, i32, Text, Text, Text),
    pub range: unsafe extern "C" fn(&mut Call, f64, f64),
    pub quantity: unsafe extern "C" fn(&mut Call, i32, Text, Text, Text, i32, i32),
    pub numbers: unsafe extern "C" fn(&mut Call, Text, &mut *const f64) -> usize,
    pub text: unsafe extern "C" fn(&mut Call, Text) -> Text,
    pub formula: unsafe extern "C" fn(&mut Call, Text, usize, *const [f64; 3], f64, *mut f64),
    pub boundary: unsafe extern "C" fn(&mut Call, Text, &mut *const i32) -> usize,
    pub state: unsafe extern "C" fn(&mut Call, Text, usize, *mut f64),
    pub status: unsafe extern "C" fn(&mut Call) -> i32,
    pub report: unsafe extern "C" fn(&mut Call, i32, Text, Text, Text),
}

/// Copies as much of a table as both sides know of. The rest stays null.
///
/// # Safety
/// `table` must be null, or begin with its size. Any bits must be valid for `T`.
pub unsafe fn read_prefix<T: Default>(table: *const T) -> T {
    let mut own = T::default();
    if !table.is_null() {
        // SAFETY: as the caller promises. Only whole words are copied, so no pointer is cut.
        unsafe {
            let words = table.cast::<usize>().read().min(size_of::<T>()) / size_of::<usize>();
            (&raw mut own).cast::<usize>().copy_from_nonoverlapping(table.cast(), words);
        }
    }
    own
}
