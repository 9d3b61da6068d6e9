//! Between the released types and those that the workspace uses. A [`Model`] and its
//! [`ControlLoop`] number their expressions alike.

use crate::internal::{
    Binary, ControlLoop, Evolution, LoopInput, LoopOutline, LoopState, LoopSymbol, NameKind,
    OnOverrun, SafeCondition, StatementForm, Term, Terms, Unary, Variable,
};
use crate::{
    Condition, Exprs, Function, Input, Model, Node, Operator, Outline, State, Statement,
    StatementKind, Symbol, SymbolKind,
};

impl From<&Model> for ControlLoop {
    fn from(model: &Model) -> ControlLoop {
        let mut terms = Terms::default();
        for node in model.exprs.nodes() {
            terms.push(term(node));
        }
        let states = model.states.iter().map(|state| LoopState {
            name: state.name.clone(),
            evolution: Evolution::Derivative(state.derivative),
            safe: Some(state.safe),
            initial: state.initial,
        });
        let inputs = model.inputs.iter().map(|input| LoopInput {
            name: input.name.clone(),
            law: input.law,
            initial: None,
        });
        let conditions = model.conditions.iter().map(|condition| SafeCondition {
            lesser: condition.lesser,
            greater: condition.greater,
            after: 0,
        });
        ControlLoop {
            terms,
            states: states.collect(),
            memories: Vec::new(),
            inputs: inputs.collect(),
            disturbances: model.disturbances.clone(),
            parameters: model.parameters.clone(),
            period: model.period,
            constraints: model.constraints.clone(),
            on_miss: model.on_miss,
            on_overrun: OnOverrun::Kill,
            actuation: model.actuation,
            conditions: conditions.collect(),
            check: model.check,
            horizon: None,
            grid: model.grid.clone(),
            step: model.step,
        }
    }
}

fn term(node: &Node) -> Term {
    match *node {
        Node::Number(ref value) => Term::Number(value.clone()),
        Node::Pi => Term::Pi,
        Node::State(index) => Term::Variable(Variable::State(index)),
        Node::Input(index) => Term::Variable(Variable::Input(index)),
        Node::Disturbance(index) => Term::Variable(Variable::Disturbance(index)),
        Node::Parameter(index) => Term::Variable(Variable::Parameter(index)),
        Node::Neg(operand) => Term::Unary(Unary::Neg, operand),
        Node::Call(function, argument) => Term::Unary(unary(function), argument),
        Node::Binary(operator, left, right) => Term::Binary(binary(operator), left, right),
    }
}

fn unary(function: Function) -> Unary {
    match function {
        Function::Sin => Unary::Sin,
        Function::Cos => Unary::Cos,
        Function::Tan => Unary::Tan,
        Function::Atan => Unary::Atan,
        Function::Tanh => Unary::Tanh,
        Function::Exp => Unary::Exp,
        Function::Log => Unary::Log,
        Function::Sqrt => Unary::Sqrt,
        Function::Abs => Unary::Abs,
    }
}

fn binary(operator: Operator) -> Binary {
    match operator {
        Operator::Add => Binary::Add,
        Operator::Sub => Binary::Sub,
        Operator::Mul => Binary::Mul,
        Operator::Div => Binary::Div,
        Operator::Pow => Binary::Pow,
        Operator::Min => Binary::Min,
        Operator::Max => Binary::Max,
    }
}

/// Fails with the name of a construct that a [`Model`] cannot express.
impl TryFrom<&ControlLoop> for Model {
    type Error = &'static str;

    fn try_from(source: &ControlLoop) -> Result<Model, Self::Error> {
        // No `..` here: a new field must be converted or refused.
        let ControlLoop {
            terms,
            states,
            memories,
            inputs,
            disturbances,
            parameters,
            period,
            constraints,
            on_miss,
            on_overrun,
            actuation,
            conditions,
            check,
            horizon,
            grid,
            step,
        } = source;
        match (&memories[..], on_overrun, horizon) {
            ([], OnOverrun::Kill, None) => {}
            ([_, ..], _, _) => return Err("`memory`"),
            (_, OnOverrun::Skip, _) => return Err("`on overrun skip`"),
            (_, _, Some(_)) => return Err("`horizon`"),
        }
        if conditions_read_an_input(source) {
            return Err("a limit on an input");
        }
        let mut exprs = Exprs::default();
        for (_, term) in terms.iter() {
            exprs.push(node(term)?);
        }
        Ok(Model {
            exprs,
            states: states.iter().map(state).collect::<Result<_, _>>()?,
            inputs: inputs.iter().map(input).collect::<Result<_, _>>()?,
            disturbances: disturbances.clone(),
            parameters: parameters.clone(),
            period: *period,
            constraints: constraints.clone(),
            on_miss: *on_miss,
            actuation: *actuation,
            conditions: conditions.iter().map(condition).collect::<Result<_, _>>()?,
            check: *check,
            grid: grid.clone(),
            step: *step,
        })
    }
}

