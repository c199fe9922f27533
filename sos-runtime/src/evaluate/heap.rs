//! The evaluator's objects, and the copying collector that reclaims them.

use sos_kernel::{Head, TermId};

use crate::theory::Symbol;

/// The place of an object, or else an *immediate*: a number that the collector leaves alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Value(pub(super) u32);

const IMMEDIATE: u32 = 1 << 31;

impl Value {
    pub(super) const NONE: Value = Value(u32::MAX);

    #[inline(always)]
    pub(super) fn immediate(number: u32) -> Value {
        Value(number | IMMEDIATE)
    }

    /// A type of the store. Nothing evaluates it.
    pub(super) fn of_type(ty: TermId) -> Value {
        Value::immediate(ty.0)
    }

    #[inline(always)]
    pub(super) fn number(self) -> Option<u32> {
        (self.0 & IMMEDIATE != 0).then_some(self.payload())
    }

    /// The number of what is known to be an immediate.
    #[inline(always)]
    pub(super) fn payload(self) -> u32 {
        self.0 & !IMMEDIATE
    }
}

/// What an object is. Each has a header, one word of data, and fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A symbol over its children. No instance has another root, and two such nodes are equal just
    /// if their children are.
    Rigid,
    /// A symbol over its children, of which nothing is claimed. It is left to the rewriter.
    Open,
    /// A body under binders, with the values that it captures.
    Closure,
    /// A body that has yet to be evaluated, with the same.
    Thunk,
    /// A term of the store that has yet to be looked at.
    Term,
    /// A thunk that is being evaluated. It keeps nothing alive.
    Hole,
    /// A thunk that has been evaluated to the value in its data.
    Link,
    /// A term of the store that the branch assumes something of, and so must stay as it is.
    Opaque,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Header(pub(super) u32);

/// Set once a walk has come by, so that only shared objects need a table.
const SEEN: u32 = 8;
/// The header of an object that the collector has copied.
const MOVED: u32 = u32::MAX;

impl Header {
    #[inline(always)]
    pub(super) fn new(kind: Kind, fields: usize) -> Header {
        Header((fields as u32) << 4 | kind as u32)
    }

    #[inline(always)]
    pub(super) fn kind(self) -> Kind {
        match self.0 & 7 {
            0 => Kind::Rigid,
            1 => Kind::Open,
            2 => Kind::Closure,
            3 => Kind::Thunk,
            4 => Kind::Term,
            5 => Kind::Hole,
            6 => Kind::Link,
            _ => Kind::Opaque,
        }
    }

    /// Whether it is a symbol over its children.
    #[inline(always)]
    pub(super) fn is_node(self) -> bool {
        self.0 & 6 == 0
    }

    #[inline(always)]
    pub(super) fn fields(self) -> usize {
        (self.0 >> 4) as usize
    }

    /// All that a test tells apart of an object with this data.
    #[inline(always)]
    pub(super) fn key(self, data: u32) -> u64 {
        u64::from(data) << 3 | u64::from(self.0 & 7)
    }
}

/// The words after the last object, so that a copy of a fixed width can start at any field.
const SLACK: usize = 8;

/// A space of more words is given back to the system after a collection.
const LARGEST_SPARE: usize = 1 << 21;

/// Words that hold objects up to `top`.
#[derive(Debug, Default)]
pub(super) struct Heap {
    pub(super) words: Vec<u32>,
    pub(super) top: usize,
}

impl Heap {
    /// The bytes beyond which places would run into the immediates.
    pub(super) const MOST_BYTES: usize = (IMMEDIATE as usize / 2).saturating_mul(4);

    /// Doubles the room. Pages that are never written cost nothing.
    pub(super) fn grow(&mut self) {
        let mut words = vec![0; 256.max(2 * self.words.len())];
        words[..self.top].copy_from_slice(&self.words[..self.top]);
        self.words = words;
    }

    pub(super) fn add(&mut self, kind: Kind, data: u32, fields: &[Value]) -> Value {
        let (start, end) = (self.top, self.top + 2 + fields.len());
        while self.words.len() < end + SLACK {
            self.grow();
        }
        (self.words[start], self.words[start + 1], self.top) =
            (Header::new(kind, fields.len()).0, data, end);
        self.words[start + 2..end].iter_mut().zip(fields).for_each(|(word, field)| *word = field.0);
        Value(start as u32)
    }

    pub(super) fn node(&mut self, kind: Kind, head: Head, children: &[Value]) -> Value {
        self.add(kind, Symbol::of(head).0, children)
    }

    #[inline(always)]
    pub(super) fn header(&self, value: Value) -> Header {
        Header(self.words[value.0 as usize])
    }

