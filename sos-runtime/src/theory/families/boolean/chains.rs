//! The derivations, as chains of terms that are one step apart.
//!
//! A product is written `xy`, a complement `x'`, a ring's inverse `x~`, and `xa+x'b` as `[x,a,b]`.
//! In a ring, `x'` is `x+1`. A chain whose steps the axioms do not give is passed over.

/// With their duals, Huntington's postulates of 1904.
pub(super) const LATTICE: &[&str] = &["x+y = y+x", "x+0 = x", "x+x' = 1", "x(y+z) = xy+xz"];

/// Ways to those, each with its dual.
pub(super) const TO_LATTICE: &[&str] = &[
    "x+0 = x+xx' = x",
    "x+x = x+x1 = x",
    "x+x = x+x(x+x) = x",
    "x+1 = x1+1 = 1",
    "x+1 = 1(1+x) = 1",
    "x+1 = x+(x+x') = (x+x)+x' = x+x' = 1",
    "x+xy = x1+xy = x(1+y) = x1 = x",
    "x(x+y) = xx+xy = x+xy = x",
    "(x+y)(x+z) = (x+y)x+(x+y)z = x+(xz+yz) = (x+xz)+yz = x+yz",
    "xx = xx+0 = xx+xx' = x(x+x') = x1 = x",
    "x+1 = (x+1)1 = (x+1)(x+x') = x+1x' = x+x' = 1",
    // One half of the laws, and De Morgan's.
    "1' = 1'1 = 0",
    "1' = 0'' = 0",
    "xy = (xy)'' = (x'+y')'",
    "1' = (x'+x'')' = xx' = 0",
    "xy = (x'+y')' = yx",
    "xx' = (x'+x'')' = 1' = 0",
    "(xy)' = (x'+y')'' = x'+y'",
    "(x+y)' = (x''+y'')' = x'y'",
    "x1 = (x'+1')' = (x'+0)' = x'' = x",
    "x+yz = (x'(yz)')' = (x'(y'+z'))' = (x'y'+x'z')' = ((x+y)'+(x+z)')' = (x+y)(x+z)",
    // Huntington's axiom of 1933: `(x'+y')'+(x'+y)' = x`, for a sum that is associative.
    "x'' = (x'''+x'')'+(x'''+x')' = 1'+(x'''+x')' = (x'+x'')'+(x'+x''')' = x",
    "0+(1+1)' = 1'+(1''+1)' = (1''+1')'+(1''+1)' = 1' = 0",
    "1+0 = 1+1' = 1",
    "1+1 = 1+(1+0) = 1+(1+(0+(1+1)')) = 1+((1+0)+(1+1)') = 1+(1+(1+1)') = (1+1)+(1+1)' = 1",
    "0+0 = 0+1' = 0+(1+1)' = 0",
    "(x'+x')'+0 = (x'+x')'+1' = (x'+x')'+(x'+x)' = x",
    "x+0 = ((x'+x')'+0)+0 = (x'+x')'+(0+0) = (x'+x')'+0 = x",
    "x+x = (x+x)'' = (x''+x'')'' = ((x''+x'')'+0)' = x'' = x",
    "(xy)z = ((xy)'+z')' = ((x'+y')+z')' = (x'+(y'+z'))' = (x'+(yz)')' = x(yz)",
    "xy+xy' = (x'+y')'+(x'+y'')' = x",
    "x+xy = (xy+xy')+xy = (xy+xy)+xy' = xy+xy' = x",
    "x(x+y) = (x'+(x+y)')' = (x'+x'y')' = x'' = x",
    "y'(y+z) = (y'(y+z))z+(y'(y+z))z' = y'((y+z)z)+(y+z)(y'z') = y'z+(y+z)(y+z)' = y'z+0 = y'z",
    "x(y+z) = (x(y+z))y+(x(y+z))y' = x((y+z)y)+x((y+z)y') = xy+x(y'z) = (xy+(xy)z)+(xz)y' \
     = xy+((xy)z+(xz)y') = xy+((xz)y+(xz)y') = xy+xz",
];

/// From the postulates to what a ring has too, each with its dual.
pub(super) const FROM_LATTICE: &[&str] = &[
    "x+x = (x+x)1 = (x+x)(x+x') = x+xx' = x+0 = x",
    "x+1 = (x+1)1 = (x+1)(x+x') = x+1x' = x+x' = 1",
    "x+xy = x1+xy = x(1+y) = x1 = x",
    "x+x'y = (x+x')(x+y) = 1(x+y) = x+y",
    "x'+xy = (x'+x)(x'+y) = 1(x'+y) = x'+y",
    "xy+x'y = (x+x')y = 1y = y",
    "(xy)z = (x+(xy)z)(x'+(xy)z) = ((x+xy)(x+z))((x'+xy)(x'+z)) = (x(x+z))((x'+y)(x'+z)) \
     = x(x'+yz) = x(yz)",
    "0' = 0'+0 = 1",
];

