//! Files as people save them give the model of the clean file.

use saw_grammar::{Code, Encoding, Spelling, analyze, decode, format};

use crate::support::{CLASSIC, EXTENDED, edit, model};

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn any_encoding_is_read_and_written_back() {
    for clean in [EXTENDED, CLASSIC] {
        let text = format!("# Größe – 20 °C\n{}", clean.replace('*', "×"));
        let marked = format!("\u{FEFF}{text}");
        let latin1 = text
            .chars()
            .map(|character| u8::try_from(character).unwrap_or(0x96))
            .collect();
        for bytes in [
            text.clone().into_bytes(),
            marked.clone().into_bytes(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            latin1,
        ] {
            let decoded = decode(&bytes).unwrap();
            assert_eq!(decoded.text, text);
            assert_eq!(decoded.encoding.encode(&decoded.text), bytes);
        }
        assert_eq!(model(&marked), model(clean));
    }
}

#[test]
fn formatting_keeps_the_bytes_of_a_comment_in_an_unknown_code_page() {
    // The first two bytes are also valid UTF-8, and the last is also a no-break space.
    let bytes = [b"# \xD7\xB4\xCC\xAC\xB1\xA0\n", EXTENDED.as_bytes()].concat();
    let decoded = decode(&bytes).unwrap();
    assert_eq!(
        decoded.encoding.encode(&format(&decoded.text).unwrap()),
        bytes
    );
}

#[test]
fn a_latin1_comment_does_not_spoil_a_utf8_name() {
    let text = EXTENDED.replace('v', "ω");
    let decoded = decode(&[b"# caf\xE9\n", text.as_bytes()].concat()).unwrap();
    assert_eq!(
        (decoded.text, decoded.encoding),
        (format!("# café\n{text}"), Encoding::Mixed)
    );
}

#[test]
fn binary_and_damaged_files_are_refused() {
    for bytes in [
        &b"\x89PNG\r\n\x1A\n\0\0\0\rIHDR\0\0\0\x01"[..],
        b"\xFF\xFEx\0y",
        b"\xFF\xFE\0\xD8x\0",
    ] {
        assert_eq!(decode(bytes).unwrap_err().code, Code::NotText);
    }
}

#[test]
fn layout_and_pasted_characters_change_nothing() {
    for clean in [EXTENDED, CLASSIC] {
        for (old, new) in [
            ("\n", "\r\n"),
            ("\n", "\r"),
            ("\n", "\r\r\n"),
            ("\n", " \n\n\t"),
            ("\n", " # it's 5% @ (\n# \u{2028} \u{C} more\n"),
            (" ", "\t"),
            (" ", "\u{A0}"),
            (" ", " \u{202F}\u{2009}"),
            ("-", "−"),
            ("-", "–"),
            ("*", "×"),
            (" * ", "·"),
            ("'", "′"),
            ("0.2", "2e−1"),
        ] {
            let text = clean.replace(old, new);
            assert_eq!(model(&text), model(clean), "{new:?}");
            assert_eq!(model(text.trim_end()), model(clean), "{new:?}");
        }
    }
}

#[test]
fn keywords_and_functions_take_any_letter_case_and_names_do_not() {
    let clean = edit(EXTENDED, "0.2", "200 ms")
        + "on miss hold\nmeets at least 1 in a row in 3\nsafe sin(x) <= pi";
    assert_eq!(model(&clean.to_uppercase()).exprs, model(&clean).exprs);
    assert_eq!(
        model(&clean.to_uppercase()).constraints,
        model(&clean).constraints
    );
    assert!(analyze(&edit(EXTENDED, "+ u", "+ U")).model.is_none());
}

#[test]
fn a_classic_file_may_have_any_title() {
    for title in [
        "Cart",
        "2D cart, take 3",
        "2024-01-05 run",
        "state feedback",
        "x' = v (",
        "% cart",
        "// cart",
        "-----",
        "Wagen № 1 🚃",
    ] {
        let text = format!("# first\n\n{title}\n\n{CLASSIC}");
        assert_eq!(model(&text), model(CLASSIC), "{title}");
    }
}

#[test]
fn a_number_on_the_second_line_does_not_make_extended_text_classic() {
    for start in [
        "const _k =\n2",
        "grid 50,\n80",
        "let _e = (\n1 -2 -3)",
        "step 1 *\n0.01",
    ] {
        let analysis = analyze(&format!("{start}\n{EXTENDED}"));
        assert_eq!(
            (analysis.spelling, analysis.diagnostics),
            (Spelling::Extended, Vec::new())
        );
    }
}

#[test]
fn a_name_in_a_two_byte_encoding_gets_a_word_on_encodings() {
    // θ in GBK, CP949, Shift-JIS and Big5, and as an editor shows bytes that it cannot read.
    for theta in [
        &b"\xA6\xC8"[..],
        b"\xA5\xE8",
        b"\x83\xC6",
        b"\xA3\x63",
        "\u{FFFD}".as_bytes(),
    ] {
        let parts: Vec<&[u8]> = EXTENDED.split('x').map(str::as_bytes).collect();
        let analysis = saw_grammar::analyze(&decode(&parts.join(theta)).unwrap().text);
        // Some pairs are two letters of Latin-1, and so make a name as good as any.
        let error = analysis
            .diagnostics
            .first()
            .filter(|_| analysis.model.is_none());
        assert_eq!(error.is_none(), theta[0] == 0x83);
        assert!(
            error.is_none_or(|error| error.message.contains("encoding")),
            "{error:?}"
        );
    }
}
