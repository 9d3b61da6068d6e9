//! Sample texts, and ways to look at what the crate makes of them.

use std::fmt::Write;
use std::path::Path;

use num_rational::BigRational;
use num_traits::Signed;
use saw_grammar::internal::{
    self, Binary, ControlLoop, Environment, LoopAnalysis, StoredMatrix, Term, Unary, Variable,
};
use saw_grammar::{Diagnostic, Edit, ExprId, Model, Node, Span, analyze};

pub const EXTENDED: &str = "\
state x, v
input u
x' = v
v' = -0.1 * v + u
u = -0.375 * x - 1.15 * v
period 0.2
misses at most 2 in 5
safe x in [-3, 3], v in [-3, 3]
initial x in [-1, 1], v in [-1, 1]
";

/// The same loop, with a grid and a step.
pub const CLASSIC: &str = "\
2 1 50
x v u
v
-0.1 * v + u
-0.375 * x - 1.15 * v
0.2 0.01
2 5
-3 3
-3 3
-1 1
-1 1
";

/// A loop in matrices, with a memory.
pub const MATRICES: &str = "\
state x[2]
memory z
input u
const A = [0 1; 0 -0.5]
const B = [0; 1]
const K = [4 3]
x' = A * x + B * u
u = -K * x - z
next z = z + period * x[1]
rate 50 Hz
misses at most 1 in 5
safe x[1] in [-1, 1]
initial x in [-0.3, 0.3]
";

/// `text` with the first `old` replaced.
#[track_caller]
pub fn edit(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no {old:?} in {text:?}");
    text.replacen(old, new, 1)
}

#[track_caller]
pub fn model(text: &str) -> Model {
    let analysis = analyze(text);
    analysis
        .model
        .unwrap_or_else(|| panic!("{}", render(text, &analysis.diagnostics)))
}

/// Data files as a hook would give them: `ones` is named for its shape, as in `load("2x3", "ones")`.
fn load(path: &str, name: Option<&str>) -> Result<StoredMatrix, String> {
    let (rows, columns, values) = match (path, name) {
        ("A.csv", None) => (2, 2, vec![0.0, 1.0, -0.1, -0.5]),
        ("gap.csv", None) => (2, 2, vec![0.0, 1.0, f64::NAN, 0.0]),
        (shape, Some("ones")) => {
            let counts = shape
                .split_once('x')
                .and_then(|(rows, columns)| rows.parse().ok().zip(columns.parse().ok()));
            let (rows, columns) = counts.ok_or("no shape")?;
            (rows, columns, vec![1.0; rows * columns])
        }
        _ => return Err(format!("cannot read `{path}`")),
    };
    let values = values.into();
    Ok(StoredMatrix {
        rows,
        columns,
        values,
    })
}

/// The analysis of the whole language.
pub fn inspect(text: &str) -> LoopAnalysis {
    internal::analyze(
        text,
        &Environment {
            load: &load,
            overrides: &[],
        },
    )
}

#[track_caller]
pub fn control_loop(text: &str) -> ControlLoop {
    let analysis = inspect(text);
    analysis
        .model
        .unwrap_or_else(|| panic!("{}", render(text, &analysis.diagnostics)))
}

pub fn codes(text: &str) -> Vec<&'static str> {
    inspect(text)
        .diagnostics
        .iter()
        .map(|diagnostic| diagnostic.code.as_str())
        .collect()
}

/// An expression in prefix form.
pub fn show(model: &Model, id: ExprId) -> String {
    match model.exprs[id] {
        Node::Number(ref value) => value.to_string(),
        Node::Pi => "pi".to_owned(),
        Node::State(index) => model.states[index].name.clone(),
        Node::Input(index) => model.inputs[index].name.clone(),
        Node::Disturbance(index) => model.disturbances[index].name.clone(),
        Node::Parameter(index) => model.parameters[index].name.clone(),
        Node::Neg(operand) => format!("(Neg {})", show(model, operand)),
        Node::Call(function, argument) => format!("({function:?} {})", show(model, argument)),
        Node::Binary(operator, left, right) => format!(
            "({operator:?} {} {})",
            show(model, left),
            show(model, right)
        ),
    }
}