/// Without this, no derivation for a ring is tried.
pub(super) const IDEMPOTENCE: &str = "xx = x";

/// The axioms of a Boolean ring, in which the inverse does nothing.
pub(super) const RING: &[&str] = &[
    "x+y = y+x",
    "xy = yx",
    "(x+y)+z = x+(y+z)",
    "(xy)z = x(yz)",
    "x+0 = x",
    "x1 = x",
    "x+x = 0",
    "x(y+z) = xy+xz",
    "x~ = x",
];

pub(super) const TO_RING: &[&str] = &[
    "x+x = x1+x1 = x(1+1) = x0 = 0",
    "(x+y)+x~ = y+(x+x~) = y+0 = y",
    "(a+b)+(c+d) = a+(b+(c+d)) = a+(c+(b+d)) = (a+c)+(b+d)",
    "x+y = (x+y)(x+y) = x(x+y)+y(x+y) = (xx+xy)+(yx+yy) = (x+xy)+(yx+y) = (x+y)+(xy+yx)",
    "xy+yx = ((x+y)+(xy+yx))+(x+y)~ = (x+y)+(x+y)~ = 0",
    "x+x = xx+xx = 0",
    "xy = xy+0 = xy+(yx+yx) = (xy+yx)+yx = 0+yx = yx",
    "x~ = 0+x~ = (x+x)+x~ = x",
];

pub(super) const FROM_RING: &[&str] =
    &["x0 = x(0+0) = x0+x0 = 0", "xx' = xx+x1 = x+x = 0", "x+x' = (x+x)+1 = 0+1 = 1"];

/// What the lemmas below need, in both.
pub(super) const COMMON: &[&str] = &[
    "(a+b)+(c+d) = a+(b+(c+d)) = a+(c+(b+d)) = (a+c)+(b+d)",
    "x[x,a,b] = x(xa)+x(x'b) = (xx)a+(xx')b = xa+0b = xa+0 = xa",
    "x'[x,a,b] = x'(xa)+x'(x'b) = (xx')a+(x'x')b = 0a+x'b = 0+x'b = x'b",
];

/// Lemmas that end the work on an operator over diagrams.
pub(super) const RULES: &[&str] =
    &["x0 = 0", "0x = 0", "x1 = x", "1x = x", "xx = x", "x+0 = x", "0+x = x"];
pub(super) const LATTICE_RULES: &[&str] = &["x+1 = 1", "1+x = 1", "x+x = x", "0' = 1", "1' = 0"];
pub(super) const RING_RULES: &[&str] = &["x+x = 0"];

/// Lemmas that remove a test. The first is also read backwards.
pub(super) const REDUCTIONS: &[&str] = &["[x,1,0] = x+0 = x", "[x,a,a] = (x+x')a = 1a = a"];

/// Lemmas that move an operator under the test of `x`.
pub(super) const SPLITS: &[&str] = &[
    "xc = xc+0 = [x,c,0]",
    "cx = xc = [x,c,0]",
    "[x,a,b]c = (xa)c+(x'b)c = [x,ac,bc]",
    "c[x,a,b] = c(xa)+c(x'b) = [x,ca,cb]",
    "[x,a,b][x,c,d] = (xa)[x,c,d]+(x'b)[x,c,d] = a(x[x,c,d])+b(x'[x,c,d]) = a(xc)+b(x'd) \
     = [x,ac,bd]",
    "[x,a,b]+[x,c,d] = (xa+xc)+(x'b+x'd) = [x,a+c,b+d]",
    "[x,a,b]+c = [x,a,b]+[x,c,c] = [x,a+c,b+c]",
    "c+[x,a,b] = [x,c,c]+[x,a,b] = [x,c+a,c+b]",
];
pub(super) const LATTICE_SPLITS: &[&str] = &[
    "x+c = x+x'c = [x,1,c]",
    "c+x = x+c = [x,1,c]",
    "x' = 0+x' = [x,0,1]",
    "[x,a,b]' = [x,a,b]'1 = [x,a,b]'[x,1,1] = [x,a,b]'[x,a+a',b+b'] = [x,a,b]'([x,a,b]+[x,a',b']) \
     = [x,a,b]'[x,a',b'] = [x,a,b]'[x,a',b']+0 = [x,a,b]'[x,a',b']+[x,0,0] \
     = [x,a,b]'[x,a',b']+[x,aa',bb'] = [x,a,b]'[x,a',b']+[x,a,b][x,a',b'] = [x,a',b']",
];
