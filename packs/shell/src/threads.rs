//! Two functions that the standard library links to and Debian's wasi-libc lacks. No thread ever starts.

#![expect(unsafe_code, reason = "the linker finds these by their C names")]

use std::ffi::{c_int, c_void};

const ENOTSUP: c_int = 58;

#[unsafe(no_mangle)]
extern "C" fn pthread_join(_thread: *mut c_void, _result: *mut *mut c_void) -> c_int {
    ENOTSUP
}

#[unsafe(no_mangle)]
extern "C" fn pthread_detach(_thread: *mut c_void) -> c_int {
    ENOTSUP
}
