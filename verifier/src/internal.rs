//! The entry points for the whole language, for the server. Nothing here is a stable interface.

pub use crate::api::{
    Band, ControllerStart, Coverage, Instability, Quantity, QuantityBounds, Witness,
};
pub use crate::expr::domains::{domain_faults, value_range};
pub use crate::misses::implies;
pub use crate::portfolio::{Portfolio, Provers, quantities};
pub use crate::search::{Trace, constant_value, keeps_conditions, simulate, trace};
