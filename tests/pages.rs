//! The code of the README and of the pages that teach, as a reader would paste it.

mod readme {
    include!(concat!(env!("OUT_DIR"), "/readme.rs"));
}

mod tutorial {
    include!(concat!(env!("OUT_DIR"), "/tutorial.rs"));
}

mod embedding {
    include!(concat!(env!("OUT_DIR"), "/embedding.rs"));
}
