//! The words of the language, with what an editor says about them.

/// A form of statement, or a built-in name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Entry {
    /// The fixed words that it starts with.
    pub name: &'static str,
    /// An example of its use.
    pub example: &'static str,
    /// The text to insert, in the snippet syntax of the Language Server Protocol.
    pub snippet: &'static str,
    /// One sentence on what it means.
    pub doc: &'static str,
}

macro_rules! entries {
    ($($name:literal $example:literal $snippet:literal $doc:literal,)*) => {
        &[$(Entry { name: $name, example: $example, snippet: $snippet, doc: $doc }),*]
    };
}

/// Every form of statement that starts with a keyword.
pub const STATEMENTS: &[Entry] = entries! {
    "state" "state x, v" "state ${1:x}"
        "Declares states of the plant. Each needs an equation and an initial range; `x[4]` is a column of four.",
    "memory" "memory integral" "memory ${1:z}"
        "Declares variables of the controller. Each needs a `next` value, and starts at zero unless `initial` says otherwise.",
    "next" "next z = z + period * x" "next ${1:z} = ${2:0}"
        "Gives the value that a job gives a memory, or that a state in discrete time takes at the end of every period.",
    "input" "input u" "input ${1:u}"
        "Declares outputs of the controller. Each needs a control law.",
    "const" "const g = 9.81" "const ${1:name} = ${2:1}"
        "Names a constant: a number, or a matrix such as `[0 1; -2 -3]`.",
    "let" "let drag = 0.3 * v^2" "let ${1:name} = ${2:0}"
        "Names an expression.",
    "disturbance" "disturbance w in [-0.1, 0.1]" "disturbance ${1:w} in [${2:-0.1}, ${3:0.1}]"
        "Declares an unknown value that may change at any instant.",
    "parameter" "parameter mass in [0.9, 1.1]" "parameter ${1:p} in [${2:0.9}, ${3:1.1}]"
        "Declares an unknown value that stays the same throughout a run.",
    "period" "period 20 ms" "period ${1:20} ${2|ms,s,us|}"
        "Sets the time between samples, in seconds unless `ms` or `us` follows.",
    "rate" "rate 500 Hz" "rate ${1:100} ${2|Hz,kHz|}"
        "Sets the number of samples in a second, in place of `period`.",
    "misses at most" "misses at most 2 in 5" "misses at most ${1:1} in ${2:5}"
        "Limits the missed deadlines in every window of consecutive periods.",
    "misses at most" "misses at most 2 in a row" "misses at most ${1:1} in a row"
        "Limits the length of a burst of missed deadlines.",
    "meets at least" "meets at least 3 in 5" "meets at least ${1:4} in ${2:5}"
        "Requires a number of met deadlines in every window of consecutive periods.",
    "meets at least" "meets at least 2 in a row in 6" "meets at least ${1:2} in a row in ${2:6}"
        "Requires an unbroken run of met deadlines in every window of consecutive periods.",
    "on miss zero" "on miss zero" "on miss zero"
        "A missed deadline sets the inputs to zero. This is the default.",
    "on miss hold" "on miss hold" "on miss hold"
        "A missed deadline leaves the inputs as they were; they start at zero.",
    "on overrun kill" "on overrun kill" "on overrun kill"
        "A late job is dropped, and a new one starts at the next sample. This is the default.",
    "on overrun skip" "on overrun skip" "on overrun skip"
        "A late job runs on with the sample that it read, and no other starts until it completes.",
    "actuation immediate" "actuation immediate" "actuation immediate"
        "An input acts in the period that computes it. This is the default.",
    "actuation delayed" "actuation delayed" "actuation delayed"
        "An input acts one period after its sample; the first period gets zero.",
    "safe" "safe x in [-3, 3]" "safe ${1:x} in [${2:-1}, ${3:1}]"
        "Gives the range that a value must stay in, or a condition with `<=` or `>=`. With `after 2 s`, it holds from that time on.",
    "initial" "initial x in [-1, 1], v = 0" "initial ${1:x} in [${2:-0.1}, ${3:0.1}]"
        "Gives the range or the value that a state, a memory or the actuator starts from.",
    "horizon" "horizon 20 s" "horizon ${1:10} ${2|s,ms|}"
        "Asks for safety up to and including this time, rather than for ever.",
    "check always" "check always" "check always"
        "The safe set must hold at every instant. This is the default.",
    "check at samples" "check at samples" "check at samples"
        "The safe set must hold at sampling instants only.",
    "grid" "grid 50" "grid ${1:50}"
        "Suggests a number of cells: one for all states, or one for each.",
    "step" "step 0.01" "step ${1:0.01}"
        "The classic format's integration step. It has no effect, as saw chooses its own steps.",
};

