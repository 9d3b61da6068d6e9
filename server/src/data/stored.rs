//! What the readers of all formats share: building a matrix, and saying why there is none.

use saw_grammar::internal::StoredMatrix;
use saw_grammar::internal::limits::MATRIX_ENTRIES;

/// A message lists this many of a file's names, and cuts each after as many characters as MATLAB
/// allows in one.
const LISTED_NAMES: usize = 12;
const LONGEST_NAME: usize = 63;

/// Why a `load` gives no matrix.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    NoFolder,
    Outside,
    UnknownEnding,
    Missing,
    Unreadable(String),
    NotRegular,
    /// It is past this many bytes.
    LargeFile(u64),
    /// It is truncated or damaged.
    Damaged,
    /// A `.mat` file in this format, which is not one of v5 to v7.
    OtherMatlab(&'static str),
    NotNumpy,
    Pickle,
    NeedsNoName,
    /// The name is left out, or is none of these.
    NoSuchName(Vec<String>),
    /// It is this kind of thing, and not a matrix of numbers.
    NotNumeric(&'static str),
    Complex,
    ManyDimensions(usize),
    ManyEntries([u64; 2]),
    InexactInteger,
    /// What is wrong with a table of text, and where.
    Table(String),
}

impl From<std::io::Error> for Fault {
    fn from(_: std::io::Error) -> Self {
        Fault::Damaged
    }
}

impl Fault {
    /// In words, given the arguments of the call.
    pub fn message(&self, file: &str, name: Option<&str>) -> String {
        let matrix = match name {
            Some(name) => format!("`{name}` in `{file}`"),
            None => format!("`{file}`"),
        };
        let name_or_example = name.unwrap_or("A");
        match self {
            Fault::NoFolder => format!("save the model first: `{file}` is relative to its folder"),
            Fault::Outside => format!(
                "`{file}` is outside the workspace, and is not read until the workspace is trusted"
            ),
            Fault::UnknownEnding => format!(
                "cannot tell the format of `{file}`: \
                 `load` reads .mat, .npz, .npy, .csv, .tsv and .txt files"
            ),
            Fault::Missing => format!("there is no file `{file}`; paths are relative to the model"),
            Fault::Unreadable(why) => format!("cannot read `{file}`: {why}"),
            Fault::NotRegular => format!("`{file}` is not a regular file"),
            Fault::LargeFile(limit) => {
                format!("`{file}` is past the limit of {} MiB", limit >> 20)
            }
            Fault::Damaged => format!("`{file}` is truncated or damaged; save it again"),
            Fault::OtherMatlab(format) => format!(
                "`{file}` is {format}; save it with `save('{file}', '-v7', '{name_or_example}')`"
            ),
            Fault::NotNumpy => {
                format!("`{file}` was not written by `numpy.save` or `numpy.savez`")
            }
            Fault::Pickle => format!(
                "{matrix} is a pickle, which only Python can read; save the numbers with \
                 `numpy.savez(\"data.npz\", {name_or_example}=numpy.asarray({name_or_example}, float))`"
            ),
            Fault::NeedsNoName => {
                format!("`{file}` holds one matrix and no names; write `load(\"{file}\")`")
            }
            Fault::NoSuchName(names) => no_such_name(file, name, names),
            Fault::NotNumeric(kind) => {
                format!("{matrix} is {kind}; save each matrix of numbers under a name of its own")
            }
            Fault::Complex => format!("{matrix} is complex, and a model needs real numbers"),
            Fault::ManyDimensions(dimensions) => {
                format!("{matrix} has {dimensions} dimensions, and a matrix has two")
            }
            Fault::ManyEntries([rows, columns]) => format!(
                "{matrix} is {rows} by {columns}, past the limit of {MATRIX_ENTRIES} entries"
            ),
            Fault::InexactInteger => {
                format!("{matrix} has an integer beyond 2^53, which a double may not hold exactly")
            }
            Fault::Table(what) => format!("`{file}` is not a table of numbers: {what}"),
        }
    }
}

fn no_such_name(file: &str, asked: Option<&str>, names: &[String]) -> String {
    let shown = names.iter().take(LISTED_NAMES);
    let shown = shown.map(|name| format!("`{name:.LONGEST_NAME$}`"));
    let mut held = shown.collect::<Vec<_>>().join(", ");
    match names.len() {
        0 => held += "nothing",
        1..=LISTED_NAMES => {}
        all => held += &format!(" and {} more", all - LISTED_NAMES),
    }
    let has = |wanted| names.iter().any(|name| name == wanted);
    match asked {
        _ if has("format") && has("shape") && has("data") => format!(
            "`{file}` is from `scipy.sparse.save_npz`; save `A.toarray()` with `numpy.save`"
        ),
        Some(asked) => format!("`{file}` has no `{asked}`; it holds {held}"),
        None => format!("name the matrix, as in `load(\"{file}\", \"A\")`; the file holds {held}"),
    }
}

/// Rows and columns that are within the limit. One dimension is a column, and none a scalar.
pub fn shape(dimensions: &[u64]) -> Result<[usize; 2], Fault> {
    let shape = match *dimensions {
        [] => [1, 1],
        [rows] => [rows, 1],
        [rows, columns] => [rows, columns],
        _ => return Err(Fault::ManyDimensions(dimensions.len())),
    };
    // An empty matrix can have one huge side.
    match shape[0].max(1).checked_mul(shape[1].max(1)) {
        Some(entries) if entries <= MATRIX_ENTRIES as u64 => Ok(shape.map(|side| side as usize)),
        _ => Err(Fault::ManyEntries(shape)),
    }
}

pub fn from_rows([rows, columns]: [usize; 2], values: Vec<f64>) -> Result<StoredMatrix, Fault> {
    if values.len() != rows * columns {
        return Err(Fault::Damaged);
    }
    Ok(StoredMatrix {
        rows,
        columns,
        values: values.into(),
    })
}

pub fn from_columns([rows, columns]: [usize; 2], values: &[f64]) -> Result<StoredMatrix, Fault> {
    if values.len() != rows * columns {
        return Err(Fault::Damaged);
    }
    let by_rows = (0..values.len()).map(|at| values[at % columns * rows + at / columns]);
    from_rows([rows, columns], by_rows.collect())
}

/// A stored integer means its exact value, so one that a double would round is refused.
pub fn integer(value: impl Into<i128>) -> Result<f64, Fault> {
    let value = value.into();
    match value as f64 as i128 == value {
        true => Ok(value as f64),
        false => Err(Fault::InexactInteger),
    }
}
