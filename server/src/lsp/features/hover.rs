//! Hovers: what a name, a word or a field means in this model.

use saw_grammar::internal::{LoopStatement, StatementForm};
use saw_grammar::vocabulary::{CONSTANTS, Entry, FUNCTIONS, STATEMENTS};
use saw_grammar::{MissConstraint, Span, Token, TokenKind};

use super::about_name;
use crate::lsp::markup::Block;
use crate::lsp::snapshot::Snapshot;
use crate::wording;

/// Periods of a miss pattern that a hover draws.
const LONGEST_PATTERN: usize = 60;

pub struct Hover {
    pub span: Span,
    pub blocks: Vec<Block>,
}

/// What there is to say of the word at the cursor, and then of its statement.
pub fn at(snapshot: &Snapshot, offset: usize) -> Option<Hover> {
    let outline = snapshot.outline();
    let token = outline.token_at(offset);
    if token.is_some_and(|token| matches!(token.kind, TokenKind::Comment | TokenKind::DocComment)) {
        return None;
    }
    let statement = outline.statement_at(offset);
    let word = token.and_then(|token| word(snapshot, token, statement));
    let parts = [
        word.or_else(|| field(snapshot, offset)),
        statement.and_then(|statement| about_statement(snapshot, statement)),
    ];
    parts.into_iter().flatten().reduce(|mut first, second| {
        first.blocks.extend(second.blocks);
        first
    })
}

fn word(snapshot: &Snapshot, token: Token, statement: Option<LoopStatement>) -> Option<Hover> {
    let written = snapshot.slice(token.span);
    let blocks = match token.kind {
        TokenKind::Symbol(index) => {
            about_name::blocks(snapshot, snapshot.outline().symbols.get(index)?)
        }
        TokenKind::Function | TokenKind::Pi => {
            let mut entries = FUNCTIONS.iter().chain(CONSTANTS);
            let entry = entries.find(|entry| entry.name.eq_ignore_ascii_case(written))?;
            vec![
                Block::Code("saw", entry.example.into()),
                Block::Prose(entry.doc.into()),
            ]
        }
        TokenKind::Keyword => keyword(snapshot, statement?)?,
        _ => return None,
    };
    Some(Hover {
        span: token.span,
        blocks,
    })
}

fn keyword(snapshot: &Snapshot, statement: LoopStatement) -> Option<Vec<Block>> {
    // Of these, the statement itself has more to say.
    if matches!(
        statement.kind,
        StatementForm::Constraint(Some(_)) | StatementForm::Initial
    ) {
        return None;
    }
    let starts_with = |entry: &&Entry| {
        let mut words = snapshot.slice(statement.span).split_whitespace();
        let mut name = entry.name.split(' ');
        name.all(|fixed| {
            words
                .next()
                .is_some_and(|word| word.eq_ignore_ascii_case(fixed))
        })
    };
    let form = STATEMENTS.iter().find(starts_with)?;
    // In a block of code, the example would pass for a quotation of the model.
    let example = (form.example != form.name).then(|| format!("For example: `{}`", form.example));
    let paragraphs = [form.doc.to_owned()].into_iter().chain(example);
    Some(paragraphs.map(Block::Prose).collect())
}

fn field(snapshot: &Snapshot, offset: usize) -> Option<Hover> {
    let mut fields = snapshot.outline().fields.iter();
    let field = fields.find(|field| field.span.touches(offset))?;
    let blocks = vec![Block::Prose(sentence(&field.meaning))];
    Some(Hover {
        span: field.span,
        blocks,
    })
}

fn about_statement(snapshot: &Snapshot, statement: LoopStatement) -> Option<Hover> {
    let blocks = match statement.kind {
        StatementForm::Constraint(constraint) => misses(snapshot, constraint?),
        StatementForm::Period => {
            let model = snapshot.model()?;
            let period = saw_verifier::internal::constant_value(model, model.period);
            let [period, rate] = [period, period.recip()].map(wording::number);
            vec![Block::Prose(format!(
                "A sample every {period} s: {rate} Hz."
            ))]
        }
        StatementForm::Horizon => {
            let periods = snapshot.model()?.horizon?;
            let plural = if periods == 1 { "" } else { "s" };
            vec![Block::Prose(format!(
                "That is {periods} period{plural} after the start."
            ))]
        }
        _ => return None,
    };
    Some(Hover {
        span: statement.span,
        blocks,
    })
}

fn misses(snapshot: &Snapshot, constraint: MissConstraint) -> Vec<Block> {
    let cycle = match constraint {
        MissConstraint::AtMost { window, .. } | MissConstraint::MeetsInARow { window, .. } => {
            window
        }
        MissConstraint::AtMostInARow { misses } => misses + 1,
    };
    let periods = (3 * cycle as usize).clamp(12, LONGEST_PATTERN);
    let pattern = |constraints: &[MissConstraint]| {
        let pattern = saw_verifier::greedy_pattern(constraints, periods).into_iter();
        let marks = pattern.map(|missed| if missed { 'x' } else { '.' });
        Block::Code("text", marks.chain(" …".chars()).collect())
    };
    let mut blocks = vec![
        Block::Prose(sentence(&wording::constraint(constraint))),
        Block::Prose("Its worst pattern misses (`x`) whenever it may:".into()),
        pattern(&[constraint]),
    ];
    if let Some(model) = snapshot.model().filter(|model| model.constraints.len() > 1) {
        blocks.push(Block::Prose(
            "Under all the model's constraints together:".into(),
        ));
        blocks.push(pattern(&model.constraints));
    }
    blocks
}

fn sentence(phrase: &str) -> String {
    let mut chars = phrase.chars();
    let capital = chars.next().into_iter().flat_map(char::to_uppercase);
    capital.chain(chars).chain(['.']).collect()
}