/// Every function.
pub const FUNCTIONS: &[Entry] = entries! {
    "sin" "sin(x)" "sin($1)" "The sine of an angle in radians.",
    "cos" "cos(x)" "cos($1)" "The cosine of an angle in radians.",
    "tan" "tan(x)" "tan($1)" "The tangent of an angle in radians.",
    "asin" "asin(x)" "asin($1)" "The arc sine of a number from -1 to 1, in radians.",
    "acos" "acos(x)" "acos($1)" "The arc cosine of a number from -1 to 1, in radians.",
    "atan2" "atan2(y, x)" "atan2(${1:y}, ${2:x})" "The angle of the point (x, y), above -π and up to π.",
    "atan" "atan(x)" "atan($1)" "The arc tangent, in radians.",
    "tanh" "tanh(x)" "tanh($1)" "The hyperbolic tangent.",
    "exp" "exp(x)" "exp($1)" "The exponential function.",
    "log" "log(x)" "log($1)" "The natural logarithm of a positive number.",
    "sqrt" "sqrt(x)" "sqrt($1)" "The square root of a number that is not negative.",
    "abs" "abs(x)" "abs($1)" "The absolute value.",
    "min" "min(a, b)" "min($1, $2)" "The smaller of two values.",
    "max" "max(a, b)" "max($1, $2)" "The larger of two values.",
    "clamp" "clamp(x, low, high)" "clamp(${1:x}, ${2:low}, ${3:high})"
        "`x` saturated at both ends: `min(max(x, low), high)`.",
    "if" "if(x > 0, a, b)" "if(${1:x > 0}, ${2:1}, ${3:0})"
        "`a` if the test holds, or else `b`. `and` and `or` join tests. It stands in laws and `next` only.",
    "sign" "sign(x)" "sign($1)" "-1, 0 or 1. It stands in laws and `next` only.",
    "floor" "floor(x)" "floor($1)" "The greatest whole number not above `x`. It stands in laws and `next` only.",
    "round" "round(x)" "round($1)"
        "The nearest whole number, with halves away from zero. It stands in laws and `next` only.",
    "norm" "norm(v)" "norm($1)" "The Euclidean length of a vector.",
    "transpose" "transpose(M)" "transpose($1)" "The matrix with rows and columns exchanged.",
    "applied" "applied(u)" "applied(${1:u})"
        "The actuator's value at the sample. Laws and memories may read it.",
    "nominal" "nominal(x)" "nominal(${1:x})"
        "The value in the run with the same start, parameters and disturbances that never misses. It stands in `safe` only.",
    "load" "load(\"plant.mat\", \"A\")" "load(\"${1:plant.mat}\", \"${2:A}\")"
        "A matrix from a `.mat`, `.npz`, `.npy` or `.csv` file beside the model. The last two need no name.",
};

/// Every built-in constant. A model may declare the same name for something else.
pub const CONSTANTS: &[Entry] = entries! {
    "pi" "pi" "pi" "The number π, 3.14159…",
    "period" "period" "period" "The time between samples, in seconds.",
};
