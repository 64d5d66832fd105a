//! Pairs of functions that do the same work, for bench/crates.ts. Each returns a figure that the two
//! sides must agree on.

mod consume;
mod decode;
mod resample;

use std::cell::Cell;

thread_local! {
    static FILE: Cell<&'static [u8]> = const { Cell::new(&[]) };
}

/// Makes room for the file that the next calls work on.
#[unsafe(no_mangle)]
pub extern "C" fn room(bytes: usize) -> *mut u8 {
    let room = vec![0; bytes].leak();
    let address = room.as_mut_ptr();
    FILE.set(room);
    address
}
