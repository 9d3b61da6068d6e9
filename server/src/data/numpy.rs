//! NumPy's `.npy` arrays, and `.npz` archives of them.

use std::io::{Read, Seek};

use npyz::{DType, Deserialize, NpyFile, NpyHeader, Order, TypeChar};
use saw_grammar::internal::StoredMatrix;
use zip::ZipArchive;

use super::stored::{self, Fault};

const MAGIC: &[u8] = b"\x93NUMPY";

/// The first byte of a pickle, since Python 2.3.
const PICKLE: u8 = 0x80;

/// The longest header that NumPy itself reads by default.
const HEADER_BYTES: u32 = 10_000;

/// No side or product of sides with this many digits in all overflows 64 bits.
const SHAPE_DIGITS: usize = 19;

pub fn read_archive(mut file: impl Read + Seek, name: Option<&str>) -> Result<StoredMatrix, Fault> {
    let mut start = [0; 2];
    file.read_exact(&mut start)?;
    match start {
        [b'P', b'K'] => {}
        [PICKLE, _] => return Err(Fault::Pickle),
        _ => return Err(Fault::NotNumpy),
    }
    let mut archive = ZipArchive::new(file).map_err(|_| Fault::Damaged)?;
    let Some(index) = name.and_then(|name| archive.index_for_name(&format!("{name}.npy"))) else {
        let names = archive.file_names().filter_map(|n| n.strip_suffix(".npy"));
        return Err(Fault::NoSuchName(names.map(str::to_owned).collect()));
    };
    read_array(archive.by_index(index).map_err(|_| Fault::Damaged)?)
}

pub fn read_array(mut file: impl Read) -> Result<StoredMatrix, Fault> {
    let header = header(&mut file)?;
    let DType::Plain(kind) = header.dtype() else {
        return Err(Fault::NotNumeric("an array of records"));
    };
    if header.uses_pickled_array() {
        return Err(Fault::Pickle);
    }
    let (shape, order) = (stored::shape(header.shape())?, header.order());
    let array = NpyFile::with_header(header, &mut file);
    let values = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Float, 8) => entries(array, Ok),
        (TypeChar::Float, 4) => entries(array, |value: f32| Ok(value.into())),
        (TypeChar::Int, 8) => entries::<i64>(array, stored::integer),
        (TypeChar::Int, 4) => entries::<i32>(array, stored::integer),
        (TypeChar::Int, 2) => entries::<i16>(array, stored::integer),
        (TypeChar::Int, 1) => entries::<i8>(array, stored::integer),
        (TypeChar::Uint, 8) => entries::<u64>(array, stored::integer),
        (TypeChar::Uint, 4) => entries::<u32>(array, stored::integer),
        (TypeChar::Uint, 2) => entries::<u16>(array, stored::integer),
        (TypeChar::Uint, 1) => entries::<u8>(array, stored::integer),
        (TypeChar::Bool, 1) => entries::<bool>(array, stored::integer),
        (TypeChar::Complex, _) => Err(Fault::Complex),
        (TypeChar::Float, _) => Err(Fault::NotNumeric("neither `float32` nor `float64`")),
        _ => Err(Fault::NotNumeric("an array of text, dates or bytes")),
    }?;
    // An archive compares its checksum only at the end of a member.
    if file.read(&mut [0])? > 0 {
        return Err(Fault::Damaged);
    }
    match order {
        Order::C => stored::from_rows(shape, values),
        Order::Fortran => stored::from_columns(shape, &values),
    }
}

fn entries<T: Deserialize>(
    array: NpyFile<impl Read>,
    value: fn(T) -> Result<f64, Fault>,
) -> Result<Vec<f64>, Fault> {
    array.into_vec()?.into_iter().map(value).collect()
}

/// The header is a Python literal. Its parser trusts the stated length, the depth of brackets and
/// the size of numbers, so those are looked at first.
fn header(file: &mut impl Read) -> Result<NpyHeader, Fault> {
    let mut bytes = Vec::new();
    file.take(8).read_to_end(&mut bytes)?;
    let length_bytes = match bytes.strip_prefix(MAGIC) {
        Some([1, _]) => 2,
        Some([2 | 3, _]) => 4,
        Some(_) => return Err(Fault::Damaged),
        None if bytes.first() == Some(&PICKLE) => return Err(Fault::Pickle),
        None if MAGIC.starts_with(&bytes) => return Err(Fault::Damaged),
        None => return Err(Fault::NotNumpy),
    };
    let mut length = [0; 4];
    file.read_exact(&mut length[..length_bytes])?;
    bytes.extend(&length[..length_bytes]);
    let (start, length) = (bytes.len(), u32::from_le_bytes(length));
    if length > HEADER_BYTES {
        return Err(Fault::Damaged);
    }
    file.take(length.into()).read_to_end(&mut bytes)?;

    let literal = &bytes[start..];
    let opened = literal.iter().filter(|byte| b"{([".contains(byte)).count();
    let in_shape = literal.iter().skip_while(|&&byte| byte != b'(');
    let in_shape = || in_shape.clone().skip(1).take_while(|&&byte| byte != b')');
    if literal.contains(&b'[') {
        return Err(Fault::NotNumeric("an array of records"));
    } else if opened != 2
        || in_shape().any(|byte| !b"0123456789, L".contains(byte))
        || in_shape().filter(|byte| byte.is_ascii_digit()).count() > SHAPE_DIGITS
    {
        return Err(Fault::Damaged);
    }
    Ok(NpyHeader::from_reader(&bytes[..])?)
}
