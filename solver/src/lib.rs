//! An incremental CDCL SAT solver with DRAT proofs.
