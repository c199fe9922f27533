//! The standard traits of a signature's enums. Generated code calls these through `__private`.

#[doc(hidden)]
#[macro_export]
macro_rules! __tree_methods {
    () => {
        fn to_named_string(&self) -> ::std::string::String {
            $crate::__private::named_text(self)
        }

        fn free_vars(&self) -> ::std::vec::Vec<$crate::Var> {
            $crate::__private::free_vars(self)
        }

        fn metas(&self) -> ::std::vec::Vec<$crate::Meta> {
            $crate::__private::metas(self)
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __tree_traits {
    ($tree:ident) => {
        impl ::core::cmp::PartialEq for $tree {
            fn eq(&self, other: &Self) -> ::core::primitive::bool {
                $crate::__private::equal(self, other)
            }
        }

        impl ::core::cmp::Eq for $tree {}

        impl ::core::hash::Hash for $tree {
            fn hash<__H: ::core::hash::Hasher>(&self, state: &mut __H) {
                $crate::__private::hash(self, state);
            }
        }

        impl ::core::fmt::Display for $tree {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::display(self, formatter)
            }
        }

        impl ::core::fmt::Debug for $tree {
            fn fmt(&self, formatter: &mut ::core::fmt::Formatter<'_>) -> ::core::fmt::Result {
                $crate::__private::display(self, formatter)
            }
        }

        impl ::core::convert::From<&$tree> for $tree {
            fn from(tree: &$tree) -> Self {
                ::core::clone::Clone::clone(tree)
            }
        }

        impl ::core::convert::From<$crate::Sub<$tree>> for $tree {
            fn from(tree: $crate::Sub<$tree>) -> Self {
                ::core::clone::Clone::clone(&*tree)
            }
        }

        impl ::core::convert::From<&$crate::Sub<$tree>> for $tree {
            fn from(tree: &$crate::Sub<$tree>) -> Self {
                ::core::clone::Clone::clone(&**tree)
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __term_conversions {
    ($term:ident) => {
        impl ::core::convert::From<$crate::Var> for $term {
            fn from(var: $crate::Var) -> Self {
                Self::Var(var)
            }
        }

        impl ::core::convert::From<&$crate::Var> for $term {
            fn from(var: &$crate::Var) -> Self {
                Self::Var(::core::clone::Clone::clone(var))
            }
        }

        impl ::core::convert::From<$crate::Meta> for $term {
            fn from(meta: $crate::Meta) -> Self {
                Self::Meta(meta, ::std::vec::Vec::new())
            }
        }

        impl ::core::convert::From<&$crate::Meta> for $term {
            fn from(meta: &$crate::Meta) -> Self {
                Self::Meta(::core::clone::Clone::clone(meta), ::std::vec::Vec::new())
            }
        }
    };
}

// In the next macros, `for<'__a>` makes a bound that fails leave the trait out, without an error.

#[doc(hidden)]
#[macro_export]
macro_rules! __partial_order {
    ($tree:ident $(, $sort:literal: $carried:ty)*) => {
        #[allow(clippy::non_canonical_partial_ord_impl)]
        impl ::core::cmp::PartialOrd for $tree
        where
            $(for<'__a> $carried: ::core::cmp::PartialOrd,)*
        {
            fn partial_cmp(&self, __other: &Self) -> ::core::option::Option<::core::cmp::Ordering> {
                $crate::__private::order(self, __other, |__left, __right| match __left.sort.0 {
                    $($sort => ::core::cmp::PartialOrd::partial_cmp(
                        $crate::__private::other::<$carried>(__left),
                        $crate::__private::other::<$carried>(__right),
                    ),)*
                    _ => ::core::option::Option::None,
                })
            }
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __total_order {
    ($tree:ident $(, $carried:ty)*) => {
        impl ::core::cmp::Ord for $tree
        where
            $(for<'__a> $carried: ::core::cmp::Ord,)*
        {
            fn cmp(&self, __other: &Self) -> ::core::cmp::Ordering {
                ::core::cmp::PartialOrd::partial_cmp(self, __other).expect("the carried types are `Ord`")
            }
        }
    };
}

#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_traits {
    ($($ignored:tt)*) => {
        ::core::compile_error!("this derive needs the feature `serde` of `sos-runtime`");
    };
}

#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __serde_traits {
    (save $name:ident, $values:ty) => {
        impl $crate::__private::serde::Serialize for $name
        where
            for<'__a> $values: $crate::__private::serde::Serialize,
        {
            fn serialize<__S>(&self, __to: __S) -> ::core::result::Result<__S::Ok, __S::Error>
            where
                __S: $crate::__private::serde::Serializer,
            {
                $crate::__private::save::<_, $values, _>(self, __to)
            }
        }
    };
    (load $signature:ident, $name:ident, $values:ty, $($load:tt)*) => {
        impl<'__de> $crate::__private::serde::Deserialize<'__de> for $name
        where
            $values: $crate::__private::serde::Deserialize<'__de>,
        {
            fn deserialize<__D>(__from: __D) -> ::core::result::Result<Self, __D::Error>
            where
                __D: $crate::__private::serde::Deserializer<'__de>,
            {
                $crate::__private::$($load)*(&$signature, __from)
            }
        }
    };
}
