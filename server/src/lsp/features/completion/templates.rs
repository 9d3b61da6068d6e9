//! Snippets of several lines.

pub struct Template {
    pub label: &'static str,
    pub detail: &'static str,
    pub snippet: &'static str,
}

/// For an empty file. With its placeholders as they are, each is a safe model.
pub const MODELS: &[Template] = &[
    Template {
        label: "model",
        detail: "a whole model",
        snippet: CART,
    },
    Template {
        label: "state-space",
        detail: "a whole model in matrices",
        snippet: STATE_SPACE,
    },
];

/// For a plant whose input has no law yet.
pub const CONTROLLERS: &[Template] = &[
    Template {
        label: "pid",
        detail: "a PID controller",
        snippet: PID,
    },
    Template {
        label: "observer",
        detail: "state feedback from an observer",
        snippet: OBSERVER,
    },
];

const CART: &str = "\
## ${1:A cart with friction, held near the origin.}
state ${2:x}, ${3:v}
input ${4:u}

${2:x}' = ${5:${3:v}}
${3:v}' = ${6:-0.1 * ${3:v} + ${4:u}}
${4:u} = ${7:-0.4 * ${2:x} - 1.2 * ${3:v}}

period ${8:200 ms}
misses at most ${9:1} in ${10:5}

safe ${2:x} in [${11:-3, 3}], ${3:v} in [${12:-3, 3}]
initial ${2:x} in [${13:-1, 1}], ${3:v} in [${14:-1, 1}]
";

const STATE_SPACE: &str = "\
state x[${1:2}]
input u

const A = ${2:[0 1; 0 -0.5]}
const B = ${3:[0; 1]}
const K = ${4:[4 3]}

x' = A * x + B * u
u = -K * x

period ${5:50 ms}
misses at most ${6:1} in ${7:5}

safe x[1] in [${8:-1, 1}]
initial x in [${9:-0.3, 0.3}]
";

const PID: &str = "\
const kp = ${1:0.4}
const ki = ${2:0.02}
const kd = ${3:1}
memory integral, last_error
let error = ${4:0} - ${5:x}
${6:u} = kp * error + ki * integral + kd * (error - last_error) / period
next integral = integral + period * error
next last_error = error";

const OBSERVER: &str = "\
## The plant over one period.
const F = ${1:[1 0.0494; 0 0.9753]}
const G = ${2:[0.00124; 0.0494]}
const C = ${3:[1 0]}
## The observer's gain.
const L = ${4:[0.5; 1]}
memory guess[${5:2}]
${6:u} = -${7:K} * guess
next guess = F * guess + G * ${6:u} + L * (C * ${8:x} - C * guess)";
