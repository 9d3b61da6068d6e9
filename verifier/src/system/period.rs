//! What the controller does in one period. No other file knows a strategy for misses by name.

use saw_grammar::internal::{ControlLoop, OnOverrun, Term, Variable};
use saw_grammar::{Actuation, ExprId, OnMiss, Range};

use super::Event;
use crate::expr::{Bindings, Builder, Lowering, Slot};

/// What a period leaves behind in the controller.
pub struct Settled {
    /// A value per input, as it acts on the plant during the period.
    pub acting: Vec<Slot>,
    pub memories: Vec<Slot>,
    pub actuator: Vec<Slot>,
    /// The results of a job that is still running, or zeros.
    pub pending: Vec<Slot>,
}

/// For each input, whether the actuator's value is ever read.
pub fn reads_actuator(model: &ControlLoop) -> Vec<bool> {
    let on_miss = match model.on_miss {
        OnMiss::Zero => false,
        OnMiss::Hold => true,
    };
    let to_act = match model.actuation {
        Actuation::Immediate => false,
        Actuation::Delayed => true,
    };
    let mut read = vec![on_miss || to_act; model.inputs.len()];
    for (_, term) in model.terms.iter() {
        if let Term::Variable(Variable::Applied(input)) = *term {
            read[input] = true;
        }
    }
    read
}

/// How many results a late job carries into the next period: its inputs, and then its memories.
pub fn pending_results(model: &ControlLoop) -> usize {
    match model.on_overrun {
        OnOverrun::Kill => 0,
        OnOverrun::Skip => model.inputs.len() + model.memories.len(),
    }
}

/// For an input as it acts or a memory: expressions such that each of its values is one of theirs, or
/// lies between two. `None` among them is zero.
pub fn origins(model: &ControlLoop, variable: Variable) -> Option<Vec<Option<ExprId>>> {
    let start = |range: Option<Range>| [range.map(|it| it.low), range.map(|it| it.high)];
    match variable {
        Variable::Memory(index) => {
            let memory = &model.memories[index];
            Some([&[Some(memory.next)], &start(memory.initial)[..]].concat())
        }
        Variable::Input(index) => {
            let input = &model.inputs[index];
            let on_miss = match model.on_miss {
                OnMiss::Zero => None,
                OnMiss::Hold => Some(input.law),
            };
            Some([[Some(input.law), on_miss], start(input.initial)].concat())
        }
        Variable::State(_)
        | Variable::Applied(_)
        | Variable::Disturbance(_)
        | Variable::Parameter(_) => None,
    }
}

/// One period, from the values `now` at its sample. `running` holds the results of a job that an
/// earlier period left running.
pub fn settle(
    model: &ControlLoop,
    lowering: &Lowering,
    builder: &mut Builder,
    now: &Bindings,
    running: Option<&[Slot]>,
    event: Event,
) -> Settled {
    let zero = builder.number(0.0);
    let idle = vec![zero; pending_results(model)];
    let mut job =
        || running.map_or_else(|| start_job(model, lowering, builder, now), <[_]>::to_vec);
    let (delivered, memories, pending) = match event {
        Event::Meet => {
            let mut inputs = job();
            let memories = inputs.split_off(model.inputs.len());
            (inputs, memories, idle)
        }
        Event::Miss => {
            let delivered = match model.on_miss {
                OnMiss::Zero => vec![zero; model.inputs.len()],
                OnMiss::Hold => now.applied.clone(),
            };
            let pending = match model.on_overrun {
                OnOverrun::Kill => idle,
                OnOverrun::Skip => job(),
            };
            (delivered, now.memories.clone(), pending)
        }
    };
    Settled {
        acting: match model.actuation {
            Actuation::Immediate => delivered.clone(),
            Actuation::Delayed => now.applied.clone(),
        },
        memories,
        actuator: delivered,
        pending,
    }
}

/// The results of a job that starts now. A memory's next value reads the same job's inputs.
fn start_job(
    model: &ControlLoop,
    lowering: &Lowering,
    builder: &mut Builder,
    now: &Bindings,
) -> Vec<Slot> {
    let laws: Vec<_> = model.inputs.iter().map(|input| input.law).collect();
    let nexts: Vec<_> = model.memories.iter().map(|memory| memory.next).collect();
    let inputs = lowering.lower(builder, &laws, now);
    let job = Bindings {
        inputs,
        ..now.clone()
    };
    let memories = lowering.lower(builder, &nexts, &job);
    [job.inputs, memories].concat()
}