/// A term in prefix form.
pub fn show_term(model: &ControlLoop, id: ExprId) -> String {
    let term = &model.terms[id];
    let head = match *term {
        Term::Number(ref value) => return value.to_string(),
        Term::Pi => return "pi".to_owned(),
        Term::Variable(variable) => {
            return match variable {
                Variable::State(index) => model.states[index].name.clone(),
                Variable::Memory(index) => model.memories[index].name.clone(),
                Variable::Input(index) => model.inputs[index].name.clone(),
                Variable::Applied(index) => format!("applied:{}", model.inputs[index].name),
                Variable::Disturbance(index) => model.disturbances[index].name.clone(),
                Variable::Parameter(index) => model.parameters[index].name.clone(),
            };
        }
        Term::Unary(function, _) => format!("{function:?}"),
        Term::Binary(operator, ..) => format!("{operator:?}"),
        Term::If(test, ..) => format!("If{}", if test.strict { "<" } else { "<=" }),
        Term::Nominal(_) => "Nominal".to_owned(),
    };
    let operands = term.operands().map(|operand| show_term(model, operand));
    format!("({head} {})", operands.collect::<Vec<_>>().join(" "))
}

/// The exact value of a rational term of the states.
pub fn evaluate(model: &ControlLoop, id: ExprId, states: &[BigRational]) -> BigRational {
    let value = |id| evaluate(model, id, states);
    match model.terms[id] {
        Term::Number(ref value) => value.clone(),
        Term::Variable(Variable::State(index)) => states[index].clone(),
        Term::Unary(Unary::Neg, operand) => -value(operand),
        Term::Unary(Unary::Abs, operand) => value(operand).abs(),
        Term::Binary(operator, left, right) => {
            let (left, right) = (value(left), value(right));
            match operator {
                Binary::Add => left + right,
                Binary::Sub => left - right,
                Binary::Mul => left * right,
                Binary::Div => left / right,
                Binary::Pow => left.pow(right.to_integer().try_into().unwrap()),
                Binary::Min => left.min(right),
                Binary::Max => left.max(right),
                Binary::Atan2 => panic!("an angle is not rational"),
            }
        }
        Term::If(test, then, otherwise) => {
            let (lesser, greater) = (value(test.lesser), value(test.greater));
            let holds = lesser < greater || (lesser == greater && !test.strict);
            value(if holds { then } else { otherwise })
        }
        ref other => panic!("{other:?} is not rational in the states"),
    }
}

pub fn ratio(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

/// The name and the text of each file in the folders of `tests/models`.
pub fn shared_models() -> Vec<(String, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/models");
    let files = ["paper", "edge", "ladder"]
        .into_iter()
        .flat_map(|folder| root.join(folder).read_dir().unwrap());
    let read = |path: &Path| {
        (
            path.display().to_string(),
            std::fs::read_to_string(path).unwrap(),
        )
    };
    let models: Vec<_> = files.map(|file| read(&file.unwrap().path())).collect();
    assert!(models.len() >= 35);
    models
}

/// Diagnostics with their source lines, and the lines that each fix brings in.
pub fn render(text: &str, diagnostics: &[Diagnostic]) -> String {
    let mut out = String::new();
    for diagnostic in diagnostics {
        writeln!(
            out,
            "{:?}[{}]: {}",
            diagnostic.severity, diagnostic.code, diagnostic.message
        )
        .unwrap();
        underline(&mut out, text, diagnostic.span, "^", "");
        for label in &diagnostic.labels {
            underline(&mut out, text, label.span, "-", &label.message);
        }
        writeln!(out, "  hint: {}", diagnostic.hint.as_ref().expect("a hint")).unwrap();
        for fix in &diagnostic.fixes {
            let fixed = Edit::apply(&fix.edits, text);
            let new: Vec<&str> = fixed
                .lines()
                .filter(|line| text.lines().all(|old| old != *line))
                .collect();
            writeln!(out, "  fix: {} => {new:?}", fix.title).unwrap();
        }
    }
    out
}

fn underline(out: &mut String, text: &str, span: Span, mark: &str, message: &str) {
    let start = text[..span.start]
        .rfind('\n')
        .map_or(0, |newline| newline + 1);
    let line = text[start..].lines().next().unwrap_or("");
    let number = text[..start].matches('\n').count() + 1;
    let indent = " ".repeat(text[start..span.start].chars().count());
    let width = text[span.range()]
        .lines()
        .next()
        .map_or(1, |marked| marked.chars().count());
    let marks = format!("{indent}{} {message}", mark.repeat(width));
    writeln!(out, "{number:4} | {line}\n     | {}", marks.trim_end()).unwrap();
}
