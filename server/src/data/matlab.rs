//! MATLAB's Level 5 files, which `save -v6` and `save -v7` write (MathWorks, "MAT-File Format").
//!
//! The crates for this format inflate every variable without a bound. Here a variable is inflated
//! only as far as its name, unless it is the one that is wanted and its size is within the limit.

use std::io::{self, BufRead, Read, Seek, SeekFrom};

use flate2::bufread::ZlibDecoder;
use saw_grammar::internal::StoredMatrix;
use saw_grammar::internal::limits::MATRIX_ENTRIES;

use super::stored::{self, Fault};

const HEADER_BYTES: usize = 128;

/// The largest part of a variable that is within the limit: its entries, as doubles.
const PART_BYTES: u32 = 8 * (MATRIX_ENTRIES as u32 + 1);

/// The largest flags, list of dimensions or name.
const LABEL_BYTES: u32 = 4096;

/// The search for a name gives up after this many variables.
const MOST_VARIABLES: usize = 20_000;

// Types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// Classes of arrays, and the flag beside them.
const SPARSE: u32 = 5;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const OPAQUE: u32 = 17;
const COMPLEX: u32 = 1 << 11;

pub fn read(mut file: impl BufRead + Seek, wanted: Option<&str>) -> Result<StoredMatrix, Fault> {
    let is_big_endian = header(&mut file)?;
    let (end, mut at) = (file.seek(SeekFrom::End(0))?, HEADER_BYTES as u64);
    let (mut names, mut found) = (Vec::new(), None);
    for _ in 0..MOST_VARIABLES {
        if at == end {
            return found.unwrap_or(Err(Fault::NoSuchName(names)));
        }
        file.seek(SeekFrom::Start(at))?;
        let (mut variable, bytes) = Elements::of_variable(&mut file, is_big_endian)?;
        at += bytes;
        if at > end {
            return Err(Fault::Damaged);
        }
        let label = variable.label()?;
        // If a name stands twice the later one counts, as it does in MATLAB.
        if Some(label.name.as_str()) == wanted {
            found = Some(variable.matrix(&label));
        } else if !label.name.is_empty() {
            names.push(label.name);
        }
    }
    Err(Fault::OtherMatlab("crowded with too many variables"))
}

/// Whether the file is big-endian.
fn header(file: &mut impl Read) -> Result<bool, Fault> {
    let mut header = Vec::new();
    file.take(HEADER_BYTES as u64).read_to_end(&mut header)?;
    let format = match header.get(124..) {
        Some([0, 1, b'I', b'M']) => return Ok(false),
        Some([1, 0, b'M', b'I']) => return Ok(true),
        Some([0, 2, b'I', b'M'] | [2, 0, b'M', b'I']) => "in MATLAB's format v7.3",
        _ if header.starts_with(b"MATLAB 5") => return Err(Fault::Damaged),
        _ if header.starts_with(b"\x89HDF") => "in the format HDF5",
        _ if header.starts_with(b"# Created by Octave") => "in Octave's text format",
        _ => "not in one of MATLAB's formats v5 to v7",
    };
    Err(Fault::OtherMatlab(format))
}

/// What a variable says of itself.
struct Label {
    flags: u32,
    dimensions: Vec<u64>,
    name: String,
}

/// A sequence of tagged elements.
struct Elements<'a> {
    stream: Box<dyn Read + 'a>,
    is_big_endian: bool,
}

impl<'a> Elements<'a> {
    /// The parts of the variable that starts here, and how many bytes of the file it takes.
    fn of_variable(file: &'a mut impl BufRead, is_big_endian: bool) -> Result<(Self, u64), Fault> {
        let [kind, bytes] = Elements::new(&mut *file, is_big_endian).tag()?;
        let body = file.take(bytes.into());
        let parts = match kind {
            MATRIX => Elements::new(body, is_big_endian),
            COMPRESSED => {
                let mut inflated = Elements::new(ZlibDecoder::new(body), is_big_endian);
                let [MATRIX, _] = inflated.tag()? else {
                    return Err(Fault::Damaged);
                };
                inflated
            }
            _ => return Err(Fault::Damaged),
        };
        Ok((parts, 8 + u64::from(bytes)))
    }

    fn new(stream: impl Read + 'a, is_big_endian: bool) -> Self {
        Elements {
            stream: Box::new(stream),
            is_big_endian,
        }
    }

    fn label(&mut self) -> Result<Label, Fault> {
        let flags = *self.numbers(LABEL_BYTES)?.first().ok_or(Fault::Damaged)? as u32;
        let dimensions = match flags & 0xff {
            OPAQUE => Vec::new(),
            _ => self.counts(LABEL_BYTES)?,
        };
        let name = String::from_utf8_lossy(&self.element(LABEL_BYTES)?.1).into_owned();
        Ok(Label {
            flags,
            dimensions,
            name,
        })
    }