    #[inline(always)]
    pub(super) fn data(&self, value: Value) -> u32 {
        self.words[value.0 as usize + 1]
    }

    #[inline(always)]
    pub(super) fn symbol(&self, node: Value) -> Symbol {
        Symbol(self.data(node))
    }

    #[inline(always)]
    pub(super) fn field(&self, value: Value, position: usize) -> Value {
        Value(self.words[value.0 as usize + 2 + position])
    }

    #[inline(always)]
    pub(super) fn fields(&self, value: Value) -> impl ExactSizeIterator<Item = Value> {
        let start = value.0 as usize + 2;
        self.words[start..start + self.header(value).fields()].iter().map(|&it| Value(it))
    }

    /// An object, past any links.
    #[inline(always)]
    pub(super) fn follow(&self, mut value: Value) -> Value {
        while self.header(value).kind() == Kind::Link {
            value = Value(self.data(value));
        }
        value
    }

    /// Makes an object a hole, or a link to this one.
    pub(super) fn overwrite(&mut self, value: Value, link: Value) {
        let kind = if link == Value::NONE { Kind::Hole } else { Kind::Link };
        self.words[value.0 as usize..][..2].copy_from_slice(&[kind as u32, link.0]);
    }

    /// Notes that a walk has come by. Gives whether one had before.
    #[inline]
    pub(super) fn visit(&mut self, value: Value) -> bool {
        let header = &mut self.words[value.0 as usize];
        let was_seen = *header & SEEN != 0;
        *header |= SEEN;
        was_seen
    }
}

/// Cheney's collector: it copies what is alive to the other space.
#[derive(Debug)]
pub(super) struct Collector {
    old: Vec<u32>,
    /// The words that may always be used between two collections.
    nursery: usize,
    next_collection: usize,
}

impl Collector {
    pub(super) fn new(nursery: usize) -> Collector {
        Collector { old: Vec::new(), nursery, next_collection: nursery }
    }

    pub(super) fn is_due(&self, heap: &Heap) -> bool {
        heap.top >= self.next_collection
    }

    /// The bytes in use, and those that a collection may take.
    pub(super) fn bytes(&self, heap: &Heap) -> usize {
        (heap.top + self.next_collection / 2) * size_of::<u32>()
    }

    /// Begins a collection. Each root must then go through [`Collector::keep`].
    pub(super) fn flip(&mut self, heap: &mut Heap) {
        let room = heap.words.len().max(heap.top + SLACK);
        if self.old.len() < room {
            self.old = vec![0; room];
        }
        std::mem::swap(&mut heap.words, &mut self.old);
        heap.top = 0;
    }

    /// Where an object is after the collection. It is copied, unless that has been done.
    #[inline]
    pub(super) fn keep(&mut self, heap: &mut Heap, mut value: Value) -> Value {
        while value.number().is_none() {
            let place = value.0 as usize;
            let (header, data) = (Header(self.old[place]), self.old[place + 1]);
            if header.0 == MOVED {
                return Value(data);
            }
            if header.kind() != Kind::Link {
                let (start, words) = (heap.top, &self.old[place..place + 2 + header.fields()]);
                heap.words[start..start + words.len()].copy_from_slice(words);
                heap.top += words.len();
                (self.old[place], self.old[place + 1]) = (MOVED, start as u32);
                return Value(start as u32);
            }
            value = Value(data);
        }
        value
    }

    /// Copies all that the roots reach. `roots` is about their number. Gives the words looked at.
    pub(super) fn trace(&mut self, heap: &mut Heap, roots: usize) -> usize {
        let mut scanned = 0;
        while scanned < heap.top {
            let end = scanned + 2 + Header(heap.words[scanned]).fields();
            for place in scanned + 2..end {
                heap.words[place] = self.keep(heap, Value(heap.words[place])).0;
            }
            scanned = end;
        }
        // So each collection is paid for by the allocation before it.
        self.next_collection = self.nursery + 3 * scanned + roots;
        scanned + roots
    }

    /// After [`Collector::trace`]: where an object is now, if it is still alive.
    pub(super) fn survivor(&self, mut value: Value) -> Option<Value> {
        while value.number().is_none() {
            let (header, data) = (self.old[value.0 as usize], self.old[value.0 as usize + 1]);
            match Header(header).kind() {
                _ if header == MOVED => return Some(Value(data)),
                Kind::Link => value = Value(data),
                _ => return None,
            }
        }
        Some(value)
    }

    /// Ends a collection. A large space goes back to the system.
    pub(super) fn release(&mut self) {
        if self.old.len() > LARGEST_SPARE {
            self.old = Vec::new();
        }
    }
}
