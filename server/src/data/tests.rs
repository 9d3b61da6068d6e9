//! On the files that `tests/data/write.py` has NumPy, SciPy and Octave write.

use std::time::SystemTime;

use tempfile::TempDir;

use super::*;

type Rows = Vec<Vec<f64>>;

fn a() -> Rows {
    vec![vec![0.1, -2.0, 0.0], vec![0.0, 1.0 / 3.0, 6e-300]]
}

fn whole() -> Rows {
    vec![vec![1.0, -2.0, 0.0], vec![0.0, 3.0, 100.0]]
}

fn samples() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/data")
}

fn rows(matrix: StoredMatrix) -> Rows {
    let rows = matrix.values.chunks(matrix.columns);
    rows.map(<[f64]>::to_vec).collect()
}

/// Loads `file` or `file:name`.
fn load_in(folder: &Path, call: &str) -> Result<Rows, String> {
    let (file, name) = call
        .split_once(':')
        .map_or((call, None), |(f, n)| (f, Some(n)));
    let cache = Cache::default();
    cache.reader(Some(folder), None).load(file, name).map(rows)
}

fn load_bytes(call: &str, bytes: impl AsRef<[u8]>) -> Result<Rows, String> {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join(call.split(':').next().unwrap()), bytes).unwrap();
    load_in(folder.path(), call)
}

#[track_caller]
fn assert_refused(loaded: Result<Rows, String>, cause: &str) {
    let message = loaded.expect_err(cause);
    assert!(message.contains(cause), "no {cause:?} in {message:?}");
}

#[test]
fn every_writer_gives_the_same_doubles() {
    let check = |call: &str, rows: Rows| assert_eq!(load_in(&samples(), call), Ok(rows), "{call}");
    let column = || vec![vec![1.0], vec![2.0], vec![3.0]];
    for file in ["scipy", "scipy_compressed", "octave_v6", "octave_v7"] {
        check(&format!("{file}.mat:A"), a());
        check(&format!("{file}.mat:S"), a());
        check(&format!("{file}.mat:whole"), whole());
        check(&format!("{file}.mat:gain"), vec![vec![2.5]]);
    }
    for call in [
        "rows.npy",
        "columns.npy",
        "big_endian.npy",
        "plain.npz:A",
        "compressed.npz:A",
        "numpy.csv",
        "numpy.txt",
    ] {
        check(call, a());
    }
    for file in ["compressed.npz", "octave_v7.mat"] {
        check(&format!("{file}:whole"), whole());
        check(&format!("{file}:low"), vec![vec![0.1f32.into()]]);
        check(&format!("{file}:flags"), vec![vec![1.0, 0.0]]);
    }
    check("octave.csv", whole());
    check("plain.npz:gain", vec![vec![2.5]]);
    check("plain.npz:column", column());
    check("octave_v7.mat:column", column());
    check("octave_v7.mat:span", vec![vec![1.0, 2.0, 3.0]]);
    check("octave_v7.mat:zero", vec![vec![0.0; 3]; 2]);
}

#[test]
fn what_is_no_real_matrix_is_refused_with_its_cause() {
    for (call, cause) in [
        ("nowhere.mat:A", "there is no file `nowhere.mat`"),
        ("write.py", "cannot tell the format"),
        (
            "scipy.mat:B",
            "has no `B`; it holds `A`, `S`, `whole`, `gain`",
        ),
        ("scipy.mat", "name the matrix"),
        ("plain.npz:B", "has no `B`; it holds `A`, `gain`, `column`"),
        ("rows.npy:A", "write `load(\"rows.npy\")`"),
        ("octave_v7.mat:z", "complex"),
        ("scipy_compressed.mat:z", "complex"),
        ("compressed.npz:z", "complex"),
        ("octave_v7.mat:plant", "a struct"),
        ("octave_v7.mat:text", "is text"),
        ("octave_v6.mat:cells", "a cell array"),
        ("octave_v7.mat:cube", "3 dimensions"),
        ("compressed.npz:cube", "3 dimensions"),
        ("compressed.npz:text", "text"),
        ("compressed.npz:records", "records"),
        ("compressed.npz:inexact", "beyond 2^53"),
        ("scipy_compressed.mat:inexact", "beyond 2^53"),
        ("compressed.npz:huge", "1500 by 1500, past the limit"),
        ("scipy_compressed.mat:huge", "1500 by 1500, past the limit"),
        ("scipy_compressed.mat:huge_sparse", "1000000000 by 2, past"),
        ("octave_v4.mat:A", "save('octave_v4.mat', '-v7', 'A')"),
        ("octave_text.mat:A", "Octave's text format; save it with"),
        ("octave_hdf5.mat:A", "HDF5; save it with"),
        ("objects.npy", "is a pickle"),
        ("pickled.npy", "numpy.savez"),
        ("sparse.npz:A", "toarray()"),
    ] {
        assert_refused(load_in(&samples(), call), cause);
    }
}

