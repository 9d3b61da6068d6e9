//! A run as CSV.

use saw_grammar::internal::ControlLoop;
use saw_verifier::{Run, RunPoint};

use crate::wording::{exact, rounded};

/// The whole table.
pub fn run(model: &ControlLoop, run: &Run) -> String {
    header(model) + &rows(&run.points)
}

pub fn header(model: &ControlLoop) -> String {
    let states = model.states.iter().map(|state| state.name.as_str());
    let inputs = model.inputs.iter().map(|input| input.name.as_str());
    let memories = model.memories.iter().map(|memory| memory.name.as_str());
    let names: Vec<_> = states.chain(inputs).chain(memories).collect();
    let fixed = ["time", "period", "missed"].map(|column| {
        // A state may have any name, and the columns must differ.
        let mut column = column.to_owned();
        while names.contains(&column.as_str()) {
            column.insert(0, '_');
        }
        column
    });
    format!("{},{}\n", fixed.join(","), names.join(","))
}

pub fn rows(points: &[RunPoint]) -> String {
    let mut rows = String::new();
    for point in points {
        let (time, missed) = (rounded(point.time, 15), u8::from(point.missed));
        rows += &format!("{time},{},{missed}", point.period);
        for &value in point
            .state
            .iter()
            .chain(&point.inputs)
            .chain(&point.memories)
        {
            rows += ",";
            rows += &exact(value);
        }
        rows += "\n";
    }
    rows
}
