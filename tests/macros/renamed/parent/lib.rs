#![deny(warnings)]

declare::signature! {
    pub Numbers extends sos::Products {
        type Int = i64;
        op add(Int, Int) -> Int;
    }
}

declare::theory! {
    pub Laws for Numbers extends sos::Projections {
        #[cfg(feature = "unit")]
        unit: add(X, 0) => X;
        #[cfg(feature = "zero")]
        zero: add(X, 0) => 0;
    }
}