/// MATLAB puts its own header in the block that HDF5 leaves to its users.
#[test]
fn v7_3_is_refused_with_the_command_that_saves_v7() {
    let mut file = format!("{:124}\0\x02IM{:384}", "MATLAB 7.3 MAT-file", "").into_bytes();
    file.extend(fs::read(samples().join("octave_hdf5.mat")).unwrap());
    let cause = "v7.3; save it with `save('a.mat', '-v7', 'A')`";
    assert_refused(load_bytes("a.mat:A", file), cause);
}

/// No program at hand writes big-endian files, or narrows doubles as MATLAB does.
#[test]
fn big_endian_doubles_stored_as_bytes_are_read() {
    let mut file = format!("{:124}\x01\0MI", "MATLAB 5.0 MAT-file").into_bytes();
    let [flags, dimensions] = [[6, 8, 6, 0], [5, 8, 2, 2]];
    let [name, entries] = [[0x1_0001, 0x4100_0000], [0x4_0002, 0x0102_03ff]];
    let words: Vec<u32> = [&[14, 48][..], &flags, &dimensions, &name, &entries].concat();
    file.extend(words.into_iter().flat_map(u32::to_be_bytes));
    let rows = vec![vec![1.0, 3.0], vec![2.0, 255.0]];
    assert_eq!(load_bytes("a.mat:A", file), Ok(rows));
}

fn parse(file: &str, bytes: &[u8], name: &str) -> Result<Rows, Fault> {
    let stream = std::io::Cursor::new(bytes);
    let matrix = match file.rsplit('.').next() {
        Some("mat") => matlab::read(stream, Some(name)),
        Some("npz") => numpy::read_archive(stream, Some(name)),
        _ => numpy::read_array(stream),
    };
    matrix.map(|matrix| matrix.values.chunks(3).map(<[f64]>::to_vec).collect())
}

#[test]
fn a_cut_or_changed_byte_never_panics_and_a_checksum_catches_it() {
    for (file, name, has_checksum) in [
        ("scipy.mat", "S", false),
        ("octave_v7.mat", "S", true),
        ("plain.npz", "A", true),
        ("rows.npy", "", false),
    ] {
        let whole = fs::read(samples().join(file)).unwrap();
        assert_eq!(parse(file, &whole, name), Ok(a()));
        for at in 0..whole.len() {
            // A MAT-file that is cut between two variables is a shorter MAT-file.
            let cut = parse(file, &whole[..at], name);
            assert!(cut.is_err() || cut == Ok(a()), "{file} cut at {at}");
            for flipped in [0x01, 0x10, 0xff] {
                let mut changed = whole.clone();
                changed[at] ^= flipped;
                if let (Ok(rows), true) = (parse(file, &changed, name), has_checksum) {
                    assert_eq!(rows, a(), "{file} changed at {at}");
                }
            }
        }
        let short = &whole[..whole.len() - 30];
        assert_eq!(parse(file, short, name), Err(Fault::Damaged), "{file}");
    }
}

#[test]
fn only_regular_files_within_the_limit_are_opened() {
    let folder = TempDir::new().unwrap();
    fs::create_dir(folder.path().join("folder.csv")).unwrap();
    assert_refused(load_in(folder.path(), "folder.csv"), "not a regular file");
    let large = File::create(folder.path().join("large.npy")).unwrap();
    large.set_len(FILE_BYTES + 1).unwrap();
    assert_refused(load_in(folder.path(), "large.npy"), "limit of 256 MiB");
    assert_refused(load_bytes("a.csv", "0\n".repeat(3 << 20)), "limit of 4 MiB");
}

