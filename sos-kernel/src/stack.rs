//! Recursion that cannot overflow the stack.

/// What must be left of a segment for a walk to go on there.
const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 4 << 20;

/// Runs one level of a recursion, on a new stack segment if the current one may be nearly full.
///
/// A function that recurses over a term wraps every level in this, or else starts in [`reserve`].
#[inline]
pub fn grow<R>(f: impl FnOnce() -> R) -> R {
    segments::run(false, f)
}

/// The same as [`grow`], for a recursion that is mostly shallow: it is quicker to start.
#[inline(always)]
pub fn grow_shallow<R>(f: impl FnOnce() -> R) -> R {
    let _walk = segments::start();
    segments::run(false, f)
}

/// Runs `f` with room for a few hundred levels of recursion, however small the caller's stack is.
#[inline]
pub fn reserve<R>(f: impl FnOnce() -> R) -> R {
    segments::run(true, f)
}

#[cfg(not(any(
    all(unix, any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "riscv64")),
    all(windows, target_arch = "x86_64")
)))]
mod segments {
    pub(super) fn start() -> impl Sized {}

    #[inline]
    pub(super) fn run<R>(_: bool, f: impl FnOnce() -> R) -> R {
        stacker::maybe_grow(super::RED_ZONE, super::SEGMENT, f)
    }
}

#[cfg(any(
    all(unix, any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "riscv64")),
    all(windows, target_arch = "x86_64")
))]
mod segments {
    use std::cell::{Cell, RefCell};

    use corosensei::stack::DefaultStack;

    use super::{RED_ZONE, SEGMENT};

    /// How much of the caller's own stack a walk takes. Safe code cannot ask how much there is.
    const BORROWED: usize = 8 << 10;
    /// A generous size for one frame.
    const FRAME: usize = 2 << 10;
    /// Segments kept for the next walk, so that one which hovers at a boundary maps no memory.
    const SPARES: usize = 2;

    /// The addresses `start..start + len`, at which a walk may go deeper. Empty outside any walk.
    #[derive(Clone, Copy)]
    struct Room {
        start: usize,
        len: usize,
    }

    thread_local! {
        static ROOM: Cell<Room> = const { Cell::new(Room { start: 0, len: 0 }) };
        static SPARE: RefCell<Vec<DefaultStack>> = const { RefCell::new(Vec::new()) };
    }

    /// Puts the outer room back, after a panic too.
    struct Restore(Room);

    impl Drop for Restore {
        #[inline]
        fn drop(&mut self) {
            ROOM.set(self.0);
        }
    }

    #[inline(always)]
    fn here() -> usize {
        let marker = 0u8;
        (&raw const marker).addr()
    }

    /// Starts a walk unless one is under way. It ends when the result is dropped.
    #[inline(always)]
    pub(super) fn start() -> impl Sized {
        let outer = ROOM.get();
        (outer.len == 0).then(|| {
            // The walk goes on in this frame, whose other locals may lie above `here`.
            ROOM.set(Room { start: here().saturating_sub(BORROWED - FRAME), len: BORROWED });
            Restore(outer)
        })
    }

    #[inline]
    pub(super) fn run<R>(needs_red_zone: bool, f: impl FnOnce() -> R) -> R {
        let room = ROOM.get();
        if here().wrapping_sub(room.start) < room.len && !(needs_red_zone && room.len == BORROWED) {
            return f();
        }
        let (mut f, mut result) = (Some(f), None);
        make_room(needs_red_zone, &mut || result = f.take().map(|f| f()));
        result.expect("the closure has run")
    }

    #[inline(never)]
    fn make_room(needs_red_zone: bool, f: &mut dyn FnMut()) {
        let outer = Restore(ROOM.get());
        if outer.0.len == 0 && !needs_red_zone {
            return with_room(BORROWED, f);
        }
        let spare = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten();
        let mut segment = spare
            .unwrap_or_else(|| DefaultStack::new(SEGMENT).expect("no memory for a stack segment"));
        corosensei::on_stack(&mut segment, || with_room(SEGMENT - RED_ZONE, f));
        // A thread that is ending has nowhere to keep it.
        _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            spare.truncate(SPARES - 1);
            spare.push(segment);
        });
    }

    #[inline(always)]
    fn with_room(len: usize, f: &mut dyn FnMut()) {
        ROOM.set(Room { start: here().saturating_sub(len), len });
        f();
    }
}

#[cfg(test)]
mod tests {
    use super::grow;

    fn depth(left: u32) -> u32 {
        let ballast = std::hint::black_box([1u8; 512]);
        if left == 0 { 0 } else { grow(|| depth(left - 1)) + u32::from(ballast[7]) }
    }

    #[test]
    fn a_deep_walk_fits_a_small_thread_after_a_panic_too() {
        let walks = || {
            assert_eq!(depth(200_000), 200_000);
            assert!(
                std::panic::catch_unwind(|| grow(|| std::panic::resume_unwind(Box::new(()))))
                    .is_err()
            );
            depth(200_000)
        };
        let thread = std::thread::Builder::new().stack_size(48 << 10).spawn(walks);
        assert_eq!(thread.unwrap().join().unwrap(), 200_000);
    }
}