    fn matrix(&mut self, label: &Label) -> Result<StoredMatrix, Fault> {
        let class = label.flags & 0xff;
        if class != SPARSE && !NUMERIC.contains(&class) {
            return Err(Fault::NotNumeric(match class {
                1 => "a cell array",
                2 => "a struct",
                4 => "text",
                _ => "an object, such as `ss` makes",
            }));
        } else if label.flags & COMPLEX != 0 {
            return Err(Fault::Complex);
        }
        let shape = stored::shape(&label.dimensions)?;
        let values = match class {
            SPARSE => self.sparse_entries(shape)?,
            _ => self.numbers(PART_BYTES)?,
        };
        // Only reading to the end makes the decoder compare its checksum.
        let mut rest = (&mut self.stream).take(PART_BYTES.into());
        io::copy(&mut rest, &mut io::sink())?;
        stored::from_columns(shape, &values)
    }

    /// All entries, column by column, from compressed sparse columns.
    fn sparse_entries(&mut self, [rows, columns]: [usize; 2]) -> Result<Vec<f64>, Fault> {
        let row_of_entry = self.counts(PART_BYTES)?;
        let column_starts = self.counts(PART_BYTES)?;
        let entries = self.numbers(PART_BYTES)?;
        if column_starts.len() != columns + 1 || !column_starts.is_sorted() {
            return Err(Fault::Damaged);
        }
        let mut filled = vec![None; rows * columns];
        for (column, ends) in column_starts.windows(2).enumerate() {
            for entry in ends[0] as usize..ends[1] as usize {
                let row = row_of_entry.get(entry).filter(|&&row| row < rows as u64);
                let (&row, &value) = row.zip(entries.get(entry)).ok_or(Fault::Damaged)?;
                if filled[column * rows + row as usize]
                    .replace(value)
                    .is_some()
                {
                    return Err(Fault::Damaged);
                }
            }
        }
        Ok(filled.into_iter().map(Option::unwrap_or_default).collect())
    }

    fn counts(&mut self, most_bytes: u32) -> Result<Vec<u64>, Fault> {
        let numbers = self.numbers(most_bytes)?.into_iter();
        let counts = numbers.map(|n| (n >= 0.0 && n.fract() == 0.0).then_some(n as u64));
        counts.collect::<Option<_>>().ok_or(Fault::Damaged)
    }

    /// The next element's numbers. MATLAB stores them in the narrowest type that holds them all.
    fn numbers(&mut self, most_bytes: u32) -> Result<Vec<f64>, Fault> {
        let (kind, bytes) = self.element(most_bytes)?;
        match kind {
            1 => self.each(&bytes, |b| stored::integer(i8::from_le_bytes(b))),
            2 => self.each(&bytes, |b| stored::integer(u8::from_le_bytes(b))),
            3 => self.each(&bytes, |b| stored::integer(i16::from_le_bytes(b))),
            4 => self.each(&bytes, |b| stored::integer(u16::from_le_bytes(b))),
            5 => self.each(&bytes, |b| stored::integer(i32::from_le_bytes(b))),
            6 => self.each(&bytes, |b| stored::integer(u32::from_le_bytes(b))),
            7 => self.each(&bytes, |b| Ok(f32::from_le_bytes(b).into())),
            9 => self.each(&bytes, |b| Ok(f64::from_le_bytes(b))),
            12 => self.each(&bytes, |b| stored::integer(i64::from_le_bytes(b))),
            13 => self.each(&bytes, |b| stored::integer(u64::from_le_bytes(b))),
            _ => Err(Fault::Damaged),
        }
    }

    fn each<const BYTES: usize>(
        &self,
        bytes: &[u8],
        value: fn([u8; BYTES]) -> Result<f64, Fault>,
    ) -> Result<Vec<f64>, Fault> {
        let (words, []) = bytes.as_chunks() else {
            return Err(Fault::Damaged);
        };
        let values = words.iter().map(|&word| value(self.little_endian(word)));
        values.collect()
    }

    /// The next element's type and contents. A short one shares eight bytes with its tag, and a
    /// long one is padded to a multiple of eight.
    fn element(&mut self, most_bytes: u32) -> Result<(u32, Vec<u8>), Fault> {
        let first = self.word()?;
        let (kind, bytes, padded) = match first >> 16 {
            0 => {
                let bytes = self.word()?;
                (first, bytes, bytes.min(most_bytes).next_multiple_of(8))
            }
            bytes => (first & 0xffff, bytes, 4),
        };
        let mut contents = Vec::new();
        let mut stream = (&mut self.stream).take(padded.into());
        if stream.read_to_end(&mut contents)? < bytes as usize {
            return Err(Fault::Damaged);
        }
        contents.truncate(bytes as usize);
        Ok((kind, contents))
    }

    fn tag(&mut self) -> io::Result<[u32; 2]> {
        Ok([self.word()?, self.word()?])
    }

    fn word(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.stream.read_exact(&mut bytes)?;
        Ok(u32::from_le_bytes(self.little_endian(bytes)))
    }

    fn little_endian<const BYTES: usize>(&self, mut bytes: [u8; BYTES]) -> [u8; BYTES] {
        if self.is_big_endian {
            bytes.reverse();
        }
        bytes
    }
}