#[test]
fn tables_are_read_as_spreadsheets_save_them() {
    let expected = Ok(vec![vec![1.5, -2.0], vec![0.25, 1000.0]]);
    for text in [
        "1.5,-2\n0.25,1000",
        "\u{feff}1.5,-2\r\n0.25,1.00E+03\r\n\r\n",
        "1.5, -2,\r0.25, 1e3,\r",
        "1,5;-2\n0,25;1000\n",
        "1,5\t−2\n0,25\t1000\n",
        "\"1,5\",\"-2\"\n\"0,25\",\"1000\"\n",
        "sep=;\n1.5;-2\n;\n0.25;+1000\n",
        "  1.5   -2\n  .25  1000\n",
        "Gains; second try,,\n,,\n,left,right\nfirst,1.5,-2\nsecond,0.25,1000\n",
        "a,b\n[m/s],-\n1.5,-2\n0.25,1000\n",
        ",0,1\n0,1.5,-2\n1,0.25,1000\n",
        ",,\n,1.5,-2\n,0.25,1000\n",
    ] {
        assert_eq!(load_bytes("a.csv", text), expected, "{text:?}");
    }
    let wide = "\u{feff}1.5\t-2\r\n0.25\t1000\r\n".encode_utf16();
    let wide: Vec<u8> = wide.flat_map(u16::to_le_bytes).collect();
    assert_eq!(load_bytes("A.TXT", wide), expected);
}

#[test]
fn row_numbers_are_left_out() {
    for text in [
        // pandas: as it is, with tabs, saved twice, and with several levels of names.
        ",kp,kd\n0,5.0,0.5\n1,2.0,3.0\n",
        "\tkp\tkd\n0\t5.0\t0.5\n1\t2.0\t3.0\n",
        "Unnamed: 0,kp,kd\n0,5.0,0.5\n1,2.0,3.0\n",
        ",Unnamed: 0,kp,kd\n0,0,5.0,0.5\n1,1,2.0,3.0\n",
        "Unnamed: 0,0,1\n0,5.0,0.5\n1,2.0,3.0\n",
        ",0,1\na,5.0,0.5\nb,2.0,3.0\n",
        ",gain,gain\n,p,d\n0,5.0,0.5\n1,2.0,3.0\n",
        ",,kp,kd\na,0,5.0,0.5\nb,1,2.0,3.0\n",
        // R: `write.csv`, `write.csv2` and `write.table`.
        "\"\",\"V1\",\"V2\"\n\"1\",5,0.5\n\"2\",2,3\n",
        "\"\";\"V1\";\"V2\"\n\"1\";5;0,5\n\"2\";2;3\n",
        "\"V1\" \"V2\"\n\"1\" 5 0.5\n\"2\" 2 3\n",
        "\"V1\" \"V2\"\n\"a\" 5 0.5\n\"b\" 2 3\n",
        "\"1\" 5 0.5\n\"2\" 2 3\n",
        // MATLAB's `writetable`.
        "Row,kp,kd\na,5,0.5\nb,2,3\n",
    ] {
        let expected = vec![vec![5.0, 0.5], vec![2.0, 3.0]];
        assert_eq!(load_bytes("a.csv", text), Ok(expected), "{text:?}");
    }
    for series in [",0\n0,5\n", ",kp\n0,5\n", "\"x\"\n\"1\" 5\n"] {
        assert_eq!(
            load_bytes("a.csv", series),
            Ok(vec![vec![5.0]]),
            "{series:?}"
        );
    }
}

#[test]
fn a_column_that_counts_is_data_unless_something_marks_it() {
    for heading in ["", "a,b\n", "t,x\n,m\n", "sep=,\n", "# Plant\n"] {
        let loaded = load_bytes("a.csv", format!("{heading}0,1\n1,0.5\n"));
        assert_eq!(
            loaded,
            Ok(vec![vec![0.0, 1.0], vec![1.0, 0.5]]),
            "{heading:?}"
        );
    }
}

