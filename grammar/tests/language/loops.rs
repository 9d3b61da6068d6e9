//! What the statements for controllers, discrete time and limits in time mean.

use std::path::Path;

use crate::support::{codes, control_loop};

#[test]
fn the_published_loops_load_without_a_warning() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/models");
    for file in ["field", "linear"]
        .iter()
        .flat_map(|folder| root.join(folder).read_dir().unwrap())
    {
        let text = std::fs::read_to_string(file.unwrap().path()).unwrap();
        control_loop(&text);
        assert_eq!(codes(&text), [""; 0], "{text}");
    }
}
