//! The system's allocator, with two changes. A lack of memory is a message, where Rust's own
//! answer is to abort, which is a signal. And a large program gets huge pages.

use std::alloc::{GlobalAlloc, Layout, System};
use std::io::{self, Write};

use super::report::STATUS_OF_MISTAKES;

struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method hands its arguments to `System` and gives back its answer, or never returns.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs, here and below.
        granted(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`.
        granted(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn granted(block: *mut u8, size: usize) -> *mut u8 {
    if block.is_null() {
        out_of_memory();
    }
    if size >= LARGE {
        prefer_huge_pages(block, size);
    }
    block
}

/// Standard error has no buffer, so writing to it allocates nothing.
#[cold]
fn out_of_memory() -> ! {
    _ = io::stderr().write_all(b"error: the program is too large for the memory available\n");
    std::process::exit(STATUS_OF_MISTAKES)
}

/// An array of this many bytes would be filled a page fault at a time.
const LARGE: usize = 2 << 20;

#[cfg(not(target_os = "linux"))]
fn prefer_huge_pages(_block: *mut u8, _size: usize) {}

/// The advice covers the block's whole mapping, because a split one could not be grown in place.
#[cfg(target_os = "linux")]
fn prefer_huge_pages(block: *mut u8, size: usize) {
    const PAGE: usize = 4096;
    let before = block.addr() % PAGE;
    // SAFETY: this advice changes nothing that any page holds, and a refusal does no harm.
    unsafe { libc::madvise(block.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE) };
}