fn conditions_read_an_input(source: &ControlLoop) -> bool {
    let mut reads: Vec<bool> = Vec::new();
    for (_, term) in source.terms.iter() {
        let inherited = term.operands().any(|operand| reads[operand.index()]);
        reads.push(inherited || matches!(term, Term::Variable(Variable::Input(_))));
    }
    let mut conditions = source.conditions.iter();
    conditions.any(|condition| reads[condition.lesser.index()] || reads[condition.greater.index()])
}

fn state(state: &LoopState) -> Result<State, &'static str> {
    let Evolution::Derivative(derivative) = state.evolution else {
        return Err("a state in discrete time");
    };
    Ok(State {
        name: state.name.clone(),
        derivative,
        safe: state.safe.ok_or("a state without a safe range")?,
        initial: state.initial,
    })
}

fn input(LoopInput { name, law, initial }: &LoopInput) -> Result<Input, &'static str> {
    match initial {
        Some(_) => Err("a start for the actuator"),
        None => Ok(Input {
            name: name.clone(),
            law: *law,
        }),
    }
}

fn condition(condition: &SafeCondition) -> Result<Condition, &'static str> {
    match *condition {
        SafeCondition {
            lesser,
            greater,
            after: 0,
        } => Ok(Condition { lesser, greater }),
        _ => Err("`after`"),
    }
}

fn node(term: &Term) -> Result<Node, &'static str> {
    Ok(match *term {
        Term::Number(ref value) => Node::Number(value.clone()),
        Term::Pi => Node::Pi,
        Term::Variable(Variable::State(index)) => Node::State(index),
        Term::Variable(Variable::Input(index)) => Node::Input(index),
        Term::Variable(Variable::Disturbance(index)) => Node::Disturbance(index),
        Term::Variable(Variable::Parameter(index)) => Node::Parameter(index),
        Term::Variable(Variable::Memory(_)) => return Err("`memory`"),
        Term::Variable(Variable::Applied(_)) => return Err("`applied`"),
        Term::Unary(Unary::Neg, operand) => Node::Neg(operand),
        Term::Unary(wanted, argument) => {
            use Function::*;
            let mut functions = [Sin, Cos, Tan, Atan, Tanh, Exp, Log, Sqrt, Abs].into_iter();
            let function = functions.find(|&function| unary(function) == wanted);
            Node::Call(function.ok_or("one of these functions")?, argument)
        }
        Term::Binary(wanted, left, right) => {
            use Operator::*;
            let mut operators = [Add, Sub, Mul, Div, Pow, Min, Max].into_iter();
            let operator = operators.find(|&operator| binary(operator) == wanted);
            Node::Binary(operator.ok_or("`atan2`")?, left, right)
        }
        Term::If(..) => return Err("`if`"),
        Term::Nominal(_) => return Err("`nominal`"),
    })
}

impl From<LoopOutline> for Outline {
    fn from(outline: LoopOutline) -> Outline {
        let statements = outline.statements.iter().map(|statement| Statement {
            kind: statement_kind(statement.kind),
            span: statement.span,
        });
        Outline {
            symbols: outline.symbols.into_iter().map(symbol).collect(),
            statements: statements.collect(),
            tokens: outline.tokens,
            fields: outline.fields,
            conditions: outline.conditions.iter().map(|site| site.span).collect(),
            expr_spans: outline.expr_spans,
            built_in_names: outline.built_in_names,
            initial_slots: outline.initial_slots,
        }
    }
}

fn symbol(symbol: LoopSymbol) -> Symbol {
    Symbol {
        name: symbol.name,
        kind: symbol_kind(symbol.kind),
        declaration: symbol.declaration,
        statement: symbol.statement,
        references: symbol.references,
        doc: symbol.doc,
        definition: symbol.definition,
        safe: symbol.safe,
        initial: symbol.initial,
        expr: symbol.expr,
        value: symbol.value,
    }
}

fn symbol_kind(kind: NameKind) -> SymbolKind {
    match kind {
        NameKind::State | NameKind::Memory => SymbolKind::State,
        NameKind::Input => SymbolKind::Input,
        NameKind::Constant => SymbolKind::Constant,
        NameKind::Let => SymbolKind::Let,
        NameKind::Disturbance => SymbolKind::Disturbance,
        NameKind::Parameter => SymbolKind::Parameter,
    }
}

fn statement_kind(form: StatementForm) -> StatementKind {
    match form {
        StatementForm::Declaration(NameKind::Memory)
        | StatementForm::Next
        | StatementForm::Horizon
        | StatementForm::OnOverrun
        | StatementForm::Unknown => StatementKind::Unknown,
        StatementForm::Declaration(kind) => StatementKind::Declaration(symbol_kind(kind)),
        StatementForm::Constraint(constraint) => StatementKind::Constraint(constraint),
        StatementForm::Equation => StatementKind::Equation,
        StatementForm::Law => StatementKind::Law,
        StatementForm::Period => StatementKind::Period,
        StatementForm::OnMiss => StatementKind::OnMiss,
        StatementForm::Actuation => StatementKind::Actuation,
        StatementForm::Safe => StatementKind::Safe,
        StatementForm::Initial => StatementKind::Initial,
        StatementForm::Check => StatementKind::Check,
        StatementForm::Grid => StatementKind::Grid,
        StatementForm::Step => StatementKind::Step,
    }
}