#[test]
fn a_column_that_may_number_the_rows_is_refused() {
    for (text, cause) in [
        (",kp,kd\n3,5,0.5\n7,2,3\n", "it has no heading"),
        (",x\n0.0,5\n0.1,2\n", "it has no heading"),
        (",,x\n0,0,5\n0,1,2\n", "it has no heading"),
        (",Gains,\n1,5,0.5\n", "it has no heading"),
        ("\"V1\" \"V2\"\n\"3\" 5 0.5\n", "it has no heading"),
        ("V1 V2\n1 5 0.5\n", "one cell short"),
        (" kp kd\n0.1 5 0.5\n", "one cell short"),
        ("Plant\n0,1\n1,0\n", "one cell short"),
        ("index,kp,kd\n0,5,0.5\n", "its heading suggests"),
        ("Row,kp,kd\n1,5,0.5\n", "its heading suggests"),
    ] {
        assert_refused(load_bytes("a.csv", text), cause);
    }
}

#[test]
fn a_bad_table_is_placed_but_never_quoted() {
    for (text, cause) in [
        ("1,2\n\n3,secret\n", "line 3, column 2 is not a number"),
        ("1,secret\n3,4\n", "line 1, column 2 is not a number"),
        ("1,2\n3\n", "line 2, column 2 is empty"),
        (",2\n3,4\n", "line 1, column 1 is empty"),
        ("nan\n1\n", "line 1, column 1 is not finite"),
        ("Infinity\n1\n", "line 1, column 1 is not finite"),
        ("Infinity,1\n", "line 1, column 1 is not finite"),
        ("True,False\n1,0\n", "line 1, column 1 is not a number"),
        ("#DIV/0!\n1\n", "line 1, column 1 is not a number"),
        ("1,1e999\n", "is not finite"),
        ("1+2i,3\n", "is complex"),
        ("\"1,234\",5\n", "decimals or thousands"),
        ("1.234;0,5\n", "no grouping"),
        ("secret=password\n", "it holds none"),
        ("", "it holds none"),
        ("secret\0\0\0", "it is not text"),
    ] {
        let loaded = load_bytes("a.csv", text);
        assert!(!format!("{loaded:?}").contains("secret"));
        assert_refused(loaded, cause);
    }
}

#[test]
fn a_file_is_read_again_exactly_when_it_has_changed() {
    let (folder, cache) = (TempDir::new().unwrap(), Cache::default());
    let path = folder.path().join("k.csv");
    let load = || {
        let reader = cache.reader(Some(folder.path()), None);
        (reader.load("k.csv", None), reader.files_read().remove(0))
    };
    let (_, missing) = load();
    assert!(missing.is_current());

    fs::write(&path, "1").unwrap();
    let file = File::options().write(true).open(&path).unwrap();
    file.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    let ((first, stamp), (again, _)) = (load(), load());
    let (first, again) = (first.unwrap().values, again.unwrap().values);
    assert!(std::sync::Arc::ptr_eq(&first, &again));
    assert!(stamp.is_current() && !missing.is_current());

    // These writes may all fall within one step of the file system's clock.
    for gain in 2..10 {
        fs::write(&path, gain.to_string()).unwrap();
        assert_eq!(load().0.unwrap().values[..], [f64::from(gain)]);
    }
    assert!(!stamp.is_current());
}

#[test]
fn a_confined_reader_stays_inside_its_folders() {
    let (top, cache) = (TempDir::new().unwrap(), Cache::default());
    let workspace = [top.path().join("workspace")];
    let (models, outside) = (workspace[0].join("models"), top.path().join("out.csv"));
    fs::create_dir_all(&models).unwrap();
    fs::write(workspace[0].join("in.csv"), "1").unwrap();
    fs::write(&outside, "2").unwrap();
    let reader = cache.reader(Some(&models), Some(&workspace));
    let load = |path: &str| reader.load(path, None).map(rows);

    assert_eq!(load("../in.csv"), Ok(vec![vec![1.0]]));
    assert_refused(load("missing.csv"), "there is no file");
    let mut escapes = vec!["../../out.csv", "../../missing.csv"];
    escapes.push(outside.to_str().unwrap());
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(top.path(), models.join("link")).unwrap();
        escapes.extend(["link/out.csv", "link/missing.csv"]);
    }
    for path in escapes {
        assert_refused(load(path), "outside the workspace");
    }
    assert_eq!(reader.files_read().len(), 2);
    let unsaved = cache.reader(None, None).load("in.csv", None);
    assert_refused(unsaved.map(rows), "save the model first");
}
